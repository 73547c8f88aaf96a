/** Follows code without running it, for the tools that must tell instructions from data. */

import { LONGEST_INSTRUCTION, readInstruction } from "./encoding.js";
import type { Groupable } from "./grouper/grouper.js";
import { operationFor, type Mnemonic } from "./table.js";

/** Twice what fills Oreg, since a linker pads with prefixes. */
const LONGEST_PADDED = 2 * LONGEST_INSTRUCTION;

/** What follows these may be data. */
const ENDS_FLOW = new Set<Mnemonic | undefined>(["j", "ret", "gcall", "endp", "stopp", "seterr"]);
const BRANCHES = new Set<Mnemonic | undefined>(["j", "cj", "call"]);

export function instructionAt(
  byteAt: (address: number) => number,
  address: number,
  limit = LONGEST_PADDED,
): Groupable {
  const { fn, operand, length } = readInstruction((index) => byteAt(address + index), limit);
  return { address, next: (address + length) | 0, operation: operationFor(fn, operand), operand };
}

/**
 * Visits each instruction that `start` leads to, nearest first, with the one that led to it. `visit`
 * returns the addresses to go on to. The loops are indexed because this runs at start-up, and with
 * iterators V8 spends longer optimising it than a short program takes to run.
 */
export function followCode<Code extends Groupable>(
  start: number,
  read: (address: number) => Code | undefined,
  visit: (instruction: Code, previous?: Code) => number[],
): void {
  const queue = [start];
  const reachedFrom = new Map<number, Code | undefined>().set(start, undefined);
  for (let at = 0; at < queue.length; at++) {
    const instruction = read(queue[at]);
    const successors = instruction ? visit(instruction, reachedFrom.get(queue[at])) : [];
    for (let index = 0; index < successors.length; index++) {
      if (reachedFrom.has(successors[index])) continue;
      reachedFrom.set(successors[index], instruction);
      queue.push(successors[index]);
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
