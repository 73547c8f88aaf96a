import { describe, expect, it } from "vitest";
import { Flag } from "../../src/fpu/flags.js";
import { Dialect } from "../../src/fpu/nans.js";
import * as fpu from "../../src/fpu/operations.js";
import { calculate, letters, parseReal, withOperands } from "./notation.js";

type Name = keyof typeof fpu;

/** The T800's results are those of the t4 emulator. It has only the flag `t`. */
const RESULTS: [operation: Name, operands: string, t800: string, t9000: string][] = [
  ["DIVIDE", "00000000 80000000", "7FC00000", "7FC00000 it"],
  ["DIVIDE", "FF800000 7F800000", "7FA00000", "7FE00000 it"],
  ["MULTIPLY", "00000000 7F800000", "7F900000", "7FD00000 it"],
  ["ADD", "7F800000 FF800000", "7F880000", "7FC80000 it"],
  ["SUBTRACT", "7FF0000000000000 7FF0000000000000", "7FF1000000000000", "7FF9000000000000 it"],
  ["SQUARE_ROOT", "BF800000", "7F840000", "7FC40000 it"],
  ["SQUARE_ROOT", "FFF0000000000000", "7FF0800000000000", "7FF8800000000000 it"],
  ["REMAINDER", "7F800000 3F800000", "7F804000", "7FC04000 it"],
  ["REMAINDER", "3FF0000000000000 0000000000000000", "7FF0040000000000", "7FF8040000000000 it"],
  ["TO_SINGLE", "FFF8000000000123", "7F820000", "7FC20000 t"],
  ["TO_SINGLE", "7FF0000000000123", "7F820000", "7FC20000 it"],
  ["TO_DOUBLE", "FF800001", "FFF0000020000000", "FFF8000020000000 it"],

  ["ADD", "7FC00002 7FC00001", "7FC00002", "7FC00001 t"],
  ["ADD", "7F800001 7FC00002", "7FC00002", "7FC00001 it"],
  ["ADD", "7FC00002 7F800001", "7FC00002", "7FC00001 it"],
  ["ADD", "7F800002 7F800001", "7F800002", "7FC00001 it"],
  ["ADD", "FFC00001 7FC00001", "FFC00001", "7FC00001 t"],
  ["SUBTRACT", "3F800000 7FC00001", "FFC00001", "7FC00001 t"],
  ["MULTIPLY", "7FC00001 BF800000", "FFC00001", "7FC00001 t"],
  ["DIVIDE", "FFC00001 BF800000", "7FC00001", "FFC00001 t"],
  ["ABSOLUTE", "FFC00001", "7FC00001", "FFC00001 t"],
  ["TIMES_2", "7F800001", "7F800001", "7FC00001 it"],
  ["ROUND_TO_INTEGER", "7F800001", "7F800001", "7FC00001 it"],

  ["ADD", "7F800000 3F800000", "7F800000", "7F800000 t"],
  ["DIVIDE", "3F800000 FF800000", "80000000", "80000000 t"],
  ["DIVIDE", "7F800000 00000000", "7F800000", "7F800000 t"],
  ["REMAINDER", "3F800000 7F800000", "3F800000", "3F800000 t"],
  ["ABSOLUTE", "FF800000", "7F800000", "7F800000 t"],
];

const COMPARISONS: [operation: Name, operands: string, t800: boolean, t9000: string][] = [
  ["EQUAL", "7FC00000 7FC00000", true, "false t"],
  ["EQUAL", "7F800001 3F800000", false, "false it"],
  ["EQUAL", "7F800000 7F800000", true, "true t"],
  ["GREATER", "7FC00000 7F800000", true, "false it"],
  ["GREATER", "FFC00000 3F800000", false, "false it"],
  ["GREATER", "3F800000 FF800000", true, "true t"],
];

describe("infinities and NaNs", () => {
  it.each(RESULTS)("%s %s", (name, operands, t800, t9000) => {
    const operation = fpu[name] as fpu.FpOperation;
    expect(calculate(operation, operands)).toBe(t9000);
    expect(calculate(operation, operands, { dialect: Dialect.T800 })).toMatch(
      new RegExp(`^${t800} i?t$`),
    );
  });

  it.each(COMPARISONS)("%s %s", (name, operands, t800, t9000) => {
    const registers = withOperands(operands.split(" ").map(parseReal));
    const outcome = (dialect: Dialect) => {
      const flags = fpu.compute(fpu[name] as fpu.FpOperation, registers, dialect);
      return `${(flags & Flag.Holds) !== 0} ${letters(flags)}`;
    };
    expect(outcome(Dialect.T800)).toBe(`${t800} t`);
    expect(outcome(Dialect.T9000)).toBe(t9000);
  });
});
