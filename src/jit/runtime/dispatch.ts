/** Going from unit to unit through the directory, and back to the engine. */

import { CODE } from "../../chip/code-map.js";
import { UNDO_LINE_BYTES } from "../../chip/undo-log.js";
import { MOST_NEG } from "../../chip/words.js";
import { Header, HEADERS, INDEX, INDEX_SIZE } from "../layout.js";
import { Handover, NO_ENTRY, REGION_SHIFT, RegionField } from "../layout.js";
import type { CompileTarget } from "../target.js";
import { block, brIf, call, get, i32, i64, int, Label, plus, seldom, set } from "../wasm/code.js";
import { tailCall, tailCallIndirect, Type, when, ZERO, type Code } from "../wasm/code.js";
import { indexOf, INTERPRET_ONE, type Routine } from "../routines.js";

const [WHERE, WPTR, FUEL, AREG, BREG, HEADER, LOWEST, REGION] = [0, 1, 2, 3, 4, 5, 6, 7];
const REST = [FUEL, AREG, BREG].map(get);

const POST_STATE = [
  i32.store(Handover.Wptr, ZERO, get(WPTR)),
  i64.store(Handover.Fuel, ZERO, get(FUEL)),
  i32.store(Handover.Areg, ZERO, get(AREG)),
  i32.store(Handover.Breg, ZERO, get(BREG)),
];

export const LEAVE: Routine = { body: [POST_STATE, i32.store(Handover.Exit, ZERO, get(WHERE))] };

export const CALL_OUT: Routine = { body: [LEAVE.body, call(INTERPRET_ONE)] };

export const MISS: Routine = {
  body: [
    POST_STATE,
    i32.store(Handover.Iptr, ZERO, get(WHERE)),
    i32.store(Handover.Exit, ZERO, int(NO_ENTRY)),
  ],
};

export function headerAt(key: Code): Code {
  return i32.load(INDEX, i32.shl(i32.and(key, int(INDEX_SIZE - 1)), int(2)));
}

const field = (name: Header): Code => i32.load(HEADERS + name, get(HEADER));

/** A unit checks no access to its workspace, so all of that must be in RAM, and clear of code. */
export function dispatch(target: CompileTarget, isProtected: boolean): Routine {
  const miss = new Label();
  const missIf = (condition: Code): Code => brIf(miss, seldom(condition));
  const key = isProtected ? i32.add(get(WHERE), i32.load(Handover.SpaceKey)) : get(WHERE);
  const lowest = i32.add(get(WPTR), field(Header.ToLowest));
  const unprotected = [
    set(LOWEST, plus(lowest, MOST_NEG)),
    missIf(i32.gtU(get(LOWEST), i32.sub(int(target.ramBytes), field(Header.Bytes)))),
  ];
  const stores = i32.add(get(LOWEST), field(Header.ToStores));
  const frame = i32.add(get(LOWEST), field(Header.ToFrame));
  const body = [
    set(HEADER, headerAt(key)),
    missIf(i32.ne(field(Header.Iptr), get(WHERE))),
    isProtected ? translateWorkspace(lowest, missIf) : unprotected,
    missIf(i32.geU(target.proximity(stores), field(Header.ProximityLimit))),
    target.undoLog ? saveWorkspace(target, stores) : [],
    tailCallIndirect(field(Header.Slot), field(Header.Label), frame, REST),
  ];
  return {
    locals: [Type.I32, Type.I32, Type.I32],
    body: [block(miss, body), tailCall(indexOf("miss"), get(WHERE), get(WPTR), REST)],
  };
}

/** Nor does a unit save the lines of its workspace. */
function saveWorkspace(target: CompileTarget, stores: Code): Code {
  const words = i32.sub(int(CODE + 1), field(Header.ProximityLimit));
  const bytes = i32.shl(words, int(2));
  const isEitherUnsaved = target.isEitherUnsaved(stores, plus(i32.add(stores, bytes), -1));
  const maySave = i32.or(isEitherUnsaved, i32.gtU(bytes, int(UNDO_LINE_BYTES)));
  return when(words, when(seldom(maySave), call(indexOf("saveLines"), stores, bytes)));
}

function translateWorkspace(lowest: Code, missIf: (condition: Code) => Code): Code {
  const region = (name: RegionField): Code => i32.load(Handover.Regions + name, get(REGION));
  const end = i32.add(get(LOWEST), field(Header.Bytes));
  return [
    set(REGION, i32.shl(i32.shrU(lowest, int(30)), int(REGION_SHIFT))),
    set(LOWEST, i32.sub(lowest, region(RegionField.Start))),
    missIf(i32.lt(get(LOWEST), ZERO)),
    missIf(i32.gtU(end, region(RegionField.WritableBytes))),
    set(LOWEST, i32.add(get(LOWEST), region(RegionField.Offset))),
    i32.store(Handover.WorkspaceShift, ZERO, i32.sub(lowest, get(LOWEST))),
  ];
}

/** What the engine calls, with the state in the mailbox. */
export function enter(isProtected: boolean): Code {
  const [iptr, wptr, areg, breg] = [Handover.Iptr, Handover.Wptr, Handover.Areg, Handover.Breg].map(
    (address) => i32.load(address),
  );
  const routine = indexOf(isProtected ? "dispatchProtected" : "dispatch");
  return call(routine, iptr, wptr, i64.load(Handover.Fuel), areg, breg);
}
