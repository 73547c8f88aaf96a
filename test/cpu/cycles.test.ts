/** The counts are those of the T800's data sheet, which a T805 is taken to share. Each prefix adds a cycle. */
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { ENGINES, run } from "../support/run.js";

/** Instructions whose time is fixed. They run with DATA in Creg and Breg, and 1 in Areg. */
const FIXED = {
  1: `ldlp 0, ldc 0, ldnlp 0, adc 0, ajw 0, stl 0, rev, bsub, diff, add, sub, seterr, ldpri, not,
    xor, mint, and, or, sum, sttimer, clrhalterr, sethalterr, dup, stlb, sthb`,
  2: `ldnl 0, ldl 0, eqc 0, stnl 0, cj 0, gt, wsub, csub0, ladd, ldpi, xdble, ldtimer, testerr,
    testpranal, bcnt, lsum, lsub, gajw, alt, ldiff, stoperr, testhalterr`,
  3: "j 0, resetch, enbs, csngl, ccnt1, wsubdb",
  4: "diss, xword, sb, savel, saveh, talt, altend",
  5: "lb, wcnt, cword",
  7: "call 0",
  8: "disc, enbt, move2dinit",
  11: "crcbyte",
  33: "lmul",
  35: "ldiv, crcword",
  36: "bitrevword",
  37: "rem",
  39: "div",
  40: "mul",
};

/** Makes the channel in word 4 name a waiting process, whose buffer is at DATA. */
const PARTNER = "ldlp 20; adc 1; stl 4; ldc DATA; stl 17";
const ROWS = "ldc 8; ldc 8; ldc 3; move2dinit; ldc DATA; ldc DATA + 64; ldc 8";

/** What comes first, the instruction, and its cycles. */
const CASES: [string, string, number][] = [
  ...Object.entries(FIXED).flatMap(([cycles, list]) =>
    list
      .split(/,\s+/)
      .map((code): [string, string, number] => ["ldc DATA; ldc DATA; ldc 1", code, +cycles]),
  ),
  ["ldc 0", "cj 0", 4],
  ["ldc 1; stl 1; ldlp 0; ldc 0", "lend", 5],
  ["ldc 2; stl 1; ldlp 0; ldc 0", "lend", 10],
  ["ldpi end", "gcall", 4],
  ["ldpi end; stl 0", "ret", 5],
  // By the top set bit, or the places shifted.
  ["ldc 3; ldc #100", "prod", 8 + 4],
  ["ldc 0; ldc #100", "bitcnt", 8 + 2],
  ["ldc 1; ldc 9", "shl", 9 + 2],
  ["ldc 1; ldc 1000", "shl", 1000 + 2],
  ["ldc 1; ldc 253440", "shl", 253440 + 2],
  ["ldc 1; ldc 9", "shr", 9 + 2],
  ["ldc 1; ldc -1", "shr", 2 ** 32 - 1 + 2],
  ["ldc 1; ldc 1; ldc 9", "lshl", 9 + 3],
  ["ldc 1; ldc 1; ldc 9", "lshr", 9 + 3],
  ["ldc 1; ldc 9", "bitrevnbits", 9 + 4],
  ["ldc #00800000; ldc 0", "norm", 8 + 5],
  ["ldc 1; ldc 0", "norm", 31 + 5],
  ["ldc 0; mint", "norm", 32 - 26],
  ["ldc 0; ldc 1", "norm", 63 - 26],
  ["ldc 0; ldc 0", "norm", 3],
  ...["lshl", "lshr"].flatMap((shift): [string, string, number][] => [
    ["ldc 0; ldc 1; ldc 31", shift, 31 + 3],
    ["ldc 0; ldc 1; ldc 32", shift, 32 - 28],
    ["ldc 0; ldc 1; ldc 40", shift, 40 - 28],
    ["ldc 0; ldc 1; ldc 100000", shift, 100000 - 28],
  ]),
  ["ldc 3; ldc 0", "prod", 4],
  ["ldc 3; ldc -1", "prod", 0 + 5],
  ["ldc 3; ldc -#100", "prod", 8 + 5],
  ["ldc 3; mint", "prod", 31 + 5],
  // A half of 4 is exact, and a half of 3 is rounded.
  ["ldc 4; ldc #40000000", "fmul", 38],
  ["ldc 3; ldc #40000000", "fmul", 35],
  // By the words moved. Part words at either end count.
  ["ldc DATA; ldc DATA + 512; ldc 5", "move", 2 * 2 + 8],
  ["ldc DATA + 1; ldc DATA + 513; ldc 3", "move", 2 * 1 + 8],
  ["ldc DATA + 1; ldc DATA + 513; ldc 4", "move", 2 * 2 + 8],
  ["ldc DATA + 3; ldc DATA + 512; ldc 400", "move", 2 * 101 + 8],
  ["ldc DATA; ldc DATA + 514; ldc 400", "move", 2 * 101 + 8],
  ["ldc DATA + 1; ldc DATA + 513; ldc 0", "move", 8],
  [`${ROWS}; stl 1; adc 1; ldl 1`, "move2dall", (2 * 3 + 23) * 3],
  [`${ROWS}; stl 1; ldc 0`, "move2dall", 23 * 3],
  [`${PARTNER}; ldc DATA + 66; ldlp 4; ldc 12`, "in", 2 * 4 + 19],
  [`${PARTNER}; ldc DATA + 66; ldlp 4; ldc 12`, "out", 2 * 4 + 19],
  [`${PARTNER}; ldlp 4; ldc 1`, "outword", 23],
  [`${PARTNER}; ldlp 4; ldc 1`, "outbyte", 23],
  ["ldc DATA; ldc DATA + 512; ldc 400", "move", 2 * 100 + 8],
  [ROWS, "move2dall", (2 * 2 + 23) * 3],
  [ROWS, "move2dnonzero", (2 * 2 + 23) * 3],
  [ROWS, "move2dzero", (2 * 2 + 23) * 3],
  [`${PARTNER}; ldc DATA + 64; ldlp 4; ldc 12`, "in", 2 * 3 + 19],
  [`${PARTNER}; ldc DATA + 64; ldlp 4; ldc 12`, "out", 2 * 3 + 19],
  [`${PARTNER}; alt; ldlp 4; ldc 1`, "enbc", 7],
  ["alt; ldc 1; enbs", "altwt", 5],
  ["talt; ldc -5; ldc 1; enbt", "taltwt", 15],
  ["talt; ldc 0; ldc 1; ldc 0", "dist", 23],
  ["ldc 0; ldlp 20", "startp", 12],
  ["ldlp 20; adc 1", "runp", 10],
  ["ldpi end; stl 0; ldc 1; stl 1; ldlp 0", "endp", 13],
  ["fpldzerosn; fpdup", "fpmul", 11],
  ["fpldzerodb; fpdup", "fpmul", 18],
  ["fpldzerodb; fpdup", "fpdiv", 31],
  ["fpldzerosn; fpdup", "fpdiv", 16],
  ["ldc 2", "fpentry", 1 + 42],
  ["seterr", "testerr", 3],
  ["ldc -5", "tin", 4],
  ["mint; stl 4; alt; ldlp 4; ldc 1", "enbc", 5],
];

