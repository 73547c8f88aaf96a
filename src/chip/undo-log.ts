/**
 * What RAM held at a checkpoint, kept a line at a time. Each line has a byte in a map, and whoever
 * is about to store to a line whose byte is zero first copies it to the log. Compiled code does so
 * too, so the map and the log lie in the Wasm memory.
 */

import { PAGE_SHIFT } from "../base/state-pages.js";
import { CODE, type CodeMap } from "./code-map.js";

export const UNDO_LINE_SHIFT = 8;
export const UNDO_LINE_BYTES = 1 << UNDO_LINE_SHIFT;
/** This much of the next line is kept with each, so that a short store need test only one. */
const OVERHANG_BYTES = 16;
export const KEPT_BYTES = UNDO_LINE_BYTES + OVERHANG_BYTES;

/** An entry is the line's number, and from here its bytes. */
export const ENTRY_DATA = 8;
export const UNDO_ENTRY_BYTES = ENTRY_DATA + KEPT_BYTES;
export const UNDO_LOG_BYTES = 128 * UNDO_ENTRY_BYTES;

export enum LineState {
  Unsaved,
  /** A store must still look in the code map. */
  Saved,
  /** Saved, and clear of code. */
  Free,
}

/** Places in the Wasm memory. */
export interface UndoLayout {
  /** A word that counts the bytes of the log in use. */
  readonly fill: number;
  readonly log: number;
  readonly map: number;
  readonly end: number;
}

export function layOutUndoLog(from: number, ramBytes: number): UndoLayout {
  const fill = Math.ceil(from / 8) * 8;
  const log = fill + 8;
  const map = log + UNDO_LOG_BYTES;
  return { fill, log, map, end: map + Math.ceil(ramBytes / UNDO_LINE_BYTES) + 1 };
}

export class UndoLog {
  readonly lineStates: Uint8Array;
  /** Whether checkpoints will be taken. If not, compiled code leaves the log alone. */
  isInUse = false;
  /** Told the offsets of each word of code that `undo` changes. */
  onCodeRestored: (start: number, end: number) => void = () => {};
  private isKeeping = false;
  /** Earlier contents of the log, which has been full. */
  private readonly overflow: Int32Array[] = [];
  /** By page of saved state: 1 if a line that has left the log reached into it. */
  private readonly written: Uint8Array;
  /** All of the Wasm memory, and places in it, as words. */
  private readonly words: Int32Array;
  private readonly ram: number;
  private readonly ramEnd: number;
  private readonly fill: number;
  private readonly log: number;

  constructor(
    { buffer, byteOffset, length }: Uint8Array,
    readonly layout: UndoLayout,
    private readonly code: CodeMap,
  ) {
    this.lineStates = new Uint8Array(buffer, layout.map, layout.end - layout.map);
    this.written = new Uint8Array((length >> PAGE_SHIFT) + 2);
    this.words = new Int32Array(buffer);
    this.ram = byteOffset / 4;
    this.ramEnd = (byteOffset + length) / 4;
    this.fill = layout.fill / 4;
    this.log = layout.log / 4;
  }

  /** While the log is in use every store comes by it, so it knows which pages may have had one. */
  writtenPages(): Uint8Array | undefined {
    if (!this.isInUse) return undefined;
    const { words, log } = this;
    const inLog = words.subarray(log, log + (words[this.fill] >> 2));
    for (const entries of [inLog, ...this.overflow]) {
      for (let at = 0; at < entries.length; at += UNDO_ENTRY_BYTES / 4) this.noteLine(entries[at]);
    }
    return this.written;
  }

  /** A page is about to be loaded from saved state. */
  notePage(offset: number): void {
    this.written[offset >> PAGE_SHIFT] = 1;
  }

  /** Takes the checkpoint. */
  mark(): void {
    this.empty();
    this.isKeeping = true;
  }

  /** The checkpoint is no longer needed. */
  release(): void {
    this.isKeeping = false;
  }

  /** Puts RAM back. The newest entries go first, since overhangs overlap. */
  undo(): void {
    const { words, log } = this;
    this.restore(words, log, log + (words[this.fill] >> 2));
    for (let index = this.overflow.length - 1; index >= 0; index--) {
      this.restore(this.overflow[index], 0, UNDO_LOG_BYTES / 4);
    }
  }

