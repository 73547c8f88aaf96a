import { CODE } from "../chip/code-map.js";
import { LineState, UNDO_LINE_SHIFT, type UndoLayout } from "../chip/undo-log.js";
import type { Cpu } from "../cpu/cpu.js";
import type { Model } from "../cpu/models.js";
import { call, i32, int, seldom, when, type Code } from "./wasm/code.js";

/** Gives code that leaves the usual path if a condition holds. */
type Refusal = (condition: Code) => Code;

/** The facts about a chip that compiled code is specialised to. */
export class CompileTarget {
  readonly model: Model;
  readonly ramBytes: number;
  readonly codeMapBase: number;
  readonly isMemoryShared: boolean;
  readonly hasJournal: boolean;
  readonly journalsAccesses: boolean;
  /** Present if lines must be saved before they are stored to. */
  readonly undoLog: UndoLayout | undefined;

  constructor({ model, memory, journal }: Cpu) {
    this.model = model;
    this.ramBytes = memory.size;
    this.codeMapBase = memory.codeMapBase;
    this.isMemoryShared = memory.isShared;
    this.hasJournal = journal !== undefined;
    this.journalsAccesses = journal?.hasAccesses ?? false;
    this.undoLog = memory.undoLog.isInUse ? memory.undoLog.layout : undefined;
  }

  /** Chips with one key can run each other's compiled code. */
  get key(): string {
    const { name, isPipelined } = this.model;
    const memory = [this.ramBytes, this.codeMapBase, this.isMemoryShared, this.undoLog?.map];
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

  /** Whether the line of either offset has yet to be saved. There must be an undo log. */
  isEitherUnsaved(first: Code, last: Code): Code {
    return i32.or(i32.eqz(this.lineState(first)), i32.eqz(this.lineState(last)));
  }

  /**
   * Prepares for a store of up to 16 bytes. `refuse` is for one that would overwrite code, and
   * `saveLines` is the index of that routine.
   */
  beforeStore(offset: Code, words: number, saveLines: () => number, refuse: Refusal): Code {
    const check = refuse(this.holdsCode(offset, words));
    if (!this.undoLog) return check;
    const isNotFree = i32.ne(this.lineState(offset), int(LineState.Free));
    return when(seldom(isNotFree), call(saveLines(), offset, int(1)), check);
  }

  private lineState(offset: Code): Code {
    return i32.load8U(this.undoLog?.map ?? 0, i32.shrU(offset, int(UNDO_LINE_SHIFT)));
  }
}