/** Each makes its process wait. */
const WAITS: [string, string, number][] = [
  ["ldc DATA; ldlp 4; ldc 4", "in", 2 * 1 + 19],
  ["ldc DATA; ldlp 4; ldc 4", "out", 2 * 1 + 19],
  ["ldlp 4; ldc 1", "outword", 23],
  ["ldlp 4; ldc 1", "outbyte", 23],
  ["alt", "altwt", 17],
  ["talt", "taltwt", 48],
  ["ldc 100", "tin", 30],
];

describe.each(ENGINES)("a T805's time on the %s", (engine) => {
  // `start` resets the chip, so no other process adds to the time.
  const time = (source, model = "t805") =>
    run(`${source}; end: start`, { model, engine, maxCycles: 2 ** 33 }).cycles;
  const taken = (before, code, model = "t805") =>
    time(`${before}; ${code}`, model) - time(before, model) - (assemble(code).code.length - 1);

  it.each(CASES)("after %s, %s takes %i cycles", (before, code, cycles) => {
    expect(taken(before, code)).toBe(cycles);
  });

  const BY_OPERAND = CASES.filter(([, code]) => /^(l?sh[lr]|prod|move|bitcnt)$/.test(code));
  it.each(BY_OPERAND)("after %s from memory, %s takes %i cycles", (before, code, cycles) => {
    const [, rest, last] = /^(.*); ([^;]*)$/.exec(before);
    expect(taken(`${last}; stl 9; j next; next: ${rest}; ldl 9`, code)).toBe(cycles);
  });

  it.each(WAITS)("after %s, %s waits in %i cycles", (before, code, cycles) => {
    const other = "ldpi end; stl 19; ldlp 20; adc 1; runp; mint; stl 4";
    expect(taken(`${other}; ${before}`, code)).toBe(cycles);
  });

  it.each(["ldc -1", "ldl 9"])("a T414's prod by −1 (%s) takes 31 + 4 cycles", (operand) => {
    expect(taken(`ldc -1; stl 9; j next; next: ldc 3; ${operand}`, "prod", "t414")).toBe(31 + 4);
  });
});
