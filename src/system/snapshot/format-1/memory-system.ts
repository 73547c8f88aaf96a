/** The memory interface, the caches and the journal in format 1: see `ds-links.ts`. */

import type { Data } from "../../../base/state.js";
import { field } from "../../../pmi/fields.js";
import { PagedArray } from "./apply-changes.js";
import type { BuiltMemorySystem, BuiltTransputer } from "./as-built.js";
import { NEVER, stored } from "./ds-links.js";

const SEEDS = [0x2545f491, 0x1b873593, 0x3c6ef372, 0x510e527f];
const JOURNAL_WORDS = 3 * 1024 * 4;

interface OldBank {
  number: number;
  precharge: number;
  release: number;
}

/** The external bus may remember one of these as the last that it used. */
function oldBanks({ processor, memorySystem }: BuiltTransputer): OldBank[] {
  const { PMIConfigured, bootBankRemapped } = memorySystem.decoding;
  const { configuration } = processor;
  const banks = (PMIConfigured ? [0, 1, 2, 3] : []).map((number) => ({
    number,
    precharge: field(configuration[`TimingControl${number}`], "PrechargeTime"),
    release: field(configuration[`TimingControl${number}`], "BusReleaseTime"),
  }));
  const bootBank = PMIConfigured && bootBankRemapped ? banks[0] : { precharge: 0, release: 4 };
  const inUse = banks.filter(({ number }) => configuration[`Mask${number}`] !== 0);
  return [...inUse, { ...bootBank, number: 4 }];
}

function oldCaches({ mainCache }: NonNullable<BuiltMemorySystem["caches"]>) {
  const cache = {
    directory: new PagedArray(),
    farDirectory: new Map(),
    freeRows: new PagedArray(),
    outcome: 0,
    writeBacks: 0,
    tags: Int32Array.from(mainCache.tags),
    dirty: Uint8Array.from(mainCache.dirtyWords),
    isLocked: Uint8Array.from(mainCache.locked),
    cleanWords: new Int32Array(4096),
    empty: new Int32Array(4).fill(-1),
    random: Int32Array.from(SEEDS),
    filling: -1,
    filledAt: 0,
  };
  const stalls = {
    workspaceMiss: 0,
    bankConflict: 0,
    fetchMiss: 0,
    readMiss: 0,
    writeMiss: 0,
    uncached: 0,
    cacheInstruction: 0,
  };
  // Only the first two outlive a batch of the journal.
  const scanner = {
    valid: 0,
    wptr: 0,
    workspaceHits: 0,
    workspaceMisses: 0,
    fetches: 0,
    reads: 0,
    writes: 0,
    conflicts: 0,
    firstGroup: 0,
    readGroup: -1,
    groupReads: 0,
    readAddress: 0,
    recentWrites: new PagedArray(),
  };
  return {
    maintenance: { cache, stalls },
    scanner,
    endedAt: 0,
    vcpCycles: 0,
    workspaceHits: 0,
    workspaceMisses: 0,
    accesses: new Float64Array(3),
    misses: new Float64Array(3),
    uncached: new Float64Array(3),
  };
}

function oldJournal({ entries: words }: NonNullable<BuiltMemorySystem["journal"]>) {
  const entries = new Int32Array(JOURNAL_WORDS);
  entries.set(words);
  return { group: 0, isLocal: false, fill: Int32Array.of(4 * words.length), entries };
}

export function oldMemorySystem(built: BuiltTransputer) {
  const { decoding, caches, journal } = built.memorySystem;
  return {
    caches: caches && oldCaches(caches),
    journal: journal && oldJournal(journal),
    pmi: {
      isConfigured: decoding.PMIConfigured,
      isBootBankRemapped: decoding.bootBankRemapped,
      banks: oldBanks(built),
      refresh: {},
    },
    bus: {
      freeAt: 0,
      pageHits: 0,
      pageMisses: 0,
      refreshes: 0,
      refreshAt: caches?.externalBus.refreshAt ?? NEVER,
      last: undefined as OldBank | undefined,
      lastAddress: 0,
      wasRead: false,
      prechargedAt: new Float64Array(5),
    },
    internalRam: { tags: new PagedArray(), lines: new Map(decoding.lockedLines) },
  };
}

type OldMemorySystem = ReturnType<typeof oldMemorySystem>;

export function convertMemorySystem(old: OldMemorySystem): Data {
  const { pmi, internalRam, caches, bus, journal } = old;
  return stored("memory system", {
    decoding: {
      PMIConfigured: pmi.isConfigured,
      bootBankRemapped: pmi.isBootBankRemapped,
      lockedLines: [...internalRam.lines],
    },
    caches: caches && convertCaches(caches, bus),
    journal:
      journal &&
      stored("journal", {
        group: journal.group,
        isLocal: journal.isLocal,
        entries: [...journal.entries.subarray(0, journal.fill[0] >> 2)],
      }),
  });
}

function convertCaches(caches: ReturnType<typeof oldCaches>, bus: OldMemorySystem["bus"]): Data {
  const { maintenance, scanner, accesses, misses, uncached, ...counts } = caches;
  const { cache, stalls } = maintenance;
  const { last, prechargedAt, ...others } = bus;
  return stored("caches", {
    ...counts,
    ...Object.fromEntries(Object.entries(stalls).map(([name, count]) => [`${name}Stalls`, count])),
    accesses: [...accesses],
    misses: [...misses],
    uncached: [...uncached],
    workspaceCache: stored("workspace cache", { valid: scanner.valid, Wptr: scanner.wptr }),
    mainCache: stored("main cache", {
      tags: [...cache.tags],
      dirtyWords: [...cache.dirty],
      locked: [...cache.isLocked],
      cleanWords: [...cache.cleanWords],
      emptyLines: [...cache.empty],
      replacePointers: [...cache.random],
      filling: cache.filling,
      filledAt: cache.filledAt,
      writeBacks: cache.writeBacks,
    }),
    externalBus: stored("external bus", {
      ...others,
      prechargedAt: [...prechargedAt],
      lastBank: last && {
        number: last.number,
        PrechargeTime: last.precharge,
        BusReleaseTime: last.release,
      },
    }),
  });
}
