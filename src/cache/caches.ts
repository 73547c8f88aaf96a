/** Turns the journal into stalls: those of the two caches' hits, and those of their misses. */

import { ShallowCopy } from "../base/shallow-copy.js";
import { section } from "../base/state.js";
import { COUNT, each, TIME, unhashed } from "../base/state-kinds.js";
import {
  bytesOf,
  EntryKind,
  kindOfTag,
  ENTRY_WORDS,
  EntryField,
  type JournalReader,
} from "../chip/journal.js";
import { EXTERNAL_BUS, type ExternalBus } from "../pmi/external-bus.js";
import { HitScanner, WORKSPACE_CACHE } from "./hit-scanner.js";
import { CACHE_BANKS, LINE_BYTES } from "./lines.js";
import { CacheOutcome, MAIN_CACHE, type MainCache } from "./main-cache.js";
import type { HitCounts, MemoryStalls, MemoryStatistics } from "./statistics.js";

/** Guesses: a first read of a local waits for the main cache, as does the loser of a bank. */
const WORKSPACE_MISS_CYCLES = 1;
const BANK_CONFLICT_CYCLES = 1;

/** Entries carry no time, and are taken as evenly spaced. Wider gaps than this were idleness. */
const MAX_CYCLES_AN_ENTRY = 16;

enum Port {
  Fetch,
  Read,
  Write,
}

export class Caches implements JournalReader {
  readonly canUndo = true;
  readonly stalls: MemoryStalls = {
    workspaceMiss: 0,
    bankConflict: 0,
    fetchMiss: 0,
    readMiss: 0,
    writeMiss: 0,
    uncached: 0,
    cacheInstruction: 0,
  };
  private readonly scanner: HitScanner;
  /** When the last batch ended, with its stalls. */
  private endedAt = 0;
  /** Cycles of the banks' time that the VCP has had since then. */
  private vcpCycles = 0;
  private workspaceHits = 0;
  private workspaceMisses = 0;
  /** By `Port`. */
  private readonly accesses = new Float64Array(3);
  private readonly misses = new Float64Array(3);
  private readonly uncached = new Float64Array(3);
  /** Made for the first checkpoint. */
  private kept: ShallowCopy | undefined = undefined;

  /** `displacement` tells how far a P-process's logical address is from its physical one. */
  constructor(
    readonly main: MainCache,
    private readonly bus: ExternalBus,
    displacement: (address: number) => number,
  ) {
    this.scanner = new HitScanner(main.directory, displacement);
  }

  get statistics(): MemoryStatistics {
    const { accesses, misses, uncached, bus } = this;
    const counts = (port: Port): HitCounts => ({
      hits: accesses[port] - misses[port] - uncached[port],
      misses: misses[port],
    });
    return {
      workspace: { hits: this.workspaceHits, misses: this.workspaceMisses },
      fetch: counts(Port.Fetch),
      read: counts(Port.Read),
      write: counts(Port.Write),
      uncached: uncached[Port.Fetch] + uncached[Port.Read] + uncached[Port.Write],
      writeBacks: this.main.writeBacks,
      page: { hits: bus.pageHits, misses: bus.pageMisses },
      refreshes: bus.refreshes,
      stalls: { ...this.stalls },
    };
  }

  read(entries: Int32Array, end: number, now: number): number {
    const { scanner } = this;
    const elapsed = Math.max(0, now - this.endedAt);
    const pace = Math.min(elapsed / end, MAX_CYCLES_AN_ENTRY / ENTRY_WORDS);
    let waited = 0;
    scanner.begin();
    let at = scanner.scan(entries, 0, end);
    while (at < end) {
      const time = Math.floor(now - (end - at) * pace) + waited + this.hitStalls();
      waited += this.serve(entries, at, time);
      at = scanner.scan(entries, at + ENTRY_WORDS, end);
    }
    const stall = waited + this.hitStalls() + this.yieldToVcp(elapsed);
    this.count();
    this.endedAt = now + stall;
    return stall;
  }

  /**
   * Passes one word of a message through the cache for the VCP, which shares its lines, its banks
   * and the external bus (§9.3.2). For a write, give what the word held. Returns the VCP's wait.
   */
  serveVcp(address: number, now: number, old?: number): number {
    this.vcpCycles++;
    return this.main.access(address, 4, old !== undefined, old ?? 0, now);
  }

