/** Compiles an instruction that goes on to the next: in line, by calling its handler, or both. */

import { Rounding } from "../fpu/format.js";
import { FIRST_EXIT, Local } from "./function-builder.js";
import { Handover } from "./layout.js";
import type { Path, Translator, Translators } from "./path.js";
import { profileOf } from "./profile.js";
import { ALTERNATION } from "./translate/alternation.js";
import { ARITHMETIC } from "./translate/arithmetic.js";
import { FLOATING_POINT } from "./translate/floating-point.js";
import { LONG_ARITHMETIC } from "./translate/long-arithmetic.js";
import { MEMORY } from "./translate/memory.js";
import { PROCESSES } from "./translate/processes.js";
import { ExitKind } from "./unit.js";
import { block, br, call, get, give, i32, i64, Label, seldom, set } from "./wasm/code.js";
import { when, ZERO, type Code } from "./wasm/code.js";

/** Those that touch only the stacks and the memory that their operands name. */
export const SEQUENTIAL: Translators = {
  ...ARITHMETIC,
  ...FLOATING_POINT,
  ...LONG_ARITHMETIC,
  ...MEMORY,
};

const TRANSLATORS: Translators = { ...SEQUENTIAL, ...ALTERNATION, ...PROCESSES };

/** Those that make the same accesses as their handlers, in the same order. */
const JOURNALLING: Translators = { ...SEQUENTIAL, move: undefined };

export function compileInstruction(path: Path): void {
  const { index } = path;
  const { operation, operand, cycles } = path.block.instructions[index];
  const translators = path.builder.target.journalsAccesses ? JOURNALLING : TRANSLATORS;
  const translate = operation && translators[operation.mnemonic];
  if (!translate) return callHandler(path);
  if (profileOf(path.block).troubled?.has(index)) return compileBothForms(path, translate);
  if (translate(path, operand) === false) return callHandler(path);
  path.count(cycles);
  if (path.hasStored) path.checkpoint(index + 1);
}

/** For an instruction whose guards often fail: its handler is called, and the path goes on. */
function compileBothForms(path: Path, translate: Translator): void {
  const { index } = path;
  const { operand } = path.block.instructions[index];
  path.checkpoint(index);
  path.holdCheckpoint();
  const fast = path.fork();
  const [slowLabel, doneLabel] = [new Label(), new Label()];
  fast.slowLabel = slowLabel;
  if (translate(fast, operand) === false) return callHandler(path);
  fast.checkpoint(index + 1);
  fast.holdCheckpoint();
  fast.spend(fast.cycles - path.cycles, 0);

  const slow = handlerCall(path, fast.floats.rounding);
  path.emit(block(doneLabel, [block(slowLabel, [fast.out, br(doneLabel)]), slow]));
  path.worstCycles = fast.worstCycles;
  path.frameOffset = fast.frameOffset;
  carryOn(path, fast.floats.rounding);
}

function callHandler(path: Path): void {
  const rounding = roundingAfter(path);
  path.checkpoint(path.index);
  path.emit(handlerCall(path, rounding));
  carryOn(path, rounding);
}

function handlerCall(path: Path, rounding: Rounding): Code {
  const exit = i32.add(path.prepareExit(ExitKind.CallOut, path, rounding), FIRST_EXIT);
  const state = [Local.Frame, Local.Fuel, Local.Areg, Local.Breg].map(get);
  return [
    i32.store(Handover.Creg, ZERO, get(Local.Creg)),
    when(seldom(call(path.builder.routine("callOut"), exit, state)), give()),
    set(Local.Fuel, i64.load(Handover.Fuel)),
    set(Local.Areg, i32.load(Handover.Areg)),
    set(Local.Breg, i32.load(Handover.Breg)),
    set(Local.Creg, i32.load(Handover.Creg)),
  ];
}

/** Goes on after an instruction that has left its results in the locals and the register file. */
function carryOn(path: Path, rounding: Rounding): void {
  path.adoptLocals();
  path.journalEntries = 0;
  path.hasFetchEntry = false;
  path.floats.forget(rounding);
  path.count(path.block.instructions[path.index].cycles);
  path.checkpoint(path.index + 1);
}

function roundingAfter({ block, index, floats }: Path): Rounding {
  const usesMode = block.instructions[index].operation?.mnemonic.startsWith("fp");
  return usesMode ? Rounding.Nearest : floats.rounding;
}
