/** Follows code without running it, for the tools that must tell instructions from data. */

import { readInstruction } from "./encoding.js";
import type { Groupable } from "./grouper/grouper.js";
import { operationFor, type Mnemonic } from "./table.js";

/** Twice what fills Oreg, since a linker pads with prefixes. */
const LONGEST_INSTRUCTION = 16;

/** What follows these may be data. */
const ENDS_FLOW = new Set<Mnemonic | undefined>(["j", "ret", "gcall", "endp", "stopp", "seterr"]);
const BRANCHES = new Set<Mnemonic | undefined>(["j", "cj", "call"]);

export function instructionAt(
  byteAt: (address: number) => number,
  address: number,
  limit = LONGEST_INSTRUCTION,
): Groupable {
  const { fn, operand, length } = readInstruction((index) => byteAt(address + index), limit);
  return { address, next: (address + length) | 0, operation: operationFor(fn, operand), operand };
}

/** Gives each instruction that `start` leads to, nearest first, with the one that led to it. */
export function* followCode<Code extends Groupable>(
  start: number,
  read: (address: number) => Code | undefined,
  successorsOf: (instruction: Code, previous?: Code) => number[],
): Generator<{ instruction: Code; previous?: Code }> {
  const reachedFrom = new Map<number, Code | undefined>().set(start, undefined);
  for (const [address, previous] of reachedFrom) {
    const instruction = read(address);
    if (!instruction) continue;
    yield { instruction, previous };
    for (const next of successorsOf(instruction, previous)) {
      if (!reachedFrom.has(next)) reachedFrom.set(next, instruction);
    }
  }
}

/** What an `ldc` loads. NaN for any other instruction. */
export function constantOf(instruction?: Groupable): number {
  return instruction?.operation?.mnemonic === "ldc" ? instruction.operand : NaN;
}

/** A compiler writes `ldc 0; cj` for a jump that must not be timesliced. */
export function endsFlow({ operation }: Groupable, previous?: Groupable): boolean {
  const mnemonic = operation?.mnemonic;
  return ENDS_FLOW.has(mnemonic) || (mnemonic === "cj" && constantOf(previous) === 0);
}

/** The addresses that must hold code if this instruction runs, those that it calls included. */
export function certainSuccessors(instruction: Groupable, previous?: Groupable): number[] {
  const { operation, operand, next } = instruction;
  const successors = endsFlow(instruction, previous) ? [] : [next];
  if (BRANCHES.has(operation?.mnemonic) && !Number.isNaN(operand)) successors.push(next + operand);
  return successors;
}
