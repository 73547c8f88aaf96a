/**
 * The main cache (chapter 9): four fully associative banks, write-back, with random replacement.
 * It holds tags and not data, which is always up to date in memory. So that invalidating can lose
 * a write, it keeps instead what each dirty word held when it was last clean.
 */

import { ShallowCopy } from "../base/shallow-copy.js";
import { section } from "../base/state.js";
import { checked, COUNT, each, integer, TIME, WORD } from "../base/state-kinds.js";
import type { Memory } from "../chip/memory.js";
import type { ExternalBus } from "../pmi/external-bus.js";
import type { Bank } from "../pmi/pmi.js";
import { LineLog } from "./line-log.js";
import { addressOfTag, bankOf, CACHE_BANKS, LINE_BYTES, LINES, NO_TAG } from "./lines.js";
import { MAX_TAG, ROWS, tagAt } from "./lines.js";

const NO_LINE = -1;

/** Between the cache and the pins, a miss spends a cycle in the PMI's analyzer (§9.3.1). */
const ANALYZER_CYCLES = 1;

/** A guess: the manual does not give the generator of the replace pointers (§9.2.3). */
const SEEDS = [0x2545f491, 0x1b873593, 0x3c6ef372, 0x510e527f];

const ALL_DIRTY = 0xf;
const LINE_SHIFT = 4;

export enum CacheOutcome {
  Hit,
  Miss,
  Uncached,
}

export class MainCache {
  /**
   * By tag, for main memory: 0 if it is not in the cache, or else the line's number plus one, above
   * its four dirty bits. So one load tells a hit, and whether a write changes anything.
   */
  readonly directory: Uint16Array;
  /** Of the last `access`. One that waits for a line already on its way is a hit. */
  outcome = CacheOutcome.Hit;
  writeBacks = 0;
  private readonly farDirectory = new Map<number, number>();
  private readonly tags = new Int32Array(LINES).fill(NO_TAG);
  /** A locked line is never written back, so it is marked all dirty and writes pass it by. */
  private readonly dirty = new Uint8Array(LINES);
  private readonly isLocked = new Uint8Array(LINES);
  private readonly cleanWords = new Int32Array((LINES * LINE_BYTES) / 4);
  /** By bank: the line that is kept ready for the next miss (§9.3.3). */
  private readonly empty = new Int32Array(CACHE_BANKS).fill(NO_LINE);
  private readonly freeRows = new Int32Array(CACHE_BANKS).fill(ROWS);
  private readonly random = Int32Array.from(SEEDS);
  /** The line that was last refilled stays out of the directory until it is known to be whole. */
  private filling = NO_LINE;
  private filledAt = 0;
  /** Made for the first checkpoint. */
  private kept: { readonly lines: LineLog; readonly rest: ShallowCopy } | undefined = undefined;

  constructor(
    private readonly memory: Memory,
    private readonly bus: ExternalBus,
    private readonly bankAt: (address: number) => Bank | undefined,
  ) {
    this.directory = new Uint16Array(memory.bytes.length / LINE_BYTES);
  }

  /** Returns the cycles for which the port waits. For a write, `old` is what the word held. */
  access(address: number, bytes: number, isWrite: boolean, old: number, now: number): number {
    let line = this.lineAt(address);
    let doneAt = now;
    this.outcome = CacheOutcome.Hit;
    if (line === NO_LINE) {
      const bank = this.bankAt(address);
      // An access that no bank decodes has halted the processor.
      if (!bank) return 0;
      if (!bank.isCacheable || this.freeRows[bankOf(tagAt(address))] === 0) {
        this.outcome = CacheOutcome.Uncached;
        const transfers = Math.ceil(bytes / bank.portBytes);
        this.bus.access(bank, address, isWrite, transfers, now + ANALYZER_CYCLES);
        return this.bus.freeAt - now;
      }
      this.outcome = CacheOutcome.Miss;
      doneAt = this.refill(bank, address, now + ANALYZER_CYCLES);
      line = this.filling;
    } else if (line === this.filling) {
      doneAt = Math.max(now, this.filledAt);
      this.finishFilling();
    }
    if (isWrite) this.markDirty(line, (address >> 2) & 3, old);
    return doneAt - now;
  }

