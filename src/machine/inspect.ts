/** Looks at the memory and code of a machine that has stopped, without faulting. */

import { MemoryError, type Memory, type Width } from "../chip/memory.js";
import { MOST_NEG } from "../chip/words.js";
import { LONGEST_INSTRUCTION, NFIX, PFIX } from "../cpu/encoding.js";
import { instructionAt } from "../cpu/flow.js";
import type { Mnemonic } from "../cpu/table.js";

/** Gives NaN where there is no byte. */
export type ByteReader = (address: number) => number;

export interface FoundInstruction {
  readonly address: number;
  readonly mnemonic: Mnemonic;
  readonly operand: number;
}

export type WaitKind = "input" | "output" | "alt" | "semaphore" | "resource";

/** The instructions in which a process waits for another. */
export const WAITS: Partial<Record<Mnemonic, WaitKind>> = {
  in: "input",
  vin: "input",
  out: "output",
  outbyte: "output",
  outword: "output",
  vout: "output",
  altwt: "alt",
  taltwt: "alt",
  wait: "semaphore",
  grant: "resource",
};

/** Seven prefixes fill Oreg. */
/** How many instructions are looked through for the origin of an operand. */
const LONGEST_EXPRESSION = 24;

/** NaN where no memory answers. */
export function peek(memory: Memory, address: number, width: Width): number {
  try {
    return Number.isNaN(address) ? NaN : memory.load(address | 0, width);
  } catch (thrown) {
    if (thrown instanceof MemoryError) return NaN;
    throw thrown;
  }
}

/** The instruction that ends just before an address, supposing that what lies there is code. */
export function readBackwards(byteAt: ByteReader, end: number): FoundInstruction | undefined {
  const isPrefix = (address: number) => [PFIX, NFIX].includes(byteAt(address) >> 4);
  let address = end - 1;
  if (Number.isNaN(byteAt(address)) || isPrefix(address)) return undefined;
  while (end - address < LONGEST_INSTRUCTION && isPrefix(address - 1)) address--;
  const { operation, operand } = instructionAt(byteAt, address, end - address);
  return operation && { address: address | 0, mnemonic: operation.mnemonic, operand };
}

interface TraceContext {
  read(address: number, width: Width): number;
  readonly wptr: number;
  readonly operand: number;
  readonly next: number;
}

/** How many operands an instruction pops, and what it pushes. Areg comes first. */
export type Effect = readonly [
  pops: number,
  result: (context: TraceContext, a: number, b: number) => number,
];

const SUM: Effect = [2, (_, a, b) => a + b];
const DIFFERENCE: Effect = [2, (_, a, b) => b - a];
const PRODUCT: Effect = [2, (_, a, b) => Math.imul(a, b)];
const CHECK: Effect = [2, (_, __, b) => b];

/** The instructions that addresses and lengths are commonly made with. */
export const EFFECTS: Partial<Record<Mnemonic, Effect>> = {
  ldc: [0, ({ operand }) => operand],
  mint: [0, () => MOST_NEG],
  ldlp: [0, ({ wptr, operand }) => wptr + 4 * operand],
  ldl: [0, ({ read, wptr, operand }) => read(wptr + 4 * operand, 4)],
  ldnl: [1, ({ read, operand }, a) => read(a + 4 * operand, 4)],
  ldnlp: [1, ({ operand }, a) => a + 4 * operand],
  adc: [1, ({ operand }, a) => a + operand],
  ldpi: [1, ({ next }, a) => next + a],
  lb: [1, ({ read }, a) => read(a, 1)],
  bcnt: [1, (_, a) => 4 * a],
  wsub: [2, (_, a, b) => a + 4 * b],
  bsub: SUM,
  sum: SUM,
  add: SUM,
  diff: DIFFERENCE,
  sub: DIFFERENCE,
  prod: PRODUCT,
  mul: PRODUCT,
  csub0: CHECK,
  ccnt1: CHECK,
};

/** NaN is a value that is not known. */
export function resultOf(
  [pops, result]: Effect,
  context: TraceContext,
  a: number,
  b: number,
): number {
  const isKnown = ![a, b].slice(0, pops).some(Number.isNaN);
  const value = isKnown ? result(context, a, b) : NaN;
  return Number.isNaN(value) ? NaN : value | 0;
}

/**
 * What a descheduled process had in a stack register (0 is Areg) on reaching an address, worked
 * out again from the code before it and from memory as it is now. NaN if the code does not show.
 */
export function recallOperand(memory: Memory, wptr: number, at: number, register: number): number {
  const read = (address: number, width: Width) => peek(memory, address, width);
  const recall = (next: number, depth: number, steps: number): number => {
    const found = readBackwards((address) => read(address, 1), next);
    if (!found || depth > 2 || steps === LONGEST_EXPRESSION) return NaN;
    const before = (place: number) => recall(found.address, place, steps + 1);
    if (found.mnemonic === "rev") return before([1, 0, 2][depth]);
    if (found.mnemonic === "dup") return before(Math.max(depth - 1, 0));
    const effect = EFFECTS[found.mnemonic];
    if (!effect) return NaN;
    const [pops] = effect;
    if (depth > 0) return before(depth - 1 + pops);
    const [a, b] = [0, 1].map((place) => (place < pops ? before(place) : 0));
    return resultOf(effect, { read, wptr, operand: found.operand, next }, a, b);
  };
  return recall(at, register, 0);
}
