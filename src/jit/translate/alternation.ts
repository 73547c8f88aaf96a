/** Enabling and disabling the guards of an ALT, on internal channels. */

import { Reg } from "../../chip/registers.js";
import { ENABLING, NONE_SELECTED, NOT_PROCESS, READY, TIME_NOT_SET } from "../../chip/words.js";
import { ENBC_READY_CYCLES } from "../../cpu/instructions/alternation.js";
import type { Slots } from "../../cpu/models.js";
import { loadPlace, locate, storePlace, type RamPlace } from "../access.js";
import { loadRegister, Handover } from "../layout.js";
import { constant, type Path, type Translators } from "../path.js";
import { i32, int, select, ZERO, type Code } from "../wasm/code.js";

export function slot(path: Path, name: keyof Slots | "temp"): RamPlace {
  const offset = name === "temp" ? 0 : path.builder.target.model.slots[name];
  return locate(path, path.workspaceAddress(path.frameOffset + offset), 4, true);
}

function storeIf(path: Path, condition: Code, place: RamPlace, value: Code): void {
  const old = i32.load(place.offset, place.base);
  storePlace(path, place, path.compute(select(condition, value, old)));
}

function wdesc(path: Path): Code {
  return i32.or(path.workspaceAddress(path.frameOffset).code, loadRegister(Reg.Priority));
}

/** The word of an internal channel whose guard is true, and whether another process waits there. */
function inspect(path: Path, guard: "a" | "b", channel: "b" | "c") {
  const isExternal = i32.lt(path[channel].code, i32.load(Handover.FirstInternalChannel));
  path.guard(isExternal);
  const place = locate(path, path[channel], 4, true);
  const waiting = loadPlace(path, place).code;
  const isOn = path.compute(i32.ne(path[guard].code, ZERO)).code;
  const isOther = i32.and(i32.ne(waiting, int(NOT_PROCESS)), i32.ne(waiting, wdesc(path)));
  return { place, waiting, isOn, isReady: path.compute(i32.and(isOn, isOther)).code };
}

function choose(path: Path, temp: RamPlace, isReady: Code): void {
  const isFirst = i32.eq(i32.load(temp.offset, temp.base), int(NONE_SELECTED));
  const chosen = path.compute(i32.and(isReady, isFirst));
  storeIf(path, chosen.code, temp, path.a.code);
  path.a = chosen;
}

export const ALTERNATION = {
  alt: (path) => storePlace(path, slot(path, "pointer"), constant(ENABLING)),
  talt(path) {
    const [state, tlink] = [slot(path, "pointer"), slot(path, "tlink")];
    storePlace(path, state, constant(ENABLING));
    storePlace(path, tlink, constant(TIME_NOT_SET));
  },
  enbs: (path) => storeIf(path, path.a.code, slot(path, "pointer"), int(READY)),
  enbc(path) {
    const state = slot(path, "pointer");
    const { place, waiting, isOn, isReady } = inspect(path, "a", "b");
    storeIf(path, i32.and(isOn, i32.eq(waiting, int(NOT_PROCESS))), place, wdesc(path));
    storeIf(path, isReady, state, int(READY));
    if (!path.isPipelined) {
      path.chargeVariable(i32.mul(isReady, int(ENBC_READY_CYCLES)), ENBC_READY_CYCLES);
    }
    path.b = path.c;
  },
  diss(path) {
    choose(path, slot(path, "temp"), i32.ne(path.b.code, ZERO));
    path.b = path.c;
  },
  disc(path) {
    const temp = slot(path, "temp");
    const { place, waiting, isOn, isReady } = inspect(path, "b", "c");
    storeIf(path, i32.and(isOn, i32.eq(waiting, wdesc(path))), place, int(NOT_PROCESS));
    choose(path, temp, isReady);
  },
} satisfies Translators;