  lineAt(address: number): number {
    const tag = tagAt(address);
    if (this.filling !== NO_LINE && this.tags[this.filling] === tag) return this.filling;
    const entry = tag < this.directory.length ? this.directory[tag] : this.farDirectory.get(tag);
    return ((entry ?? 0) >> LINE_SHIFT) - 1;
  }

  /** The address of a line that is valid and is not RAM. */
  addressIn(line: number): number | undefined {
    const isCached = line >= 0 && line < LINES && this.tags[line] !== NO_TAG;
    return isCached && !this.isLocked[line] ? addressOfTag(this.tags[line]) : undefined;
  }

  /** Writes a line's dirty words out (§9.3.4). Returns when the last write begins, if any does. */
  flush(line: number, now: number): number | undefined {
    const dirty = this.dirty[line];
    if (dirty === 0) return undefined;
    this.kept?.lines.save(line);
    this.dirty[line] = 0;
    this.publish(line);
    const address = addressOfTag(this.tags[line]);
    const bank = this.bankAt(address);
    if (!bank) return undefined;
    this.writeBacks++;
    this.bus.access(bank, address, true, writeTransfers(dirty, bank.portBytes), now);
    return this.bus.freeAt - bank.cas;
  }

  /** Drops a line, and with it the writes that have not reached external memory. */
  invalidate(line: number): void {
    const address = addressOfTag(this.tags[line]);
    for (let word = 0; word < 4; word++) {
      const isLost = this.dirty[line] & (1 << word) && this.memory.offsetOf(address) >= 0;
      if (isLost) this.memory.storeWord(address + 4 * word, this.cleanWords[4 * line + word]);
    }
    this.drop(line);
  }

  /** Forgets every line that is not locked. */
  discard(): void {
    for (let line = 0; line < LINES; line++) if (!this.isLocked[line]) this.drop(line);
  }

  lock(line: number, tag: number, now: number): void {
    const copy = this.lineAt(addressOfTag(tag));
    if (copy !== NO_LINE) this.evict(copy, now);
    this.evict(line, now);
    if (this.empty[bankOf(line)] === line) this.empty[bankOf(line)] = NO_LINE;
    this.freeRows[bankOf(line)]--;
    this.isLocked[line] = 1;
    this.tags[line] = tag;
    this.dirty[line] = ALL_DIRTY;
    this.publish(line);
  }

  unlock(line: number): void {
    this.freeRows[bankOf(line)]++;
    this.isLocked[line] = 0;
    this.drop(line);
  }

  /** Takes a checkpoint. No line may be locked or unlocked before it is undone. */
  mark(): void {
    const { tags, dirty, cleanWords } = this;
    this.kept ??= {
      lines: new LineLog({ tags, dirty, cleanWords }),
      rest: new ShallowCopy([this], [this.empty, this.random]),
    };
    this.kept.lines.mark();
    this.kept.rest.save();
  }

  undo(): void {
    if (!this.kept) return;
    const { lines, rest } = this.kept;
    const { tags } = this;
    for (const line of lines.changed) if (tags[line] !== NO_TAG) this.enter(tags[line], 0);
    lines.undo();
    rest.restore();
    for (const line of lines.changed) if (tags[line] !== NO_TAG) this.publish(line);
  }

  /** Works out the directories, and the rows that are free, from the lines. */
  reindex(): void {
    this.directory.fill(0);
    this.farDirectory.clear();
    this.freeRows.fill(ROWS);
    for (let line = 0; line < LINES; line++) {
      this.freeRows[bankOf(line)] -= this.isLocked[line];
      if (this.tags[line] !== NO_TAG) this.publish(line);
    }
  }

