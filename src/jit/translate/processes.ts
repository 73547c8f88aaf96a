/** Starting, ending and descheduling processes, and their communication. */

import { Reg } from "../../chip/registers.js";
import { NONE_SELECTED, NOT_PROCESS, READY, WAITING } from "../../chip/words.js";
import { ALTWT_WAIT_CYCLES } from "../../cpu/instructions/alternation.js";
import {
  CLASSIC_WAIT_CYCLES,
  INPUT_WAIT_CYCLES,
  OUTPUT_WAIT_CYCLES,
} from "../../cpu/instructions/communication.js";
import { TRAP_HANDLER_SLOT } from "../../cpu/models.js";
import { DESCHEDULE_CYCLES } from "../../cpu/scheduler.js";
import { displace, loadPlace, locate, storePlace, within } from "../access.js";
import { cyclesLeft } from "../fuel.js";
import { Local } from "../function-builder.js";
import { loadRegister } from "../layout.js";
import { constant, type Path, type Translators } from "../path.js";
import { Communication, RoutineResult } from "../routines.js";
import { ExitKind } from "../unit.js";
import { call, get, i32, int, plus, ZERO, type Code } from "../wasm/code.js";
import { slot } from "./alternation.js";
import { count, splitOff, type Edges, type JumpTranslator, type JumpTranslators } from "./edges.js";

/** A process with a trap handler has a status to save, which is left to the interpreter. */
function guardNullHandler(path: Path): void {
  if (path.isT9000) path.guard(i32.ne(loadRegister(Reg.Th), int(NOT_PROCESS)), ExitKind.Expected);
}

/** Makes the guards for descheduling, and returns what then does it. */
function prepareToWait(path: Path, edges: Edges): (side: Path) => void {
  guardNullHandler(path);
  const iptr = slot(path, "iptr");
  const handlerSlot = path.workspaceAddress(path.frameOffset + TRAP_HANDLER_SLOT);
  const handler = path.isT9000 ? locate(path, handlerSlot, 4, true) : undefined;
  return (side) => {
    side.delay(0, DESCHEDULE_CYCLES);
    storePlace(side, iptr, constant(side.next));
    if (handler) storePlace(side, handler, constant(NOT_PROCESS));
    edges.runNext(side);
  };
}

/** What has been stored before this is harmless to repeat, should the routine decline. */
function schedule(path: Path, wdesc: Code): void {
  path.guard(call(path.builder.routine("schedule"), wdesc));
  path.noteStoresAnywhere();
}

export const PROCESSES = {
  startp(path) {
    const { slots } = path.builder.target.model;
    path.checkpoint(path.index);
    const iptr = locate(path, displace(path, path.a, slots.iptr), 4, true);
    const handlerSlot = displace(path, path.a, TRAP_HANDLER_SLOT);
    const handler = path.isT9000 ? locate(path, handlerSlot, 4, true) : undefined;
    storePlace(path, iptr, displace(path, path.b, path.next));
    if (handler) storePlace(path, handler, path.compute(loadRegister(Reg.Th)));
    schedule(path, i32.or(path.a.code, loadRegister(Reg.Priority)));
  },
  runp(path) {
    path.settle();
    schedule(path, path.a.code);
  },
} satisfies Translators;

function communicate(kind: Communication, bytes?: number): JumpTranslator {
  return (path, edges) => {
    const wptr = path.workspaceAddress(path.frameOffset);
    path.checkpoint(path.index);
    const wait = prepareToWait(path, edges);
    const pointerSlot = slot(path, "pointer");
    if (bytes) storePlace(path, slot(path, "temp"), path.a);
    const [length, pointer] = bytes ? [constant(bytes), wptr] : [path.a, path.c];
    count(path);
    const left = plus(cyclesLeft(get(Local.Fuel)), -path.cycles);
    const operands = [int(kind), length.code, path.b.code, pointer.code, wptr.code, left];
    const outcome = path.compute(call(path.builder.routine("communicate"), operands)).code;
    path.guard(i32.eq(outcome, int(RoutineResult.Declined)), ExitKind.Expected);
    path.noteStoresAnywhere();

    splitOff(path, i32.lt(outcome, ZERO), (side) => {
      storePlace(side, pointerSlot, pointer);
      side.delay(
        bytes ? 0 : CLASSIC_WAIT_CYCLES,
        kind === Communication.Input ? INPUT_WAIT_CYCLES : OUTPUT_WAIT_CYCLES,
      );
      wait(side);
    });
    // The budget does not include this, so the fuel must be checked again: an entry does that.
    if (path.isPipelined || !bytes) path.chargeVariable(outcome, 0);
    if (edges.node.successors.get(path.next)?.isEntry) edges.go(path, path.next);
    else edges.dispatch(path, constant(path.next));
  };
}

export const DESCHEDULING_POINTS = {
  in: communicate(Communication.Input),
  out: communicate(Communication.Output),
  outword: communicate(Communication.Output, 4),
  outbyte: communicate(Communication.Output, 1),
  stopp(path, edges) {
    const wait = prepareToWait(path, edges);
    count(path);
    wait(path);
  },
  endp(path, edges) {
    guardNullHandler(path);
    const successor = locate(path, path.a, 8, true);
    const running = loadPlace(path, within(successor, 4));
    count(path);
    splitOff(path, i32.eq(running.code, int(1)), (side) =>
      edges.dispatch(side, loadPlace(side, successor), side.a),
    );
    storePlace(path, within(successor, 4), path.compute(plus(running.code, -1)));
    edges.runNext(path);
  },
  altwt(path, edges) {
    const wait = prepareToWait(path, edges);
    const [temp, state] = [slot(path, "temp"), slot(path, "pointer")];
    storePlace(path, temp, constant(NONE_SELECTED));
    count(path);
    splitOff(path, i32.ne(loadPlace(path, state).code, int(READY)), (side) => {
      side.delay(ALTWT_WAIT_CYCLES);
      storePlace(side, state, constant(WAITING));
      wait(side);
    });
    edges.go(path, path.next);
  },
} satisfies JumpTranslators;
