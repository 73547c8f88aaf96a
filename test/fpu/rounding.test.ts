import { describe, expect, it } from "vitest";
import { Rounding, SINGLE } from "../../src/fpu/format.js";
import * as fpu from "../../src/fpu/operations.js";
import { roundAndPack } from "../../src/fpu/round.js";
import { calculate, letters, MODES } from "./notation.js";

/**
 * Results to nearest, then towards zero, +∞ and −∞, where "=" is the same as to nearest. They
 * come from gcc 12 on x86-64 or from arithmetic, with tininess judged before rounding.
 */
const CASES: [operation: keyof typeof fpu, operands: string, results: string][] = [
  ["ADD", "3F800000 00000001", "3F800000 x, =, 3F800001 x, ="],
  ["ADD", "00000000 80000000", "00000000, =, =, 80000000"],
  ["ADD", "80000000 80000000", "80000000, =, =, ="],
  ["SUBTRACT", "3FF0000000000000 3FF0000000000000", "0000000000000000, =, =, 8000000000000000"],
  [
    "SUBTRACT",
    "3FF0000000000000 3AF0000000000000",
    "3FF0000000000000 x, 3FEFFFFFFFFFFFFF x, =, 3FEFFFFFFFFFFFFF x",
  ],
  ["ADD", "3FF00000FFFFFFFF 3AF0000000000000", "3FF00000FFFFFFFF x, =, 3FF0000100000000 x, ="],
  [
    "ADD",
    "7FEFFFFFFFFFFFFF 7C90000000000000",
    "7FF0000000000000 oxt, 7FEFFFFFFFFFFFFF x, =, 7FEFFFFFFFFFFFFF x",
  ],
  ["MULTIPLY", "0010000000000001 3FF0000000000001", "0010000000000002 x, =, 0010000000000003 x, ="],
  ["MULTIPLY", "00800001 3F7FFFFE", "00800000 ux, 007FFFFF ux, =, 007FFFFF ux"],
  ["MULTIPLY", "FF7FFFFF 40000000", "FF800000 oxt, FF7FFFFF oxt, FF7FFFFF oxt, ="],
  ["DIVIDE", "8000000000000001 4000000000000000", "8000000000000000 ux, =, =, 8000000000000001 ux"],
  ["DIVIDE", "3F800000 80000000", "FF800000 zt, =, =, ="],
  ["DIVIDE", "3F800000 40400000", "3EAAAAAB x, 3EAAAAAA x, =, 3EAAAAAA x"],
  ["SQUARE_ROOT", "7FEFFFFFFFFFFFFF", "5FEFFFFFFFFFFFFF x, =, 5FF0000000000000 x, ="],
  ["SQUARE_ROOT", "0000000000000001", "1E60000000000000, =, =, ="],
  ["SQUARE_ROOT", "80000000", "80000000, =, =, ="],
  ["REMAINDER", "7FEFFFFFFFFFFFFF 4008000000000000", "BFF0000000000000, =, =, ="],
  ["REMAINDER", "40A00000 40000000", "3F800000, =, =, ="],
  ["REMAINDER", "40E00000 40000000", "BF800000, =, =, ="],
  ["REMAINDER", "C0800000 40000000", "80000000, =, =, ="],
  [
    "ADD_GIVING_SINGLE",
    "3FF0000010000000 3AF0000000000000",
    "3F800001 x, 3F800000 x, =, 3F800000 x",
  ],
  ["TO_SINGLE", "3FF0000010000000", "3F800000 x, =, 3F800001 x, ="],
  ["TO_SINGLE", "36A0000000000000", "00000001, =, =, ="],
  ["TO_DOUBLE", "00000001", "36A0000000000000, =, =, ="],
  ["ROUND_TO_INTEGER", "40200000", "40000000 x, =, 40400000 x, ="],
  ["ROUND_TO_INTEGER", "BF000000", "80000000 x, =, =, BF800000 x"],
  ["OVER_2", "00000003", "00000002 ux, 00000001 ux, =, 00000001 ux"],
  ["TIMES_2_TO_32", "00000001", "05000000, =, =, ="],
];

describe("rounding", () => {
  it.each(CASES)("%s %s", (name, operands, results) => {
    const expected = results
      .split(", ")
      .map((each, _, [nearest]) => (each === "=" ? nearest : each));
    const operation = fpu[name] as fpu.FpOperation;
    expect(MODES.map((rounding) => calculate(operation, operands, { rounding }))).toEqual(expected);
  });

  it("judges tininess before rounding", () => {
    const justBelowNormal = { negative: false, significand: 2n ** 46n - 1n, exponent: -126 - 46 };
    expect(letters(roundAndPack(justBelowNormal, SINGLE, Rounding.Nearest).flags)).toBe("ux");
  });
});
