/** Turns a machine's journal back into the blocks that ran, for the analyses that count them. */

import { EntryKind, kindOfTag, ENTRY_WORDS, EntryField, JOURNAL_ENTRIES } from "../chip/journal.js";
import type { JournalReader } from "../chip/journal.js";
import { HIGH, LOW, NOT_PROCESS } from "../chip/words.js";
import type { Block } from "../cpu/blocks.js";
import type { Instruction } from "../cpu/decoder.js";
import type { Model } from "../cpu/models.js";
import { CJ_TAKEN_CYCLES, CJ_TAKEN_PENALTY } from "../cpu/instructions/jumps.js";
import { LEND_END_PENALTY, LEND_LOOP_CYCLES } from "../cpu/instructions/jumps.js";
import type { Machine } from "../machine/machine.js";

/** Notes on overwritten code are dropped when there are this many, or twice those last kept. */
const FEWEST_NOTES_SWEPT = 4096;

/** What a block's last instruction adds to its fixed cycles, by whether it jumps. */
export interface JumpCycles {
  readonly taken: number;
  readonly untaken: number;
}

export interface BlockNote {
  readonly block: Block;
  /** The address after the block. */
  readonly next: number;
  readonly jumpCycles: JumpCycles;
}

export abstract class BlockReader<Note extends BlockNote> implements JournalReader {
  private readonly notes = new Map<number, Note>();
  private sweepAt = FEWEST_NOTES_SWEPT;
  /** The block that is running, its Wptr at the start, and its priority. */
  private open: Note | undefined = undefined;
  private wptr = 0;
  private priority = LOW;
  /** The registers of the running process, if no block has begun since they were seen. */
  private seen: { readonly wptr: number; readonly iptr: number } | undefined = undefined;

  constructor(protected readonly machine: Machine) {
    machine.engine.blocks.onDecode.push((block) => {
      const jumpCycles = jumpCyclesOf(block.last, machine.model);
      this.notes.set(block.serial, this.annotate({ block, next: block.last.next, jumpCycles }));
    });
    machine.observe(this, { accesses: false });
  }

  protected abstract annotate(note: BlockNote): Note;
  /** A block begins, straight after `previous` if that ran to its end in the same turn. */
  protected abstract begin(note: Note, wptr: number, previous: Note | undefined): void;
  /** The block that began last did not run its instructions from this index on. */
  protected abstract refund(note: Note, from: number): void;
  /** The block will not run again. */
  protected abstract retire(note: Note): void;
  /** The process loses the processor, with this Wptr. If it `ended` a block, that is given. */
  protected leave?(wptr: number, ended: Note | undefined): void;
  protected switchTo?(wdesc: number): void;
  protected endBatch?(now: number, isLast: boolean): void;

  read(entries: Int32Array, end: number, now: number): number {
    this.take(entries, end);
    this.endBatch?.(now, false);
    if (this.notes.size >= this.sweepAt) this.sweep();
    return 0;
  }

  /** Call once, after the run. It reads the last entries in place: a drain would move the caches. */
  protected close(): void {
    const { cpu, memory, cycles } = this.machine;
    const end = ENTRY_WORDS * (cpu.journal?.length ?? 0);
    this.take(new Int32Array(memory.wasm.buffer, JOURNAL_ENTRIES, end), end);
    this.suspend(true);
    this.endBatch?.(cycles, true);
    for (const note of this.notes.values()) this.retire(note);
    this.notes.clear();
  }

  private take(entries: Int32Array, end: number): void {
    for (let at = 0; at < end; at += ENTRY_WORDS) {
      const kind = kindOfTag(entries[at + EntryField.Tag]);
      const datum = entries[at + EntryField.Datum];
      if (kind === EntryKind.Fetch) {
        const note = this.notes.get(datum);
        if (note) this.fetch(note, entries[at + EntryField.Wptr]);
      } else if (kind === EntryKind.Switch) {
        this.suspend(this.priority === LOW && (datum & 1) === HIGH);
        this.priority = datum & 1;
        this.switchTo?.(datum);
      }
    }
    // The scheduler drains the journal just before it changes these.
    const { switched, wptr, iptr } = this.machine.cpu;
    if (!switched && wptr !== NOT_PROCESS) this.seen = { wptr, iptr };
  }

  private fetch(note: Note, wptr: number): void {
    // A block that overwrites itself goes on as another.
    if (this.open?.block.valid === false && this.cutAt(this.open, note.block.address)) {
      this.open = undefined;
    }
    this.begin(note, wptr, this.open);
    this.open = note;
    this.wptr = wptr;
    this.seen = undefined;
  }

  /** The journal does not say where a trap broke into a block, so that is taken to have ended. */
  private suspend(mayBeMidway: boolean): void {
    const { open, seen } = this;
    if (!open) return;
    const isCut = mayBeMidway && seen !== undefined && this.cutAt(open, seen.iptr);
    const wptr = seen?.wptr ?? (this.wptr + adjustment(open.block.instructions)) | 0;
    this.leave?.(wptr, isCut ? undefined : open);
    this.open = undefined;
  }

  /** Whether a block stopped short, given where its process goes on. */
  private cutAt(note: Note, iptr: number): boolean {
    const { instructions, last } = note.block;
    const index = instructions.findIndex(({ address }) => address === iptr);
    if (index <= 0 || iptr === targetOf(last)) return false;
    this.refund(note, index);
    return true;
  }

  private sweep(): void {
    for (const [serial, note] of this.notes) {
      if (note.block.valid || note === this.open) continue;
      this.retire(note);
      this.notes.delete(serial);
    }
    this.sweepAt = Math.max(FEWEST_NOTES_SWEPT, 2 * this.notes.size);
  }
}

/** The cycles that a block's jump added, given where it led. */
export function cyclesOfJump({ next, jumpCycles }: BlockNote, address: number): number {
  return address === next ? jumpCycles.untaken : jumpCycles.taken;
}

/** How many bytes some instructions add to Wptr by `ajw`. */
export function adjustment(instructions: readonly Instruction[]): number {
  const adjusts = instructions.filter(({ operation }) => operation?.mnemonic === "ajw");
  return adjusts.reduce((bytes, { operand }) => (bytes + (operand << 2)) | 0, 0);
}

function targetOf({ operation, next, operand }: Instruction): number | undefined {
  const name = operation?.mnemonic;
  return name === "j" || name === "cj" ? (next + operand) | 0 : undefined;
}

function jumpCyclesOf({ operation }: Instruction, { isPipelined }: Model): JumpCycles {
  switch (operation?.mnemonic) {
    case "cj":
      return { taken: isPipelined ? CJ_TAKEN_PENALTY : CJ_TAKEN_CYCLES, untaken: 0 };
    case "lend":
      return isPipelined
        ? { taken: 0, untaken: LEND_END_PENALTY }
        : { taken: LEND_LOOP_CYCLES, untaken: 0 };
    default:
      return { taken: 0, untaken: 0 };
  }
}
