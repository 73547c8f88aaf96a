import { CODE } from "../chip/code-map.js";
import type { Cpu } from "../cpu/cpu.js";
import type { Model } from "../cpu/models.js";
import { i32, int, type Code } from "./wasm/code.js";

/** The facts about a chip that compiled code is specialised to. */
export class CompileTarget {
  readonly model: Model;
  readonly ramBytes: number;
  readonly codeMapBase: number;
  readonly isMemoryShared: boolean;
  readonly hasJournal: boolean;
  readonly journalsAccesses: boolean;

  constructor({ model, memory, journal }: Cpu) {
    this.model = model;
    this.ramBytes = memory.size;
    this.codeMapBase = memory.codeMapBase;
    this.isMemoryShared = memory.isShared;
    this.hasJournal = journal !== undefined;
    this.journalsAccesses = journal?.hasAccesses ?? false;
  }

  /** Chips with one key can run each other's compiled code. */
  get key(): string {
    const { name, isPipelined } = this.model;
    const memory = [this.ramBytes, this.codeMapBase, this.isMemoryShared];
    return [name, isPipelined, memory, this.hasJournal, this.journalsAccesses].join();
  }

  /** Rotating puts the low bits on top, so one comparison checks both alignment and range. */
  isOutside(offset: Code, bytes: number): Code {
    const shift = Math.min(bytes >> 1, 2);
    const limit = int(((this.ramBytes - bytes) >> shift) + 1);
    return i32.geU(shift > 0 ? i32.rotr(offset, int(shift)) : offset, limit);
  }

  proximity(offset: Code): Code {
    return i32.load8U(this.codeMapBase, i32.shrU(offset, int(2)));
  }

  /** For a run of at most 255 words. */
  holdsCode(offset: Code, words: number): Code {
    return i32.gtU(this.proximity(offset), int(CODE - words));
  }
}
