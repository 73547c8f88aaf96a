/**
 * Each chip's NaNs. The T800's rules are those that the t4 emulator checked against a validation
 * suite. The T9000's are not in its hardware reference, and come from a later fork of t4.
 */
import { Flag, flagged, type FlaggedReal } from "./flags.js";
import { type Format, fraction, isNan, type Real, SINGLE } from "./format.js";

/** The family whose rules for NaNs apply. */
export enum Dialect {
  T800,
  T9000,
}

/** A generated NaN tells its cause by one bit. These are the fractions of a T800's singles. */
export enum NanCause {
  ZeroByZero = 0x400000,
  InfinityByInfinity = 0x200000,
  ZeroTimesInfinity = 0x100000,
  OppositeInfinities = 0x080000,
  NegativeRoot = 0x040000,
  Narrowed = 0x020000,
  RemainderOfInfinity = 0x004000,
  RemainderByZero = 0x002000,
  NoQuotient = 0x001000,
}

/**
 * A T9000 generates the T800's codes with the quiet bit set. This is reported for the last four
 * causes, and a guess for the first five.
 */
const T9000_NAN_MARK = 0x400000;

export function generatedNan(cause: NanCause, format: Format, dialect: Dialect): Real {
  const code = BigInt(dialect === Dialect.T9000 ? cause | T9000_NAN_MARK : cause);
  const widening = BigInt(format.fractionBits - SINGLE.fractionBits);
  return { format, bits: format.infinity | (code << widening) };
}

export function invalid(cause: NanCause, format: Format, dialect: Dialect): FlaggedReal {
  return flagged(generatedNan(cause, format, dialect), Flag.Invalid);
}

export function isSignalling(real: Real): boolean {
  return isNan(real) && (real.bits & real.format.quietBit) === 0n;
}

/** What an operation makes of its NaN operand. A T800 has no signalling NaNs. */
export function propagate(nan: Real, dialect: Dialect): FlaggedReal {
  if (dialect === Dialect.T800 || !isSignalling(nan)) return flagged(nan, Flag.NotFiniteOperand);
  return { format: nan.format, bits: nan.bits | nan.format.quietBit, flags: Flag.Invalid };
}

/** The same for two operands, of which at least one is a NaN. */
export function propagateEither(b: Real, a: Real, dialect: Dialect): FlaggedReal {
  if (!isNan(b) || !isNan(a)) return propagate(isNan(b) ? b : a, dialect);
  const bWins =
    dialect === Dialect.T800 ? fraction(b) >= fraction(a) : isSignalling(b) && !isSignalling(a);
  return propagate(bWins ? b : a, dialect);
}
