import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Reg } from "../../src/chip/registers.js";
import { convertInteger, DECLINED } from "../../src/fpu/fast.js";
import { Flag } from "../../src/fpu/flags.js";
import { DOUBLE, type Format, type Real, signed, SINGLE } from "../../src/fpu/format.js";
import { Dialect } from "../../src/fpu/nans.js";
import * as fpu from "../../src/fpu/operations.js";
import { roundAndPack } from "../../src/fpu/round.js";
import { readReal, staged } from "../../src/fpu/stack.js";
import { MODES, parseReal, withOperands } from "./notation.js";

const RUNS = { seed: 9000, numRuns: 1000 };

/** Mostly near 1 or near a bound of the fast tier, and often with runs of ones or zeros. */
function reals(format: Format): fc.Arbitrary<Real> {
  const bias = 1 - format.minExponent;
  const edges = format === SINGLE ? [-125, -63, 24, 63, 126] : [-1021, -900, -450, 52, 450, 900];
  const ones = format.hiddenBit - 1n;
  const exponents = fc.oneof(
    { weight: 4, arbitrary: fc.integer({ min: -30, max: 30 }) },
    fc.constantFrom(...edges).chain((edge) => fc.integer({ min: edge - 2, max: edge + 2 })),
    fc.integer({ min: -bias, max: bias + 1 }),
  );
  const shifts = fc.bigInt(0n, BigInt(format.fractionBits));
  const fractions = fc.oneof(
    fc.noBias(fc.bigInt(0n, ones)),
    shifts.map((shift) => ones >> shift),
    shifts.map((shift) => (ones << shift) & ones),
  );
  const magnitudes = fc
    .tuple(exponents, fractions)
    .map(([exponent, fraction]) => BigInt(exponent + bias) * format.hiddenBit + fraction);
  return fc
    .tuple(fc.boolean(), fc.oneof({ weight: 15, arbitrary: magnitudes }, fc.constant(0n)))
    .map(([negative, bits]) => signed(format, negative, bits));
}

const OPERANDS = fc.oneof(
  ...[SINGLE, DOUBLE].map((format) => fc.tuple(reals(format), reals(format))),
);

const OPERATIONS = Object.entries(fpu).filter(
  (entry): entry is [string, fpu.FpOperation] =>
    typeof entry[1] === "object" && entry[1] !== fpu.ADD_GIVING_SINGLE,
);

/** The flags, and what was staged in FA and FB. */
function observe(run: () => number): string {
  staged.words.fill(0);
  return `${run()} ${staged.words.subarray(0, Reg.FCType).join()}`;
}

describe("the fast tier", () => {
  const samples = fc.sample(OPERANDS, RUNS);

  it.each(OPERATIONS)("equals the reference for %s, and declines few cases", (_, operation) => {
    let answered = 0;
    for (const operands of samples) {
      for (const rounding of MODES) {
        const registers = withOperands(operands, rounding);
        if (operation.fast(registers) === DECLINED) continue;
        answered++;
        expect(observe(() => operation.fast(registers))).toBe(
          observe(() => operation.reference(registers, Dialect.T9000)),
        );
      }
    }
    expect(answered / (samples.length * MODES.length)).toBeGreaterThan(0.4);
  });

  it("converts every word as the reference rounds it", () => {
    const property = fc.property(
      fc.oneof(fc.integer(), fc.nat(2 ** 32 - 1)),
      fc.constantFrom(SINGLE, DOUBLE),
      fc.constantFrom(...MODES),
      (integer, format, rounding) => {
        const { words } = withOperands([parseReal("00000000")], rounding);
        const flags = convertInteger(words, format.precision, integer);
        const exact = {
          negative: integer < 0,
          significand: BigInt(Math.abs(integer)),
          exponent: 0,
        };
        expect({ ...readReal(staged.words, Reg.FA), flags }).toEqual(
          roundAndPack(exact, format, rounding),
        );
      },
    );
    fc.assert(property, RUNS);
  });

  it("leaves mixed precisions to the reference, which converts FB", () => {
    const registers = withOperands([parseReal("3F800000"), parseReal("4000000000000000")]);
    expect(fpu.compute(fpu.ADD, registers, Dialect.T9000)).toBe(Flag.None);
    expect(readReal(staged.words, Reg.FA)).toEqual(parseReal("4008000000000000"));
  });
});
