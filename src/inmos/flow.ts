/** Tells a module's instructions from the constants that lie among them, by following its flow. */
import { readInstruction } from "../cpu/encoding.js";
import { type Operation, operationFor } from "../cpu/table.js";
import { BRANCHES, ENDS_FLOW } from "../formats/chip-evidence.js";
import type { Module } from "./module.js";

export interface Instruction {
  readonly address: number;
  /** The address of the next. */
  readonly end: number;
  readonly operation: Operation;
  /** Absent if the linker will fill it in. */
  readonly operand?: number;
}

const LONGEST_INSTRUCTION = 16;

export class Flow {
  private readonly found = new Map<number, Instruction>();
  /** Addresses within instructions. */
  private readonly inner = new Set<number>();
  /** Where a computed jump may go: what `ldpi` points to, and what follows the end of a flow. */
  private readonly candidates: number[];

  constructor(private readonly module: Module) {
    this.candidates = [...module.labels];
  }

  get instructions(): Instruction[] {
    return [...this.found.values()].sort((a, b) => a.address - b.address);
  }

  /** Follows every jump and call from the entry points. False if one leads to what is not code. */
  followEntries(): boolean {
    return this.module.entries.map((entry) => this.follow(entry)).every(Boolean);
  }

  /** Finds the branches of ALT, PAR and CASE, and functions that only a pointer leads to. */
  followCandidates(): void {
    for (const address of this.candidates) this.follow(address);
  }

  /** Accepts all that `start` leads to, or none of it if any path leaves well-formed code. */
  private follow(start: number): boolean {
    const reached = new Map<number, Instruction>();
    const candidates: number[] = [];
    const starts = [start];
    for (let at of starts) {
      let constant: number | undefined;
      while (!this.found.has(at) && !reached.has(at)) {
        const instruction = this.decode(at);
        if (!instruction) return false;
        reached.set(at, instruction);
        const { operand, end } = instruction;
        const { mnemonic } = instruction.operation;
        if (BRANCHES.has(mnemonic) && operand !== undefined) starts.push(end + operand);
        if (mnemonic === "ldpi" && constant !== undefined) candidates.push(end + constant);
        if (ENDS_FLOW.has(mnemonic) || (mnemonic === "cj" && constant === 0)) {
          candidates.push(end);
          break;
        }
        constant = mnemonic === "ldc" ? operand : undefined;
        at = end;
      }
    }
    for (const [address, instruction] of reached) {
      this.found.set(address, instruction);
      for (let at = address + 1; at < instruction.end; at++) this.inner.add(at);
    }
    for (const address of candidates) this.candidates.push(address);
    return true;
  }

  private decode(address: number): Instruction | undefined {
    const { code, data, patches } = this.module;
    const { fn, operand, length } = readInstruction((i) => code[address + i], LONGEST_INSTRUCTION);
    const end = address + length;
    const operation = operationFor(fn, operand);
    if (!operation || address < 0 || end > code.length) return undefined;
    for (let at = address; at < end; at++) {
      if (data.has(at) || this.found.has(at) || this.inner.has(at)) return undefined;
    }
    for (let at = address; at < end; at++) if (patches.has(at)) return { address, end, operation };
    // No compiler emits `j 0`, and most data has a zero byte.
    return fn === 0 && operand === 0 ? undefined : { address, end, operation, operand };
  }
}