  /** To be called before a store to these offsets. */
  save(start: number, end: number): void {
    const last = (end - 1) >> UNDO_LINE_SHIFT;
    for (let line = start >> UNDO_LINE_SHIFT; line <= last; line++) {
      if (this.lineStates[line] === LineState.Unsaved) this.saveLine(line);
    }
  }

  /** Whether anything here can have been stored to since the checkpoint. */
  mayHaveChanged(start: number, end: number): boolean {
    const last = (end - 1) >> UNDO_LINE_SHIFT;
    for (let line = firstLineOver(start); line <= last; line++) {
      if (this.lineStates[line] !== LineState.Unsaved) return true;
    }
    return false;
  }

  /** These offsets have been marked in the code map. */
  noteCode(start: number, end: number): void {
    const { lineStates } = this;
    for (let line = firstLineOver(start); line <= (end - 1) >> UNDO_LINE_SHIFT; line++) {
      if (lineStates[line] === LineState.Free) lineStates[line] = LineState.Saved;
    }
  }

  /** Makes room in a log that is full. */
  readonly spill = (): void => {
    if (!this.isKeeping) return this.empty();
    this.overflow.push(this.words.slice(this.log, this.log + UNDO_LOG_BYTES / 4));
    this.words[this.fill] = 0;
  };

  private saveLine(line: number): void {
    const { words, fill } = this;
    if (words[fill] === UNDO_LOG_BYTES) this.spill();
    const entry = this.log + (words[fill] >> 2);
    const first = line << (UNDO_LINE_SHIFT - 2);
    words[entry] = line;
    words[fill] += UNDO_ENTRY_BYTES;
    if (this.isKeeping) {
      const from = this.ram + first;
      words.copyWithin(entry + ENTRY_DATA / 4, from, from + KEPT_BYTES / 4);
    }
    this.lineStates[line] = this.holdsCode(first) ? LineState.Saved : LineState.Free;
  }

  private holdsCode(firstWord: number): boolean {
    return this.code.proximity[firstWord] > CODE - KEPT_BYTES / 4;
  }

  private empty(): void {
    const { words, log, overflow } = this;
    this.clearStates(words, log, log + (words[this.fill] >> 2));
    words[this.fill] = 0;
    if (overflow.length === 0) return;
    for (const entries of overflow.splice(0)) this.clearStates(entries, 0, entries.length);
  }

  private clearStates(entries: Int32Array, from: number, end: number): void {
    for (let entry = from; entry < end; entry += UNDO_ENTRY_BYTES / 4) {
      this.lineStates[entries[entry]] = LineState.Unsaved;
      this.noteLine(entries[entry]);
    }
  }

  private noteLine(line: number): void {
    const start = line << UNDO_LINE_SHIFT;
    this.notePage(start);
    this.notePage(start + KEPT_BYTES - 1);
  }

  private restore(entries: Int32Array, from: number, end: number): void {
    const { words, ram } = this;
    for (let entry = end - UNDO_ENTRY_BYTES / 4; entry >= from; entry -= UNDO_ENTRY_BYTES / 4) {
      const first = entries[entry] << (UNDO_LINE_SHIFT - 2);
      const data = entry + ENTRY_DATA / 4;
      const length = Math.min(KEPT_BYTES / 4, this.ramEnd - ram - first);
      if (this.holdsCode(first)) this.findChangedCode(first, entries, data, length);
      if (entries === words) words.copyWithin(ram + first, data, data + length);
      else words.set(entries.subarray(data, data + length), ram + first);
    }
  }

  private findChangedCode(first: number, entries: Int32Array, data: number, length: number): void {
    for (let index = 0; index < length; index++) {
      const word = first + index;
      if (this.words[this.ram + word] === entries[data + index]) continue;
      if (this.code.proximity[word] === CODE) this.onCodeRestored(4 * word, 4 * word + 4);
    }
  }
}

/** The first line that reaches an offset, with its overhang. */
function firstLineOver(offset: number): number {
  return Math.max(0, offset - OVERHANG_BYTES) >> UNDO_LINE_SHIFT;
}
