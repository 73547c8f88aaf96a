/**
 * Runs through the journal for as long as the main cache has nothing to change. On the way it keeps
 * the workspace cache (§3.2), and finds the cycles in which two ports want one bank (§9.3.2).
 *
 * Every access of a run passes through `scan`, so that is one loop over local variables, with its
 * constants in enums and its helpers written out: a bundle's other constants are loaded at each use.
 */

import { section } from "../base/state.js";
import { WORD } from "../base/state-kinds.js";
import { EntryKind, EntryField } from "../chip/journal.js";

enum Bytes {
  Entry = 4,
  WorkspaceCache = 128,
  /** `call` stores this much below Wptr, and then moves it. */
  CallFrame = 16,
}

enum Groups {
  /** A write is in the fifth stage while the third loads for a later group (§3.9). */
  WriteDelay = 2,
  /** Sets the groups of one block apart from those of the last. */
  Block = 512,
}

/** The parts of a journal entry's first word. */
enum Mark {
  Kind = 0xf,
  GroupShift = 4,
  Group = 0xff,
  BytesShift = 12,
}

/** The parts of an address (table 9.1). */
enum Bits {
  MostNeg = -0x80000000,
  LineShift = 4,
  WithinLine = 0xf,
  Bank = 0x30,
  AboveBankShift = 6,
}

export class HitScanner {
  /** The workspace cache: bit n is set if it holds the word n above `wptr`. */
  valid = 0;
  /** Since `begin`. Fetches are counted in lines. */
  workspaceHits = 0;
  workspaceMisses = 0;
  fetches = 0;
  reads = 0;
  writes = 0;
  conflicts = 0;
  private wptr = 0;
  private firstGroup = 0;
  /** The group of the last read, how many reads it has made, and the address. */
  private readGroup = -1;
  private groupReads = 0;
  private readAddress = 0;
  /** The last few writes, each as its cycle and its bank. */
  private readonly recentWrites = new Int32Array(4);

  constructor(
    private readonly directory: Uint16Array,
    private readonly displacement: (address: number) => number,
  ) {}

  begin(): void {
    const { recentWrites } = this;
    this.workspaceHits = this.workspaceMisses = this.conflicts = 0;
    this.fetches = this.reads = this.writes = this.firstGroup = 0;
    this.readGroup = recentWrites[0] = recentWrites[1] = recentWrites[2] = recentWrites[3] = -1;
  }

  /** Returns the index of the next entry that the main cache must see, or `end`. */
  scan(entries: Int32Array, from: number, end: number): number {
    const { directory, recentWrites } = this;
    const tags = directory.length;
    let valid = this.valid | 0;
    let wptr = this.wptr | 0;
    let hits = 0;
    let at = from | 0;
    for (; at < end; at = (at + Bytes.Entry) | 0) {
      const mark = entries[at];
      const address = entries[(at + EntryField.Address) | 0];
      const kind = mark & Mark.Kind;
      if (kind === EntryKind.Fetch) {
        this.firstGroup = (this.firstGroup + Groups.Block) | 0;
        let tag = (address ^ Bits.MostNeg) >>> Bits.LineShift;
        const span = (address & Bits.WithinLine) + (mark >>> Mark.BytesShift) - 1;
        const last = (tag + (span >> Bits.LineShift)) | 0;
        this.fetches = (this.fetches + last - tag + 1) | 0;
        if (last >= tags) break;
        while (tag <= last && directory[tag] !== 0) tag = (tag + 1) | 0;
        if (tag <= last) break;
        continue;
      }
      if (kind <= EntryKind.LocalWrite) {
        let base = entries[(at + EntryField.Wptr) | 0];
        let offset = (address - base) | 0;
        if ((offset & -Bytes.WorkspaceCache) !== 0) {
          offset = this.logicalOffset(offset, base) | 0;
          if (kind === EntryKind.LocalWrite && offset < 0 && offset >= -Bytes.CallFrame) {
            base = (base - Bytes.CallFrame) | 0;
            offset = (offset + Bytes.CallFrame) | 0;
          }
        }
        if (base !== wptr) {
          valid = roll(valid, (base - wptr) >> 2);
          wptr = base;
        }
        if ((offset & -Bytes.WorkspaceCache) === 0) {
          const word = 1 << (offset >> 2);
          if (kind === EntryKind.LocalRead) {
            if ((valid & word) !== 0) {
              hits = (hits + 1) | 0;
              continue;
            }
            this.workspaceMisses++;
          }
          valid |= word;
        }
      } else if (kind === EntryKind.Switch) {
        valid = 0;
        continue;
      }

      const tag = (address ^ Bits.MostNeg) >>> Bits.LineShift;
      const entry = tag < tags ? directory[tag] : 0;
      const group = (this.firstGroup + ((mark >> Mark.GroupShift) & Mark.Group)) | 0;
      const isWrite = (kind & 1) === 0;
      if (isWrite) {
        const cycle = (group + Groups.WriteDelay) | 0;
        recentWrites[cycle & 3] = (cycle << Bits.AboveBankShift) | (address & Bits.Bank);
        this.writes = (this.writes + 1) | 0;
        if ((entry & (1 << ((address >> 2) & 3))) === 0) break;
        continue;
      }
      if (recentWrites[group & 3] === ((group << Bits.AboveBankShift) | (address & Bits.Bank))) {
        recentWrites[group & 3] = -1;
        this.conflicts++;
      }
      if (group !== this.readGroup) {
        this.readGroup = group;
        this.groupReads = 1;
      } else if (this.groupReads++ === 1 && this.meetsLastRead(address)) this.conflicts++;
      this.readAddress = address;
      this.reads = (this.reads + 1) | 0;
      if (entry === 0) break;
    }
    this.valid = valid;
    this.wptr = wptr;
    this.workspaceHits += hits;
    return at;
  }

  /** For the second of a group's two load ports. A run of words has a cycle for each already. */
  private meetsLastRead(address: number): boolean {
    const { readAddress } = this;
    return (address - readAddress) >>> 0 > 4 && ((address ^ readAddress) & Bits.Bank) === 0;
  }

  /** A P-process's Wptr is logical, and the addresses of its locals are physical. */
  private logicalOffset(offset: number, wptr: number): number {
    const logical = (offset - this.displacement(wptr)) | 0;
    return Math.abs(logical) < Math.abs(offset) ? logical : offset;
  }
}

/** Words that roll out of the workspace cache are lost, and those that roll in are not valid. */
function roll(valid: number, wordsUp: number): number {
  if (Math.abs(wordsUp) >= Bytes.WorkspaceCache / 4) return 0;
  return wordsUp > 0 ? (valid >>> wordsUp) | 0 : valid << -wordsUp;
}

/** The rest lasts only for one batch. */
export const WORKSPACE_CACHE = section(HitScanner, "workspace cache", 1, {
  valid: ["valid", WORD],
  wptr: ["Wptr", WORD],
});
