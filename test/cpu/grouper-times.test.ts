import { describe, expect, it } from "vitest";
import { DIFFERENCES, measure, TABLE_7_1, TABLE_7_2, TABLE_7_3 } from "../../bench/manual-times.js";
import { peakMflops, peakMips } from "../../bench/peak-loops.js";
import { pushReals } from "../../bench/stopwatch.js";
import { ENGINES, run } from "../support/run.js";

const BIG = "#7FFFFFFF";
const singles = (...values) => pushReals("sn", ...values);
const doubles = (...values) => pushReals("db", ...values);

/** What comes first, the instruction, and the cycles of its group. */
const CASES = [
  // Table 6.3.
  ["ldc 1; ldc 255", "prod", 2],
  [`ldc 1; ldc ${BIG}`, "prod", 5],
  ["ldc 1; ldc -255", "mul", 2],
  [`ldc 1; ldc ${BIG}`, "mul", 5],
  ["ldc 1; ldc 2", "div", 5],
  [`ldc ${BIG}; ldc 1`, "div", 12],
  ["ldc 1; ldc 2", "rem", 6],
  [`ldc ${BIG}; ldc 1`, "rem", 13],
  ["ldc 0; ldc 1; ldc 1", "lmul", 3],
  ["ldc 0; ldc 1; ldc -1", "lmul", 6],
  ["ldc 0; ldc 1; ldc 1", "ldiv", 15],
  ["ldc 0; ldc 1; ldc 40", "lshr", 2],
  ["ldc 0; ldc 1; ldc 40", "lshl", 2],
  ["", "crcbyte", 4],
  ["", "crcword", 16],
  ...Object.entries({ fpadd: [2, 2], fpsub: [2, 2], fpmul: [2, 3], fpdiv: [8, 15] }).flatMap(
    ([code, [single, double]]) => [
      [singles("3.0", "2.0"), code, single],
      [doubles("3.0", "2.0"), code, double],
      // §6.3.
      [doubles("0.0", "2.0"), code, 1],
      [singles("3.0", "inf"), code, 1],
      [doubles("nan", "2.0"), code, 1],
    ],
  ),
  [`${doubles("3.0")}; ldlp 10`, "fpldnlmuldb", 3],
  // Two cycles for each denormal operand or result.
  [singles("1e-40", "1.0"), "fpadd", 2 + 2],
  [singles("1e-40", "1e-40"), "fpadd", 2 + 6],
  [singles("2e-38", "1.5e-38"), "fpsub", 2 + 2],
  [doubles("1e-160", "1e-160"), "fpmul", 3 + 2],
  [doubles("1e-310", "1e300"), "fpmul", 3 + 2],
  [doubles("1e-310", "2.0"), "fpdiv", 15 + 4],
  [doubles("1e-310", "2.0"), "fpgt", 2 + 2],
  [singles("1e-40"), "fpint", 2],
  // Table 6.5, with the cycle of the group itself.
  ["", "j end; ajw 0", 1 + 2],
  ["ldc 0", "cj end; ajw 0", 1 + 4],
  ["ldc 1", "cj end; ajw 0", 1],
  ["ldc 2; stl 1; ldlp 0; ldc 0", "lend", 1 + 2],
  ["ldc 1; stl 1; ldlp 0; ldc 0", "lend", 1 + 5],
  ["", "call end; ajw 0", 1 + 3],
  ["ldpi end; stl 0", "ret", 1 + 2],
];

const T9000_CASES = [
  [singles("2.0"), "fpsqrt", 8],
  [doubles("2.0"), "fpsqrt", 15],
  [doubles("1e-310"), "fpsqrt", 15 + 2],
  [singles("3.0", "2.0"), "fprem", 5],
  [singles("2e-38", "1.5e-38"), "fprem", 5],
  [singles("3e38", "1e-45"), "fprem", 74 + 2],
  [doubles("1e308", "5e-324"), "fprem", 529 + 2],
  [singles("3.0", "2.0"), "fprange", 5],
  [singles("1e30", "2.0"), "fprange", 11],
  [doubles("1e30", "2.0"), "fprange", 18],
  [doubles("3.0", "0.0"), "fpadddbsn", 2],
  [doubles("0.0", "0.0"), "fpadddbsn", 1],
  [doubles("3.0", "2.0"), "fprz; fpadd", 2],
];

const CHIPS = [
  { options: { model: "t9000" }, cases: [...CASES, ...T9000_CASES] },
  {
    options: { model: "t805", timedAs: "t9000" },
    cases: [...CASES, [doubles("2.0"), "fpusqrtlast", 15], ["ldc 1; ldc 20", "shl", 1]],
  },
];

describe.each(CHIPS)("the pipeline's time for $options", ({ options, cases }) => {
  it.each(cases.map(([before, code, cycles]) => [code, cycles, before]))(
    "is that %s takes %i cycles, on both engines",
    (code, cycles, before) => {
      const time = (timed, engine) =>
        run(`${before}\nj timed; not\ntimed: ${timed}\nend:`, { ...options, engine }).cycles;
      const rest = time("", "interpreter");
      for (const engine of ENGINES) expect(time(code, engine) - rest, before).toBe(cycles);
    },
  );
});

describe("the manual's estimates", () => {
  it.each([...TABLE_7_1, ...TABLE_7_2, ...TABLE_7_3])("$name is met, or says why not", (row) => {
    const [least, most] = measure(row);
    expect(least >= row.manual[0] && most <= row.manual[1]).toBe(!(row.name in DIFFERENCES));
  });

  it("are within 10 % for the peak rates", () => {
    expect(Math.abs(peakMips() / 200 - 1)).toBeLessThan(0.1);
    expect(Math.abs(peakMflops() / 25 - 1)).toBeLessThan(0.1);
  });
});
