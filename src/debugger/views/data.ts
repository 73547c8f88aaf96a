/** Registers, workspace and memory. What the last motion changed is marked. */

import { range } from "../../base/lists.js";
import { spellReal } from "../../base/text.js";
import { Reg } from "../../chip/registers.js";
import { hex, priorityName } from "../../chip/words.js";
import { Precision } from "../../fpu/format.js";
import { STACK_REGISTERS, tagOf } from "../../fpu/stack.js";
import { ChipBit } from "../../cpu/table.js";
import type { DebuggedChip } from "../chip.js";
import { REGISTERS, statusFlags } from "../inspect/registers.js";
import { toned, type Line, type Span } from "../line.js";
import type { DebugSession } from "../session.js";

const ROUNDINGS = ["to zero", "to nearest", "upward", "downward"];
const WITH_FPU = ChipBit.T800 | ChipBit.T805 | ChipBit.T9000;

/** What a word most likely means: a place in the code, a channel or a number. */
function interpret(chip: DebuggedChip, word: number): string {
  const isAddress = chip.machine.memory.size > (word ^ 0x80000000) >>> 0;
  return chip.nameValue(word) ?? (isAddress ? "" : String(word));
}

/** The star tells of a change where there is no colour. */
function marked(text: string, hasChanged: boolean): Span[] {
  return [toned(hasChanged ? "changed" : undefined, text), toned("dim", hasChanged ? "* " : "  ")];
}

function register(session: DebugSession, name: string, show: (value: number) => string[]): Line {
  const { chip, before } = session;
  const value = REGISTERS.get(name.toLowerCase())?.read(chip.machine.cpu) ?? 0;
  const hasChanged =
    before.chip === chip && !Object.is(before.registers.get(name.toLowerCase()), value);
  const [text, note] = show(value);
  return [toned("name", name.padEnd(7)), ...marked(text, hasChanged), note];
}

export function integerRegisters(session: DebugSession): Line[] {
  const { chip, scope, process } = session;
  const { cpu } = chip.machine;
  const show = (value: number) => [hex(value), interpret(chip, value)];
  if (!process) return ["No process."];
  if (scope.frame) {
    const { iptr, wptr } = scope.frame;
    const why = session.depth > 0 ? "An outer frame has no stack." : "Not running, so no stack.";
    return [
      [toned("name", "Iptr   "), `${hex(iptr)}  ${interpret(chip, iptr)}`],
      [toned("name", "Wptr   "), `${hex(wptr)}  ${priorityName(process.wdesc)}`],
      [toned("dim", why)],
    ];
  }
  return [
    ...["Areg", "Breg", "Creg", "Iptr"].map((name) => register(session, name, show)),
    register(session, "Wptr", (value) => [hex(value), priorityName(cpu.wdesc)]),
    register(session, "Status", (value) => [hex(value), statusFlags(cpu).join(" ")]),
  ];
}

export function floatRegisters(session: DebugSession): Line[] {
  const { reg, model } = session.chip.machine.cpu;
  if (!(model.chips & WITH_FPU) || session.scope.frame || !session.process) return [];
  const stack = ["FA", "FB", "FC"].map((name, depth) =>
    register(session, name, (value) => {
      const isDouble = reg[tagOf(STACK_REGISTERS[depth])] === Precision.Double;
      return [isDouble ? spellReal(value) : spellSingle(value), isDouble ? "double" : "single"];
    }),
  );
  return [...stack, [toned("name", "Round  "), ROUNDINGS[reg[Reg.Rounding] & 3]]];
}

/** The fewest digits that read back as the same single. */
export function spellSingle(value: number): string {
  const candidates = range(9).map((digits) => Number(value.toPrecision(digits + 1)));
  return spellReal(candidates.find((short) => Object.is(Math.fround(short), value)) ?? value);
}

export function workspace(session: DebugSession, count: number, first = 0): Line[] {
  const { focus, scope, chip, before } = session;
  if (!focus) return ["No process."];
  const names = session.sources.namesOfLocals(scope.space, focus.iptr, chip.symbols);
  const width = Math.max(0, ...[...names.values()].map((name) => name.length + 1));
  return range(count).map((index) => {
    const address = (focus.wptr + 4 * (first + index)) | 0;
    const word = scope.space.read(address);
    const slot = `$w[${first + index}]`.padEnd(7);
    const name = toned("name", slot + (names.get(first + index) ?? "").padEnd(width));
    if (Number.isNaN(word)) return [name, toned("dim", "no memory")];
    const hasChanged = before.chip === chip && (before.words.get(address) ?? word) !== word;
    return [name, ...marked(hex(word), hasChanged), interpret(chip, word)];
  });
}

export function character(byte: number): string {
  return byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : ".";
}

/** Rows of words, with their bytes as text. */
export function memoryDump(
  { scope }: DebugSession,
  start: number,
  rows: number,
  words: number,
): Line[] {
  return range(rows).map((row) => {
    const address = ((start & ~3) + 4 * words * row) | 0;
    const values = range(words).map((word) => scope.space.read(address + 4 * word));
    const bytes = range(4 * words).map((byte) => scope.space.byteAt(address + byte));
    return [
      toned("name", `${hex(address)} `),
      values.map((value) => (Number.isNaN(value) ? "--------" : hex(value).slice(1))).join(" "),
      toned("dim", ` ${bytes.map(character).join("")}`),
    ];
  });
}
