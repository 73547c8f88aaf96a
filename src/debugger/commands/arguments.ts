/** Reads the counts, nodes, processes and places that commands are given. */

import { InputError } from "../../base/input-error.js";
import { basename } from "../../base/paths.js";
import { hex } from "../../chip/words.js";
import type { DebuggedChip } from "../chip.js";
import { parseExpression, suggest } from "../expression.js";
import type { Process } from "../inspect/processes.js";
import type { DebugSession } from "../session.js";
import { required } from "./command.js";

export function readCount(session: DebugSession, text: string, least = 1): number {
  const count = text === "" ? 1 : session.evaluate(text);
  if (Number.isSafeInteger(count) && count >= least) return count;
  throw new InputError(`Give a whole number of ${least} or more, not ${count}.`);
}

export function readChip({ chips }: DebugSession, text: string): DebuggedChip {
  const named = chips.find(({ name }) => name.toLowerCase() === text.toLowerCase());
  const chip = named ?? (/^\d+$/.test(text) ? chips.at(Number(text)) : undefined);
  if (chip) return chip;
  const names = chips.map(({ name }) => name);
  const advice = suggest(text, names, `"info nodes" lists them.`);
  throw new InputError(`There is no node "${text}". ${advice}`);
}

/** One node, or "all". */
export function readChips(session: DebugSession, text: string): readonly DebuggedChip[] {
  return /^all$/i.test(text) ? session.chips : [readChip(session, text)];
}

/** By its number in the list, or by its workspace. */
export function readProcess(session: DebugSession, chip: DebuggedChip, text: string): Process {
  const value = session.evaluate(text);
  const process = chip.processes.find(
    ({ wptr }, index) => value === index + 1 || (value & ~3) === wptr,
  );
  if (process) return process;
  const name = value < 0 ? hex(value) : value;
  throw new InputError(`There is no process ${name} on ${chip.name}. "info processes" lists them.`);
}

/** The addresses of `FILE:LINE`, `LINE`, `*ADDRESS` or an expression. */
export function readLocation(session: DebugSession, chip: DebuggedChip, text: string): number[] {
  const { symbols } = chip;
  const [, name, line] = /^(?:(.+):)?(\d{1,9})$/.exec(text) ?? [];
  if (line === undefined) {
    return [parseExpression(text.replace(/^\*/, ""), symbols).evaluate(session.scope) | 0];
  }
  const { files } = symbols;
  if (files.length === 0) {
    throw new InputError(
      `${chip.name} has no source lines. Give a symbol, or an address as *#80000100.`,
    );
  }
  const isNamed = (file: string) =>
    [file, basename(file)].some((form) => form.toLowerCase() === name.toLowerCase());
  const here = chip === session.chip ? symbols.lineAt(session.focus?.place ?? 0)?.file : undefined;
  const file = name === undefined ? (here ?? files[0]) : files.find(isNamed);
  if (file === undefined) {
    const known = files.map((path) => basename(path)).join(", ");
    throw new InputError(`There is no source file "${name}". There are ${known}.`);
  }
  const addresses = symbols.addressesOfLine(file, Number(line));
  if (addresses.length === 0)
    throw new InputError(`${basename(file)} has no code from line ${line} on.`);
  return addresses;
}

/** What an expression names in memory, or else the word at its value. The address is physical. */
export function readPlace(session: DebugSession, text: string): { address: number; bytes: number } {
  required(text, "a place in memory, such as $w[2] or *#80001000");
  const [where, length] = text.split(",");
  const { scope, chip } = session;
  const expression = parseExpression(where, chip.symbols);
  const { memory, register } = expression;
  if (register !== undefined) {
    throw new InputError(
      `A register is no place in memory. For the word at its address, write *$${register}.`,
    );
  }
  const logical = (memory?.address ?? expression).evaluate(scope);
  const bytes = length === undefined ? (memory?.width ?? 4) : readCount(session, length.trim());
  const address = scope.space.physical(length === undefined ? logical & -bytes : logical);
  const isInRam = (at: number) => !Number.isNaN(at) && chip.machine.memory.offsetOf(at | 0) >= 0;
  if (bytes > chip.machine.memory.size || !isInRam(address) || !isInRam(address + bytes - 1)) {
    const extent = bytes > 4 ? ` for ${bytes} bytes` : "";
    throw new InputError(`There is no RAM at ${hex(logical)}${extent}.`);
  }
  return { address, bytes };
}
