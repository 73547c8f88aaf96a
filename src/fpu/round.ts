/** Rounding of exact values: the source of every overflow and underflow (IEEE 754 §4, §7). */
import { Flag, flagged, type FlaggedReal } from "./flags.js";
import { type Exact, type Format, Rounding, signed } from "./format.js";

export function bitLength(value: bigint): number {
  return value === 0n ? 0 : value.toString(2).length;
}

function roundsOutwards(rounding: Rounding, negative: boolean): boolean {
  return rounding === (negative ? Rounding.Minus : Rounding.Plus);
}

/** Rounds to a whole number of units of 2^unit, and gives that number's magnitude. */
export function roundToUnit(
  { negative, significand, exponent }: Exact,
  unit: number,
  rounding: Rounding,
): { units: bigint; inexact: boolean } {
  const shift = BigInt(unit - exponent);
  if (shift <= 0n) return { units: significand << -shift, inexact: false };
  const kept = significand >> shift;
  const lost = significand - (kept << shift);
  const half = 1n << (shift - 1n);
  const increment =
    rounding === Rounding.Nearest
      ? lost > half || (lost === half && (kept & 1n) === 1n)
      : lost !== 0n && roundsOutwards(rounding, negative);
  return { units: increment ? kept + 1n : kept, inexact: lost !== 0n };
}

export function roundAndPack(exact: Exact, format: Format, rounding: Rounding): FlaggedReal {
  const { negative, significand } = exact;
  const { fractionBits, minExponent, infinity } = format;
  if (significand === 0n) return flagged(signed(format, negative, 0n), Flag.None);

  const leading = exact.exponent + bitLength(significand) - 1;
  const exponent = Math.max(leading, minExponent);
  const { units, inexact } = roundToUnit(exact, exponent - fractionBits, rounding);
  // The hidden bit, and any carry out of it, add themselves to the exponent field.
  const bits = (BigInt(exponent - minExponent) << BigInt(fractionBits)) + units;
  if (bits >= infinity) {
    const toInfinity = rounding === Rounding.Nearest || roundsOutwards(rounding, negative);
    const limit = signed(format, negative, toInfinity ? infinity : infinity - 1n);
    return flagged(limit, Flag.Overflow | Flag.Inexact);
  }

  let flags: number = inexact ? Flag.Inexact : Flag.None;
  // Tininess is judged before rounding. A guess: IEEE 754 allows either, and the manual does not
  // say. IBM's FPgen assumes this one.
  if (leading < minExponent) flags |= inexact ? Flag.Tiny | Flag.Underflow : Flag.Tiny;
  return flagged(signed(format, negative, bits), flags);
}
