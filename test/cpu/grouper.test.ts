import { describe, expect, it } from "vitest";
import { decodeBlock } from "../../src/cpu/decoder.js";
import { groupBlock } from "../../src/cpu/grouper/grouper.js";
import { load, ORIGIN, run } from "../support/run.js";

/** The groups of some straight code, each with its mnemonics as `text`. */
function groups(source) {
  const block = decodeBlock(load(source).machine.cpu, ORIGIN);
  if (block.at(-1).operation.mnemonic === "stopp") block.pop();
  return groupBlock(block, false).map((group) => {
    const members = block.slice(group.first, group.first + group.count);
    return { ...group, text: members.map(({ operation }) => operation.mnemonic).join(" ") };
  });
}

const lost = (source, cause) => groups(source).reduce((sum, { stalls }) => sum + stalls[cause], 0);

const SECTION_3_9_1 = `ldl 1; ldl 2; wsub; ldnl 15; ldl 3; ldl 4; wsub; ldnl 7; add
  ldl 5; ldl 6; wsub; stnl 1\n`;

describe("the grouper", () => {
  it("makes three groups of one cycle from the example of §3.9.1", () => {
    expect(groups(SECTION_3_9_1)).toMatchObject([
      { text: "ldl ldl wsub ldnl", cycles: 1 },
      { text: "ldl ldl wsub ldnl add", cycles: 1 },
      { text: "ldl ldl wsub stnl", cycles: 1 },
    ]);
  });

  it("makes the ten groups of table 6.2", () => {
    const table = [
      "ldc 0; stl 1",
      "ldc #24; stl 2",
      "ldl 1; ldl 2; add",
      "stl 3",
      "ldl 1; ldl 2; add",
      "ldl 3; add; stl 4",
      "ldl 5; ldnl 3; ldl 6; ldnl 4; add",
      "ldl 7; stnl 0",
      "ldl 8; ldl 5; wsub; ldnl 0",
      "ldl 9; ldl 6; wsub; stnl 0",
    ];
    const expected = table.map((row) => ({ text: row.replace(/ #?\d+|;/g, ""), cycles: 1 }));
    expect(groups(table.join("\n"))).toMatchObject(expected);
  });

  // The two orders of x := a + (b + c), as `be/gen4.c` of the occam compiler groups them.
  it.each([
    ["ldl 1; ldl 2; ldl 3; add; add; stl 4", ["ldl ldl", "ldl add", "add stl"]],
    ["ldl 2; ldl 3; add; ldl 1; add; stl 4", ["ldl ldl add", "ldl add stl"]],
  ])("groups %s as INMOS's compiler expects", (source, texts) => {
    expect(groups(source).map(({ text }) => text)).toEqual(texts);
  });

  it.each(["gt; eqc 0", "gtu; eqc 0", "diff; eqc 0", "diff; eqc 0; eqc 0", "eqc 5; eqc 0"])(
    "gives the comparison %s one cycle (table 7.1)",
    (comparison) => {
      expect(groups(`ldl 1; ldl 2; ${comparison}; stl 3`)).toMatchObject([{ cycles: 1 }]);
    },
  );

  it.each([
    ["ldl 1; ldl 2; gt; eqc 1", 3, "ALU busy"],
    ["ldl 1; ldl 2; add; eqc 0", 3, "ALU busy"],
    ["ldl 1; gt; ldl 2; eqc 0", 3, "ALU busy"],
    ["ldl 1; ldl 2; ldl 3", 2, "local stage full"],
    ["ldnlp 1; ldl 1; ldnlp 1; ldl 2; ldnlp 1", 4, "address stage full"],
    ["ldlp 1; fpldnldb; ldlp 3; fpldnlsn", 3, "read stage full"],
    ["ldl 1; adc 1; adc 1", 2, "ALU busy"],
    ["ldl 1; adc 1; fpadd", 2, "ALU busy"],
    ["ldl 1; ldnl 0; ldnl 0", 2, "needs a result"],
    ["ldc #12345; ldl 1; adc #123", 2, "group full"],
    ["ldl 1; stl 2; ldl 3", 2, "store"],
    ["ldl 1; eqc 0; cj 0", 3, "jump"],
    ["ldl 1; runp; ldl 2", 2, "microcode"],
    ["fprz; fpadd", 2, "end of block"],
  ])("ends the first group of %s after %i instructions: %s", (source, count, endedBy) => {
    expect(groups(source)[0]).toMatchObject({ count, endedBy });
  });
});

describe("a stack conflict (table 6.4)", () => {
  const producers = { 0: "ldc 0", 1: "ldl 1; ldnlp 1", 2: "ldl 1; ldnl 0", 3: "ldl 1; adc 1" };
  const consumers = { ldnlp: 1, wsub: 1, bsub: 1, ldnl: 1, ls: 1, lb: 1, not: 3, cj: 4, stl: 4 };
  const pairs = Object.entries(producers).flatMap(([n, producer]) =>
    Object.entries(consumers).map(([name, m]) => {
      const consumer = ["ldnlp", "ldnl", "cj", "stl"].includes(name) ? `${name} 0` : name;
      return [producer, consumer, Math.max(n - m, 0)];
    }),
  );

  it.each(pairs)("between %s and %s costs %i", (producer, consumer, cycles) => {
    expect(lost(`${producer}; ${consumer}`, "stack conflict")).toBe(cycles);
  });

  it("costs a cycle less for each group in between", () => {
    const between = (count) => `ldl 1; adc 1; ${"ldl 2; stl 3; ".repeat(count)} ldnl 0`;
    // The first `ldl 2; stl 3` joins the producer's group.
    expect([1, 2, 3].map((count) => lost(between(count), "stack conflict"))).toEqual([2, 1, 0]);
  });
});

describe("a load/store conflict (§6.2)", () => {
  it.each([
    ["stl 1; ldl 1; ldnl 0", 2],
    ["stl 1; stl 2; ldl 1; ldnl 0", 1],
    ["stl 1; stl 2; stl 3; ldl 1; ldnl 0", 0],
    ["stl 1; ldl 1; adc 1", 0],
    ["stl 1; ldl 2; ldnl 0", 0],
    ["stl 1; ajw -2; ldl 3; ldnl 0", 2],
    ["ldlp 1; stnl 1; ldl 2; ldnl 0", 2],
    ["ldl 4; stnl 1; ldl 4; ldnl 2; ldl 5; wsub", 0],
  ])("in %s costs %i", (source, cycles) => {
    expect(lost(source, "load/store conflict")).toBe(cycles);
  });
});

describe("the fetch", () => {
  it("holds long code to four bytes a cycle, and splits no group between blocks", () => {
    const timed = (copies) =>
      run(`ldc DATA; stl 2; ldc DATA; stl 4; ldc DATA; stl 6\n${SECTION_3_9_1.repeat(copies)}`);
    const [short, long] = [timed(100), timed(500)];
    expect(long.machine.cpu.groups - short.machine.cpu.groups).toBe(3 * 400);
    expect((long.cycles - short.cycles) / ((13 * 400) / 4)).toBeGreaterThanOrEqual(1);
    expect((long.cycles - short.cycles) / ((13 * 400) / 4)).toBeLessThan(1.05);
  });

  // From 32 bytes, each group of 8 leaves 4 fewer, so seven go before the first must wait.
  it("runs at most 32 bytes ahead", () => {
    expect(lost(`crcword; stl 2; ${"ldc #1234567; stl 1\n".repeat(10)}`, "fetch")).toBe(10 - 7);
  });

  it("catches up during a long operation", () => {
    const wide = "ldc #1234567; stl 1\n".repeat(4);
    expect(lost(wide, "fetch")).toBe(3);
    expect(lost(`crcword; stl 2; ${wide}`, "fetch")).toBe(0);
  });
});
