/** Turns code into blocks, from which both engines work. */

import { MemoryError } from "../chip/memory.js";
import type { Cpu, Handler } from "./cpu.js";
import { NFIX, OPR, PFIX, readInstruction } from "./encoding.js";
import { ErrorType, fault, halt, illegalInstruction, raise } from "./errors.js";
import { groupBlock, type Groupable } from "./grouper/grouper.js";
import { usageOf } from "./grouper/usage.js";
import { HANDLERS } from "./handlers.js";
import { LINK_TESTS, type LinkTest } from "./link-instructions.js";
import { Permission, translate } from "./protection.js";
import { operationFor, type Mnemonic, type Operation } from "./table.js";

export interface Instruction {
  /** The address of its first prefix, and of the instruction after it. */
  readonly address: number;
  readonly next: number;
  /** Undefined if it can only fail: unknown, privileged, or not to be fetched. */
  readonly operation: Operation | undefined;
  readonly operand: number;
  /** Its function number, or that of `opr` if it can only fail. */
  readonly fn: number;
  readonly execute: Handler;
  /** Present if it can use a link. */
  readonly usesLinks: LinkTest | undefined;
  /**
   * The cycles that do not depend on its operands, prefixes included. The first instruction of
   * a group bears the group's, but for those of a long operation or a jump.
   */
  readonly cycles: number;
  /** Which of its block's groups it is in, from 1. It is 0 on a chip with no grouper. */
  readonly group: number;
}

/** How many groups begin among some instructions of a block. */
export function countGroups(block: readonly Instruction[], from: number, to: number): number {
  return (to > 0 ? block[to - 1].group : 0) - (from > 0 ? block[from - 1].group : 0);
}

/** Whether its accesses are to the workspace, by way of the workspace cache. */
export function isLocalAccess({ operation }: Instruction): boolean {
  const name = operation?.mnemonic;
  return name === "ldl" || name === "stl" || name === "call" || name === "ret";
}

export const MAX_BLOCK_INSTRUCTIONS = 64;

/** A guess: a chip takes any number of prefixes, but eight fill Oreg. This many are illegal. */
const MAX_INSTRUCTION_BYTES = 4096;

/** Besides the descheduling points, these may go on at another instruction or workspace. */
const TRANSFERS: ReadonlySet<Mnemonic> = new Set<Mnemonic>([
  ...(["cj", "call", "gcall", "ret", "gajw", "altend", "break", "start"] as const),
  ...(["tret", "goprot", "restart", "syscall", "causeerror"] as const),
]);

export function endsBlock({ operation }: Groupable): boolean {
  if (!operation) return true;
  return TRANSFERS.has(operation.mnemonic) || operation.traits.includes("descheduling point");
}

/** The physical address of a byte of code, or undefined if the process may not run it. */
export function fetchAddress(cpu: Cpu, address: number): number | undefined {
  return cpu.isProtected ? translate(cpu.reg, address | 0, Permission.Execute) : address | 0;
}

/** Decodes up to the first instruction that may go elsewhere. */
export function decodeBlock(cpu: Cpu, start: number): Instruction[] {
  const instructions: Draft[] = [];
  for (let address = start; instructions.length < MAX_BLOCK_INSTRUCTIONS;) {
    const instruction = decode(cpu, address);
    instructions.push(instruction);
    if (endsBlock(instruction)) break;
    address = instruction.next;
  }
  return cpu.model.isPipelined ? timeByGroups(instructions) : instructions;
}

type Draft = { -readonly [Key in keyof Instruction]: Instruction[Key] };

/** A block that reaches the limit gives its last group, which may be incomplete, to the next. */
export function trimToGroups<Item extends Groupable>(block: Item[]): Item[] {
  if (block.length < MAX_BLOCK_INSTRUCTIONS || endsBlock(block[block.length - 1])) return block;
  return block.slice(0, groupBlock(block).at(-1)?.first);
}

function timeByGroups(untrimmed: Draft[]): Instruction[] {
  const instructions = trimToGroups(untrimmed);
  groupBlock(instructions).forEach(({ first, count, cycles }, number) => {
    let shared = cycles;
    for (let index = first; index < first + count; index++) {
      const instruction = instructions[index];
      const usage = usageOf(instruction.operation);
      instruction.cycles = usage.cycles - 1 + usage.penalty;
      shared -= instruction.cycles;
      instruction.group = number + 1;
    }
    instructions[first].cycles += shared;
  });
  return instructions;
}

/** Reads as a prefix, so that an instruction which cannot be fetched never ends. */
const UNFETCHED = PFIX << 4;

function decode(cpu: Cpu, address: number): Instruction {
  let failure: Handler | undefined;
  const fetch = (index: number): number => {
    if (failure) return UNFETCHED;
    const logical = (address + index) | 0;
    const physical = fetchAddress(cpu, logical);
    try {
      if (physical !== undefined) return cpu.memory.load(physical, 1);
      failure = (faulted) => fault(faulted, ErrorType.AccessViolation, logical);
    } catch (error) {
      if (!(error instanceof MemoryError)) throw error;
      failure = (halted) => halt(halted, { kind: "memory", ...error });
    }
    return UNFETCHED;
  };
  const { fn, operand, length } = readInstruction(fetch, MAX_INSTRUCTION_BYTES);
  const next = failure ? address : (address + length) | 0;
  const operation = operationFor(fn, operand);

  if (!operation || fn === PFIX || fn === NFIX || !isKnown(cpu, operation)) {
    failure ??= illegalInstruction;
  } else if (cpu.isProtected && operation.traits.includes("privileged")) {
    failure = privilegedInstruction;
  } else {
    const cycles = operation.cycles + length - 1;
    const execute = HANDLERS[operation.mnemonic] as Handler;
    const usesLinks = LINK_TESTS[operation.mnemonic];
    return { address, next, operation, operand, fn, execute, usesLinks, cycles, group: 0 };
  }
  return {
    address,
    next,
    operation: undefined,
    operand,
    fn: OPR,
    execute: failure,
    usesLinks: undefined,
    cycles: 1,
    group: 0,
  };
}

/** Programs tell the chips apart with `lddevid`, so those that lack it let it pass. */
function isKnown(cpu: Cpu, { chips, mnemonic }: Operation): boolean {
  return (chips & cpu.model.chips) !== 0 || mnemonic === "lddevid";
}

function privilegedInstruction(cpu: Cpu): void {
  raise(cpu, ErrorType.PrivInstruction);
}
