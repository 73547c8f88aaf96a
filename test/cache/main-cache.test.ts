import { describe, expect, it } from "vitest";
import { MOST_NEG } from "../../src/chip/words.js";
import { load } from "../support/run.js";
import { boardOf, FAR, set, sweep, timed } from "./support.js";

const KIB = 1024;
const engine = "jit";
const missesOf = (shape, options = {}) => timed(sweep(shape), { engine, ...options }).read.misses;

/** The share of reads that miss in ten passes, after sixty to settle. */
function settledMissRate(bytes, options = {}) {
  const [early, late] = [60, 70].map((passes) => missesOf({ bytes, stride: 16, passes }, options));
  return (late - early) / ((10 * bytes) / 16);
}

describe("a stride test", () => {
  it.each([4, 8, 16, 32, 64])("shows 16-byte lines at a stride of %i", (stride) => {
    expect(missesOf({ bytes: 4 * KIB, stride })).toBe((4 * KIB) / Math.max(stride, 16));
  });

  // With random replacement, a loop over twice the size misses at the rate m = 1 − exp(−2m): 0.797.
  it.each([
    { cache: "all", size: 16 * KIB },
    { cache: "half", size: 8 * KIB },
  ])("shows $size bytes when $cache is cache", ({ cache, size }) => {
    const board = boardOf({}, { cache });
    expect(settledMissRate(size - KIB, { board })).toBeLessThan(0.005);
    expect(settledMissRate(size + KIB, { board })).toBeGreaterThan(0.1);
    expect(settledMissRate(2 * size, { board })).toBeCloseTo(0.797, 1);
  });

  it("shows that a stride of 64 reaches one bank, a quarter of the lines", () => {
    const misses = missesOf({ bytes: 32 * KIB, stride: 64, passes: 20 });
    expect(misses / (20 * 512)).toBeCloseTo(0.797, 1);
  });
});

describe("the cost of a miss", () => {
  // The bus is idle again by the next read.
  const pause = "ldc 7; ldc 1; div; ldc 1; div; ldc 1; mul; ".repeat(12);
  const cost = (part, setUp = "") => {
    const stalls = [KIB, 2 * KIB].map((bytes) => {
      const source = `${setUp}\n${sweep({ bytes, stride: 16, pause })}`;
      return timed(source, { board: boardOf(part) }).stalls;
    });
    return (stalls[1].readMiss - stalls[0].readMiss) / (KIB / 16);
  };
  const dram = { kind: "dram", ras: 2, precharge: 4 };

  it.each([
    { part: { cas: 2 }, cycles: 1 + 2 },
    { part: { cas: 5, width: 64 }, cycles: 1 + 5 },
    { part: { cas: 3, width: 16 }, cycles: 1 + 2 * 3 },
    { part: { cas: 3, width: 8 }, cycles: 1 + 4 * 3 },
    { part: { cas: 3, waitStates: 4 }, cycles: 1 + 3 + 4 },
    { part: { ...dram, pageBytes: 8 * KIB }, cycles: 1 + 3 },
    { part: { ...dram, pageBytes: 16 }, cycles: 1 + 4 + 2 + 3 },
  ])("is the analyzer's cycle and the first word's: $part", ({ part, cycles }) => {
    expect(cost(part)).toBe(cycles);
  });

  it("follows a register that the program writes", () => {
    expect(cost({ cas: 2, waitStates: 5 }, set("TimingControl0", 9 << 18))).toBe(1 + 9);
  });

  it("is paid on a 64-bit port, which is cached whatever CacheMode says (§10.3.1)", () => {
    const board = boardOf({ width: 64, isCached: false });
    expect(missesOf({ bytes: KIB, stride: 4 }, { board })).toBe(KIB / 16);
  });

  it.each([
    { width: 32, act: "ldnl 0", transfers: 4 },
    { width: 32, act: "stnl 0", transfers: 4 + 1 },
    // Table 9.4: one write for each pair of words that is dirty.
    { width: 64, act: "stnl 0; ldc 1; ldl 0; stnl 1", transfers: 2 + 1 },
    { width: 64, act: "stnl 1; ldc 1; ldl 0; stnl 2", transfers: 2 + 2 },
  ])("is bound by a bus of $width when $act misses every time", ({ width, act, transfers }) => {
    const board = boardOf({ cas: 15, width });
    const [short, long] = [96, 128].map((size) =>
      timed(sweep({ bytes: size * KIB, stride: 16, act }), { board, engine }),
    );
    const cycles = (long.machine.cycles - short.machine.cycles) / ((32 * KIB) / 16);
    expect(cycles / (15 * transfers)).toBeCloseTo(1, 1);
  });
});

describe("the cache's banks", () => {
  const conflicts = (apart) =>
    timed(`ldc FAR; stl 0; ldl 0; j go; go: ldl 0; ldnl 0; ldl 0; ldnl ${apart}; add`).stalls;

  it("serve two loads in a cycle, unless both want the same one", () => {
    expect(conflicts(16).bankConflict - conflicts(4).bankConflict).toBe(1);
  });

  it("go to the VCP for half of the processor's accesses, when it wants them all", () => {
    const lost = (vcpWords) => {
      const source = `ldc ${FAR}; ldnl 0; `.repeat(20);
      const { machine } = load(source, { timing: "cycle", board: boardOf() });
      for (let word = 0; word < vcpWords; word++) machine.memorySystem.caches.serveVcp(FAR, 0);
      machine.run(10_000);
      return machine.memoryStatistics.stalls.bankConflict;
    };
    expect(Math.abs(lost(5000) - lost(1) - 20 / 2)).toBeLessThanOrEqual(1);
  });

  it("share their lines with the VCP", () => {
    const { caches } = timed("").machine.memorySystem;
    expect(caches.serveVcp(FAR, 10_000)).toBe(1 + 3);
    expect(caches.serveVcp(FAR + 4, 11_000)).toBe(0);
  });
});

describe("lines that are RAM", () => {
  const span = { bytes: 64 * KIB, stride: 16, passes: 2 };

  it("are all that there is with no cache, so other memory is uncached", () => {
    const board = boardOf({}, { cache: "none" });
    const reads = (address) => timed(`ldc ${address}; ldnl 0; `.repeat(8), { board }).read;
    expect(reads(MOST_NEG + 16 * KIB - 4)).toEqual({ hits: reads(FAR).hits + 8, misses: 0 });
  });

  it("stay when locked, whatever else is read", () => {
    const line = FAR - 16;
    const lock = [set("RamLineNumber", 200), set("RamAddress", line), set("DoAllocate", 1)];
    const extraMisses = (setUp) => {
      const source = `${setUp}; ldc ${line}; ldnl 0\n${sweep(span)}`;
      const [without, withRead] = ["ldc 0", "ldnl 0"].map(
        (last) => timed(`${source}; ldc ${line}; ${last}`, { engine }).read.misses,
      );
      return withRead - without;
    };
    expect(extraMisses(lock.join(";"))).toBe(0);
    expect(extraMisses("ldc 0")).toBe(1);
  });
});
