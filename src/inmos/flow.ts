/** Tells a module's instructions from the constants that lie among them, by following its flow. */
import { certainSuccessors, constantOf, endsFlow, followCode, instructionAt } from "../cpu/flow.js";
import type { Groupable } from "../cpu/grouper/grouper.js";
import type { Operation } from "../cpu/table.js";
import type { ObjectModule } from "./module.js";

/** Its operand is NaN if the linker will fill that in. */
export type ModuleInstruction = Groupable & { readonly operation: Operation };

export class Flow {
  private readonly found = new Map<number, ModuleInstruction>();
  /** Addresses within instructions. */
  private readonly inner = new Set<number>();
  /** Where a computed jump may go: what `ldpi` points to, and what follows the end of a flow. */
  private readonly candidates: number[];

  constructor(private readonly module: ObjectModule) {
    this.candidates = [...module.labels];
  }

  get instructions(): ModuleInstruction[] {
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
    let isCode = true;
    const read = (address: number) => {
      if (this.found.has(address) || !isCode) return undefined;
      const instruction = this.decode(address);
      isCode = instruction !== undefined;
      return instruction;
    };
    const reached = new Map<ModuleInstruction, ModuleInstruction | undefined>();
    followCode(start, read, (instruction, previous) => {
      reached.set(instruction, previous);
      return certainSuccessors(instruction, previous);
    });
    if (!isCode) return false;
    for (const [instruction, previous] of reached) {
      const { address, next, operation } = instruction;
      this.found.set(address, instruction);
      for (let at = address + 1; at < next; at++) this.inner.add(at);
      const pointer = operation.mnemonic === "ldpi" ? next + constantOf(previous) : NaN;
      if (!Number.isNaN(pointer)) this.candidates.push(pointer);
      if (endsFlow(instruction, previous)) this.candidates.push(next);
    }
    return true;
  }

  private decode(address: number): ModuleInstruction | undefined {
    const { code, data, patches } = this.module;
    const { next, operation, operand } = instructionAt((at) => code[at], address);
    if (!operation || address < 0 || address >= code.length || next > code.length) return undefined;
    let isPatched = false;
    for (let at = address; at < next; at++) {
      if (data.has(at) || this.found.has(at) || this.inner.has(at)) return undefined;
      isPatched ||= patches.has(at);
    }
    // No compiler emits `j 0`, and most data has a zero byte.
    if (operation.mnemonic === "j" && operand === 0 && !isPatched) return undefined;
    return { address, next, operation, operand: isPatched ? NaN : operand };
  }
}