  /** Takes a checkpoint of the caches and the external bus. */
  mark(): void {
    const { bus } = this;
    this.kept ??= new ShallowCopy(
      [this, this.stalls, this.scanner, bus],
      [this.accesses, this.misses, this.uncached, bus.prechargedAt],
    );
    this.kept.save();
    this.main.mark();
  }

  undo(): void {
    this.kept?.restore();
    this.main.undo();
  }

  /** The processor meets the VCP at a bank by chance, and at equal priority loses half the time. */
  private yieldToVcp(elapsed: number): number {
    if (this.vcpCycles === 0) return 0;
    const busyShare = Math.min(1, this.vcpCycles / (CACHE_BANKS * Math.max(elapsed, 1)));
    const lost = Math.round(((this.scanner.reads + this.scanner.writes) * busyShare) / 2);
    this.vcpCycles = 0;
    this.stalls.bankConflict += lost;
    return lost;
  }

  private hitStalls(): number {
    const { workspaceMisses, conflicts } = this.scanner;
    return workspaceMisses * WORKSPACE_MISS_CYCLES + conflicts * BANK_CONFLICT_CYCLES;
  }

  private count(): void {
    const { scanner, accesses, stalls } = this;
    this.workspaceHits += scanner.workspaceHits;
    this.workspaceMisses += scanner.workspaceMisses;
    accesses[Port.Fetch] += scanner.fetches;
    accesses[Port.Read] += scanner.reads;
    accesses[Port.Write] += scanner.writes;
    stalls.workspaceMiss += scanner.workspaceMisses * WORKSPACE_MISS_CYCLES;
    stalls.bankConflict += scanner.conflicts * BANK_CONFLICT_CYCLES;
  }

  private serve(entries: Int32Array, at: number, now: number): number {
    const mark = entries[at + EntryField.Tag];
    const address = entries[at + EntryField.Address];
    const kind = kindOfTag(mark);
    if (kind === EntryKind.Fetch) return this.fetch(address, bytesOf(mark), now);
    const isWrite =
      kind === EntryKind.Write || kind === EntryKind.LocalWrite || kind === EntryKind.DeviceWrite;
    const port = isWrite ? Port.Write : Port.Read;
    return this.access(port, address, bytesOf(mark), entries[at + EntryField.Datum], now);
  }

  /** Takes a block's code a word at a time, so it waits for the rest of a line that it missed. */
  private fetch(address: number, bytes: number, now: number): number {
    let stall = 0;
    for (let offset = -(address & 3); offset < bytes; offset += 4) {
      const word = (address + offset) | 0;
      stall += this.access(Port.Fetch, word, 4, 0, now + stall);
      const isLinesFirst = offset <= 0 || word % LINE_BYTES === 0;
      if (!isLinesFirst && this.main.outcome !== CacheOutcome.Hit) this.accesses[Port.Fetch]++;
    }
    return stall;
  }

  private access(port: Port, address: number, bytes: number, old: number, now: number): number {
    const { main, stalls } = this;
    const stall = main.access(address, bytes, port === Port.Write, old, now);
    if (main.outcome === CacheOutcome.Uncached) {
      this.uncached[port]++;
      stalls.uncached += stall;
      return stall;
    }
    if (main.outcome === CacheOutcome.Miss) this.misses[port]++;
    if (port === Port.Read) stalls.readMiss += stall;
    else if (port === Port.Write) stalls.writeMiss += stall;
    else stalls.fetchMiss += stall;
    return stall;
  }
}

export const CACHES = section(Caches, "caches", 1, {
  scanner: ["workspaceCache", WORKSPACE_CACHE],
  main: ["mainCache", MAIN_CACHE],
  bus: ["externalBus", EXTERNAL_BUS],
  // A pause while the processor is idle ends an empty batch, which moves these two.
  endedAt: ["endedAt", unhashed(TIME)],
  vcpCycles: ["vcpCycles", unhashed(COUNT)],
  workspaceHits: ["workspaceHits", COUNT],
  workspaceMisses: ["workspaceMisses", COUNT],
  accesses: ["accesses", each(COUNT)],
  misses: ["misses", each(COUNT)],
  uncached: ["uncached", each(COUNT)],
  stalls: {
    workspaceMiss: ["workspaceMissStalls", COUNT],
    bankConflict: ["bankConflictStalls", COUNT],
    fetchMiss: ["fetchMissStalls", COUNT],
    readMiss: ["readMissStalls", COUNT],
    writeMiss: ["writeMissStalls", COUNT],
    uncached: ["uncachedStalls", COUNT],
    cacheInstruction: ["cacheInstructionStalls", COUNT],
  },
});
