import { describe, expect, it } from "vitest";
import { ENGINES } from "../support/run.js";
import { FAR, set, timed } from "./support.js";

const put = (value, word = 0) => `ldc ${value}; ldc FAR; stnl ${word}`;
const at = (instruction) => `ldc FAR; ${instruction}`;
const everyLine = (instruction, lowest, highest, label = instruction + "s") => `
  ldc 0; stl 1
  ${label}: ldc ${highest}; ldc ${lowest}; ldl 1; ${instruction}; stl 1
  ldl 1; eqc 1024; cj ${label}\n`;

describe.each(ENGINES)("flushing and invalidating on the %s (§9.4)", (engine) => {
  const flushed = `${put(1)}; ${at("fdca")}; ${put(2)}; ${put(3)}`;
  const lock = `${set("RamAddress", "FAR")}; ${set("DoAllocate", 1)}`;

  it.each([
    ["ica loses what was not flushed", `${flushed}; ${at("ica")}`, 1, 3],
    ["fdca saves it", `${flushed}; ${at("fdca")}; ${at("ica")}`, 3, 3],
    ["another line is spared", `${flushed}; ldc FAR + 16; ica`, 3, 3],
    [
      "part of a word is lost too",
      `${put(1)}; ${at("fdca")}; ldc 1; ldc FAR + 1; sb; ${at("ica")}`,
      1,
      257,
    ],
    ["icl acts within its range", flushed + everyLine("icl", "FAR", "FAR"), 1, 3],
    ["and not outside it", flushed + everyLine("icl", "FAR + 16", "FAR + 999"), 3, 3],
    ["fdcl saves it", flushed + everyLine("fdcl", "FAR", "FAR") + at("ica"), 3, 3],
    ["a locked line is RAM", `${lock}; ${put(2)}; ${at("ica")}`, 2, 2],
  ])("%s", (_, source, cycle, fast) => {
    const read = (timing) =>
      timed(`${source}\nldc FAR; ldnl 0; stl 0`, { engine, timing }).local(0);
    expect(read("cycle")).toBe(cycle);
    expect(read("fast")).toBe(fast);
  });
});

describe("table 9.7, with three-cycle memory of 32 bits", () => {
  const clean = at("ldnl 0");
  const dirty = [0, 1, 2, 3].map((word) => put(1, word)).join(";");
  const settle = "ldc 50; stl 1; wait: ldl 1; adc -1; stl 1; ldl 1; eqc 0; cj wait; ldtimer";
  const cycles = (setUp, instruction, timing = "cycle") => {
    const before = `${setUp}; ${settle}`;
    const line = timed(before).machine.memorySystem.caches.main.lineAt(FAR);
    const operands = instruction.endsWith("a")
      ? "ldc 0; ldc 0; ldc FAR"
      : `ldc FAR; dup; ldc ${line}`;
    const [once, never] = [instruction, ""].map((last) => {
      const { machine, stalls } = timed(`${before}; ${operands}; ${last}`, { timing });
      const others = Object.values({ ...stalls, cacheInstruction: 0 });
      return others.reduce((cycles, stall) => cycles - stall, machine.cycles);
    });
    return once - never;
  };

  it.each([
    ["fdca", "ldc 0", 5],
    ["fdca", clean, 6],
    ["fdca", dirty, 14],
    ["fdcl", "ldc 0", 5],
    ["fdcl", clean, 8],
    ["fdcl", dirty, 17],
    ["ica", "ldc 0", 5],
    ["ica", clean, 8],
    ["icl", "ldc 0", 5],
    ["icl", clean, 8],
  ])("%s after %s takes %i", (instruction, setUp, expected) => {
    expect(cycles(setUp, instruction)).toBe(expected);
  });

  it("gives the least time under fast timing", () => {
    expect(cycles(dirty, "fdca", "fast")).toBe(5);
  });
});
