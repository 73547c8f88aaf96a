/**
 * A record of what the processor has just done: the blocks it began and the memory it touched.
 * Both engines write the same entries, and the readers are given them in batches at the same
 * points. So the caches and the profiler are each written once, and never slow a plain run.
 * Stalls are therefore charged a little late, but always before a clock is read.
 */

import { section } from "../base/state.js";
import { BYTE, checked, FLAG, list, WORD } from "../base/state-kinds.js";

/** Where it lies in a chip's Wasm memory: a count of bytes in use, then the entries. */
export const JOURNAL_FILL = 0x800;
export const JOURNAL_ENTRIES = 0x810;
export const ENTRY_WORDS = 4;

/** It is read at the start of any block that finds this many entries. */
export const BATCH_ENTRIES = 1024;
const CAPACITY_ENTRIES = 3 * BATCH_ENTRIES;

/** The words of an entry. */
export enum EntryField {
  /** An `EntryKind`, and above it the other parts of `tagOf`. */
  Tag,
  /** Physical. */
  Address,
  /** As the process sees it. Only differences between two values of it mean anything. */
  Wptr,
  Datum,
}

export enum EntryKind {
  /** A block begins. The size is its bytes of code, and the datum its serial number. */
  Fetch,
  /** By `ldl` and `stl`, which the workspace cache serves. */
  LocalRead,
  LocalWrite,
  /** Any other access of up to a word. For a write, the datum is the whole word as it was. */
  Read,
  Write,
  /** By a device instruction. */
  DeviceRead,
  DeviceWrite,
  /** Another process has the processor. The datum is its Wdesc. */
  Switch,
}

/** `group` numbers the groups of a block, so that accesses in one cycle can be told. */
export function tagOf(kind: EntryKind, group: number, bytes: number): number {
  return kind | (group << 4) | (bytes << 12);
}

export const kindOfTag = (tag: number): EntryKind => tag & 0xf;
export const bytesOf = (tag: number): number => tag >>> 12;

export interface JournalReader {
  /**
   * Takes the entries up to the word index `end`, the last of which ran at about cycle `now`.
   * Returns the cycles for which they stalled the processor.
   */
  read(entries: Int32Array, end: number, now: number): number;
  /** Whether a checkpoint holds its state. If not, it is told nothing that may yet be undone. */
  readonly canUndo?: boolean;
}

export class Journal {
  readonly readers: JournalReader[] = [];
  /** Whether a reader needs accesses to data, or only `Fetch` and `Switch`. */
  hasAccesses = false;
  /** What the running instruction's accesses are marked with. */
  group = 0;
  isLocal = false;
  private readonly fill: Int32Array;
  private readonly entries: Int32Array;
  /** While a checkpoint is held: the words that were unread then, and a copy once they are read. */
  private isMarked = false;
  private markedWords = 0;
  private marked: Int32Array | undefined = undefined;

  constructor(buffer: ArrayBufferLike) {
    this.fill = new Int32Array(buffer, JOURNAL_FILL, 1);
    this.entries = new Int32Array(buffer, JOURNAL_ENTRIES, CAPACITY_ENTRIES * ENTRY_WORDS);
  }

  get length(): number {
    return this.fill[0] / (4 * ENTRY_WORDS);
  }

  get isFull(): boolean {
    return this.length === CAPACITY_ENTRIES;
  }

  get isObserved(): boolean {
    return this.readers.some(({ canUndo }) => !canUndo);
  }

  private get unread(): readonly number[] {
    return [...this.entries.subarray(0, this.fill[0] >> 2)];
  }

  private set unread(words: readonly number[]) {
    this.entries.set(words);
    this.fill[0] = 4 * words.length;
  }

  add(tag: number, address: number, wptr: number, datum: number): void {
    const { entries, fill } = this;
    const at = fill[0] >> 2;
    entries[at + EntryField.Tag] = tag;
    entries[at + EntryField.Address] = address;
    entries[at + EntryField.Wptr] = wptr;
    entries[at + EntryField.Datum] = datum;
    fill[0] += 4 * ENTRY_WORDS;
  }

  /** Empties it into the readers. Returns the cycles of stall. */
  drain(now: number): number {
    const end = this.fill[0] >> 2;
    this.fill[0] = 0;
    if (this.isMarked) this.marked ??= this.entries.slice(0, this.markedWords);
    let stall = 0;
    for (const reader of this.readers) {
      if (reader.canUndo || !this.isMarked) stall += reader.read(this.entries, end, now + stall);
    }
    return stall;
  }

  mark(): void {
    this.isMarked = true;
    this.markedWords = this.fill[0] >> 2;
    this.marked = undefined;
  }

  undo(): void {
    if (this.marked) this.entries.set(this.marked);
    this.fill[0] = 4 * this.markedWords;
  }

  release(): void {
    this.isMarked = false;
  }
}

export const JOURNAL = section(Journal, "journal", 1, {
  group: ["group", BYTE],
  isLocal: ["isLocal", FLAG],
  unread: [
    "entries",
    checked(
      list(WORD, CAPACITY_ENTRIES * ENTRY_WORDS),
      "whole entries",
      ({ length }) => length % ENTRY_WORDS === 0,
    ),
  ],
});
