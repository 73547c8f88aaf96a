/** Looks at the memory and code of a machine that has stopped, without faulting. */

import { MemoryError, type Width } from "../chip/memory.js";
import { MOST_NEG, NOT_PROCESS } from "../chip/words.js";
import { LONGEST_INSTRUCTION, NFIX, PFIX } from "../cpu/encoding.js";
import { instructionAt } from "../cpu/flow.js";
import type { Groupable } from "../cpu/grouper/grouper.js";
import { Permission, translate } from "../cpu/protection.js";
import type { Mnemonic } from "../cpu/table.js";
import type { Machine } from "./machine.js";

interface FoundInstruction {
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

/** How many instructions are looked through for the origin of an operand. */
const LONGEST_EXPRESSION = 24;

/** Memory as one process sees it, read without touching a device or changing any state. */
export class AddressSpace {
  constructor(
    readonly machine: Machine,
    /** For a P-process, registers that hold its regions. */
    private readonly regions?: Int32Array,
  ) {}

  /** NaN if the address leads nowhere. */
  physical(address: number): number {
    if (Number.isNaN(address)) return NaN;
    if (!this.regions) return address | 0;
    return translate(this.regions, address | 0, Permission.Read) ?? NaN;
  }

  /** NaN where no memory answers. */
  read(address: number, width: Width = 4): number {
    const physical = this.physical(address);
    try {
      return Number.isNaN(physical) ? NaN : this.machine.memory.load(physical | 0, width);
    } catch (thrown) {
      if (thrown instanceof MemoryError) return NaN;
      throw thrown;
    }
  }

  readonly byteAt = (address: number): number => this.read(address, 1);

  instructionAt(address: number): Groupable | undefined {
    return Number.isNaN(this.byteAt(address)) ? undefined : instructionAt(this.byteAt, address);
  }

  /** The instruction that ends just before an address, supposing that what lies there is code. */
  instructionBefore(end: number): FoundInstruction | undefined {
    const { byteAt } = this;
    const isPrefix = (address: number) => [PFIX, NFIX].includes(byteAt(address) >> 4);
    let address = end - 1;
    if (Number.isNaN(byteAt(address)) || isPrefix(address)) return undefined;
    while (end - address < LONGEST_INSTRUCTION && isPrefix(address - 1)) address--;
    const { operation, operand } = instructionAt(byteAt, address, end - address);
    return operation && { address: address | 0, mnemonic: operation.mnemonic, operand };
  }

  /** Follows a list of workspaces to `back` or NotProcess. A damaged list ends where it goes wrong. */
  walk(front: number, slot: number, back?: number): number[] {
    const members = new Set<number>();
    for (let at = front; at !== NOT_PROCESS && !members.has(at); at = this.read((at & ~3) + slot)) {
      if (Number.isNaN(this.read(at))) break;
      members.add(at);
      if (at === back) break;
    }
    return [...members];
  }
}

export function runningSpace(machine: Machine): AddressSpace {
  const { cpu } = machine;
  return new AddressSpace(machine, cpu.isProtected ? cpu.reg : undefined);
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
export function resultOf(effect: Effect, context: TraceContext, a: number, b: number): number {
  const [pops, result] = effect;
  const isKnown = ![a, b].slice(0, pops).some(Number.isNaN);
  const value = isKnown ? result(context, a, b) : NaN;
  return Number.isNaN(value) ? NaN : value | 0;
}

/**
 * What a descheduled process had in a stack register (0 is Areg) on reaching an address, worked
 * out again from the code before it and from memory as it is now. NaN if the code does not show.
 */
export function recallOperand(space: AddressSpace, wptr: number, at: number, reg: number): number {
  const read = (address: number, width: Width) => space.read(address, width);
  const recall = (next: number, depth: number, steps: number): number => {
    const found = space.instructionBefore(next);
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
  return recall(at, reg, 0);
}