  /** The missed word comes first (table 9.2). Returns when it has. */
  private refill(bank: Bank, address: number, now: number): number {
    const { bus, empty } = this;
    const tag = tagAt(address);
    const cacheBank = bankOf(tag);
    this.finishFilling();
    const line = empty[cacheBank] === NO_LINE ? this.makeRoom(cacheBank, now) : empty[cacheBank];
    const start = bus.access(bank, address, false, LINE_BYTES / bank.portBytes, now);
    this.kept?.lines.save(line);
    this.filledAt = bus.freeAt;
    this.filling = line;
    empty[cacheBank] = this.freeRows[cacheBank] > 1 ? this.makeRoom(cacheBank, now) : NO_LINE;
    this.tags[line] = tag;
    return start + Math.ceil(4 / bank.portBytes) * bank.cas;
  }

  /** Empties a line of a bank, chosen at random whether it is valid or not. */
  private makeRoom(cacheBank: number, now: number): number {
    let bits = this.random[cacheBank];
    let line: number;
    do {
      bits ^= bits << 13;
      bits ^= bits >>> 17;
      bits ^= bits << 5;
      line = (bits >>> 24) * CACHE_BANKS + cacheBank;
    } while (this.isLocked[line] || line === this.filling);
    this.random[cacheBank] = bits;
    this.evict(line, now);
    return line;
  }

  private evict(line: number, now: number): void {
    this.flush(line, now);
    this.drop(line);
  }

  private markDirty(line: number, word: number, old: number): void {
    if (this.dirty[line] & (1 << word)) return;
    this.kept?.lines.save(line);
    this.dirty[line] |= 1 << word;
    this.cleanWords[4 * line + word] = old;
    this.publish(line);
  }

  private finishFilling(): void {
    const { filling } = this;
    if (filling === NO_LINE) return;
    this.kept?.lines.save(filling);
    this.filling = NO_LINE;
    this.publish(filling);
  }

  private drop(line: number): void {
    if (this.tags[line] === NO_TAG) return;
    this.kept?.lines.save(line);
    if (line === this.filling) this.filling = NO_LINE;
    this.enter(this.tags[line], 0);
    this.tags[line] = NO_TAG;
    this.dirty[line] = 0;
  }

  private publish(line: number): void {
    if (line === this.filling) return;
    this.enter(this.tags[line], ((line + 1) << LINE_SHIFT) | this.dirty[line]);
  }

  private enter(tag: number, entry: number): void {
    if (tag < this.directory.length) this.directory[tag] = entry;
    else if (entry === 0) this.farDirectory.delete(tag);
    else this.farDirectory.set(tag, entry);
  }
}

/** Only dirty words are written, or on a 64-bit port dirty pairs of them (table 9.4). */
function writeTransfers(dirty: number, portBytes: number): number {
  if (portBytes === 8) return +((dirty & 0b0011) !== 0) + +((dirty & 0b1100) !== 0);
  const words = (dirty & 1) + ((dirty >> 1) & 1) + ((dirty >> 2) & 1) + (dirty >> 3);
  return (4 * words) / portBytes;
}

const LINE = integer(NO_LINE, LINES - 1);

export const MAIN_CACHE = section(
  MainCache,
  "main cache",
  1,
  {
    tags: ["tags", each(integer(NO_TAG, MAX_TAG))],
    dirty: ["dirtyWords", each(integer(0, ALL_DIRTY))],
    isLocked: ["locked", each(integer(0, 1))],
    cleanWords: ["cleanWords", each(WORD)],
    empty: ["emptyLines", each(LINE)],
    random: ["replacePointers", each(checked(WORD, "other than 0", (bits) => bits !== 0))],
    filling: ["filling", LINE],
    filledAt: ["filledAt", TIME],
    writeBacks: ["writeBacks", COUNT],
  },
  { afterLoad: (cache) => cache.reindex() },
);
