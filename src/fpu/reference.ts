/**
 * The reference tier: every operation on any operands, in BigInt arithmetic. Operands are named
 * for their registers, so a division is `b / a`, and both have the same format.
 */
import { Flag, flagged, type FlaggedReal } from "./flags.js";
import {
  type Exact,
  type Format,
  fraction,
  isInfinite,
  isNan,
  isNegative,
  isNotFinite,
  isZero,
  magnitude,
  negate,
  type Real,
  Rounding,
  signed,
  SINGLE,
  unpack,
  withSign,
} from "./format.js";
import {
  Dialect,
  generatedNan,
  invalid,
  isSignalling,
  NanCause,
  propagate,
  propagateEither,
} from "./nans.js";
import { bitLength, roundAndPack, roundToUnit } from "./round.js";

export interface FpContext {
  readonly rounding: Rounding;
  readonly dialect: Dialect;
}

/** Enough for a quotient or root to outrun a double's precision, even from a denormal. */
const GUARD_BITS = 128;

/** A guess: `fpabs` reports a signalling NaN but leaves it signalling, as FPgen expects. */
const ABS_QUIETS_NAN = false;

function infinity(format: Format, negative: boolean): FlaggedReal {
  return flagged(signed(format, negative, format.infinity), Flag.NotFiniteOperand);
}

/** Both significands, scaled to the smaller exponent. */
function align(b: Real, a: Real): [b: bigint, a: bigint, exponent: number] {
  const x = unpack(b);
  const y = unpack(a);
  const exponent = Math.min(x.exponent, y.exponent);
  const scaled = (exact: Exact) => exact.significand << BigInt(exact.exponent - exponent);
  return [scaled(x), scaled(y), exponent];
}

function exactSum(b: Real, a: Real, rounding: Rounding): Exact {
  const [x, y, exponent] = align(b, a);
  if (isNegative(b) === isNegative(a)) {
    return { negative: isNegative(b), significand: x + y, exponent };
  }
  if (x === y) return { negative: rounding === Rounding.Minus, significand: 0n, exponent };
  return { negative: isNegative(x > y ? b : a), significand: x > y ? x - y : y - x, exponent };
}

/** Appends a bit that stands for whatever was cut off, so that rounding sees it. */
function withSticky(negative: boolean, truncated: bigint, exponent: number, cut: boolean): Exact {
  return { negative, significand: (truncated << 1n) | (cut ? 1n : 0n), exponent: exponent - 1 };
}

export function add(b: Real, a: Real, { rounding, dialect }: FpContext): FlaggedReal {
  const { format } = a;
  if (isNan(b) || isNan(a)) return propagateEither(b, a, dialect);
  if (isInfinite(b) && isInfinite(a) && b.bits !== a.bits) {
    return invalid(NanCause.OppositeInfinities, format, dialect);
  }
  if (isInfinite(b) || isInfinite(a)) return infinity(format, isNegative(isInfinite(b) ? b : a));
  return roundAndPack(exactSum(b, a, rounding), format, rounding);
}

export function subtract(b: Real, a: Real, context: FpContext): FlaggedReal {
  // A T800 negates even a NaN.
  return add(b, isNan(a) && context.dialect === Dialect.T9000 ? a : negate(a), context);
}

/** The sum, rounded once to a single. */
export function addGivingSingle(b: Real, a: Real, context: FpContext): FlaggedReal {
  if (!isNotFinite(b) && !isNotFinite(a)) {
    return roundAndPack(exactSum(b, a, context.rounding), SINGLE, context.rounding);
  }
  const sum = add(b, a, context);
  return flagged(convert(sum, SINGLE, context), sum.flags);
}

/** A T800 gives even a NaN the sign of the product or quotient. */
function nanProduct(b: Real, a: Real, dialect: Dialect): FlaggedReal {
  const nan = propagateEither(b, a, dialect);
  if (dialect === Dialect.T9000) return nan;
  return flagged(withSign(nan, isNegative(b) !== isNegative(a)), nan.flags);
}

export function multiply(b: Real, a: Real, { rounding, dialect }: FpContext): FlaggedReal {
  const { format } = a;
  const negative = isNegative(b) !== isNegative(a);
  if (isNan(b) || isNan(a)) return nanProduct(b, a, dialect);
  if (isInfinite(b) || isInfinite(a)) {
    if (isZero(b) || isZero(a)) return invalid(NanCause.ZeroTimesInfinity, format, dialect);
    return infinity(format, negative);
  }
  const x = unpack(b);
  const y = unpack(a);
  const significand = x.significand * y.significand;
  const exponent = x.exponent + y.exponent;
  return roundAndPack({ negative, significand, exponent }, format, rounding);
}

export function divide(b: Real, a: Real, { rounding, dialect }: FpContext): FlaggedReal {
  const { format } = a;
  const negative = isNegative(b) !== isNegative(a);
  if (isNan(b) || isNan(a)) return nanProduct(b, a, dialect);
  if (isInfinite(b) && isInfinite(a)) return invalid(NanCause.InfinityByInfinity, format, dialect);
  if (isZero(b) && isZero(a)) return invalid(NanCause.ZeroByZero, format, dialect);
  if (isInfinite(b)) return infinity(format, negative);
  if (isInfinite(a)) return flagged(signed(format, negative, 0n), Flag.NotFiniteOperand);
  if (isZero(a)) return flagged(infinity(format, negative), Flag.DivideByZero);
  const x = unpack(b);
  const y = unpack(a);
  const dividend = x.significand << BigInt(GUARD_BITS);
  const exponent = x.exponent - y.exponent - GUARD_BITS;
  const cut = dividend % y.significand !== 0n;
  const quotient = withSticky(negative, dividend / y.significand, exponent, cut);
  return roundAndPack(quotient, format, rounding);
}

/** Newton's iteration, from above. */
function floorRoot(square: bigint): bigint {
  let root = 1n << BigInt(Math.ceil(bitLength(square) / 2));
  while (root * root > square) root = (root + square / root) >> 1n;
  return root;
}

export function squareRoot(a: Real, { rounding, dialect }: FpContext): FlaggedReal {
  const { format } = a;
  if (isNan(a)) return propagate(a, dialect);
  if (isZero(a)) return flagged(a, Flag.None);
  if (isNegative(a)) return invalid(NanCause.NegativeRoot, format, dialect);
  if (isInfinite(a)) return infinity(format, false);
  const { significand, exponent } = unpack(a);
  const shift = GUARD_BITS + (exponent & 1);
  const square = significand << BigInt(shift);
  const root = floorRoot(square);
  const exact = withSticky(false, root, (exponent - shift) / 2, root * root !== square);
  return roundAndPack(exact, format, rounding);
}

export interface Remainder extends FlaggedReal {
  /** The integer nearest to `b / a`, rounded to nearest if the format cannot hold it. */
  readonly quotient: Real;
  /** The quotient has more bits than a significand. */
  readonly quotientTooBig: boolean;
}

/** The IEEE remainder, which is exact whatever the rounding mode (IEEE 754 §5.1). */
export function remainder(b: Real, a: Real, { dialect }: FpContext): Remainder {
  const { format } = a;
  const negative = isNegative(b) !== isNegative(a);
  const pack = (exact: Exact) => roundAndPack(exact, format, Rounding.Nearest);
  const answer = (outcome: FlaggedReal, quotient: Real, quotientTooBig = false): Remainder => {
    return { ...outcome, quotient, quotientTooBig };
  };
  const fail = (nan: FlaggedReal) =>
    answer(nan, generatedNan(NanCause.NoQuotient, format, dialect));

  if (isNan(b) || isNan(a)) return fail(propagateEither(b, a, dialect));
  if (isInfinite(b)) return fail(invalid(NanCause.RemainderOfInfinity, format, dialect));
  if (isZero(a)) return fail(invalid(NanCause.RemainderByZero, format, dialect));
  if (isInfinite(a)) {
    const unchanged = pack(unpack(b));
    const flags = unchanged.flags | Flag.NotFiniteOperand;
    return answer(flagged(unchanged, flags), signed(format, negative, 0n));
  }
  const [x, y, exponent] = align(b, a);
  const floor = x / y;
  const left = x % y;
  const overshoot = 2n * left > y || (2n * left === y && (floor & 1n) === 1n);
  const quotient = overshoot ? floor + 1n : floor;
  const significand = overshoot ? y - left : left;
  return answer(
    pack({ negative: isNegative(b) !== overshoot, significand, exponent }),
    pack({ negative, significand: quotient, exponent: 0 }),
    quotient >= format.hiddenBit << 1n,
  );
}

/** The remainder for range reduction, which is invalid unless the quotient is sure to be exact. */
export function reduceRange(b: Real, a: Real, context: FpContext): Remainder {
  const result = remainder(b, a, context);
  if (!result.quotientTooBig) return result;
  const quotient = generatedNan(NanCause.NoQuotient, a.format, context.dialect);
  return { ...result, quotient, flags: result.flags | Flag.Invalid };
}

/** a × 2^power. */
export function scale(a: Real, power: number, { rounding, dialect }: FpContext): FlaggedReal {
  if (isNan(a)) return propagate(a, dialect);
  if (isInfinite(a)) return infinity(a.format, isNegative(a));
  const exact = unpack(a);
  return roundAndPack({ ...exact, exponent: exact.exponent + power }, a.format, rounding);
}

export function absolute(a: Real, { dialect }: FpContext): FlaggedReal {
  if (isNan(a) && dialect === Dialect.T9000) {
    const nan = propagate(a, dialect);
    return ABS_QUIETS_NAN ? nan : flagged(a, nan.flags);
  }
  return flagged(withSign(a, false), isNotFinite(a) ? Flag.NotFiniteOperand : Flag.None);
}

export function roundToInteger(a: Real, { rounding, dialect }: FpContext): FlaggedReal {
  if (isNan(a)) return propagate(a, dialect);
  if (isInfinite(a)) return infinity(a.format, isNegative(a));
  const { units, inexact } = roundToUnit(unpack(a), 0, rounding);
  const integer = { negative: isNegative(a), significand: units, exponent: 0 };
  return flagged(roundAndPack(integer, a.format, rounding), inexact ? Flag.Inexact : Flag.None);
}

export function convert(a: Real, format: Format, { rounding, dialect }: FpContext): FlaggedReal {
  if (isInfinite(a)) return infinity(format, isNegative(a));
  if (!isNan(a)) return roundAndPack(unpack(a), format, rounding);
  const nan = propagate(a, dialect);
  const widening = BigInt(format.fractionBits - a.format.fractionBits);
  if (widening < 0n) return flagged(generatedNan(NanCause.Narrowed, format, dialect), nan.flags);
  const widened = signed(format, isNegative(a), format.infinity | (fraction(nan) << widening));
  return flagged(widened, nan.flags);
}

/** How `b` stands to `a`. A predicate is the set of relations for which it holds. */
export enum Relation {
  Less = 1,
  Equal = 2,
  Greater = 4,
}

export interface Predicate {
  readonly relations: number;
  /** Only a signalling NaN is invalid. */
  readonly quiet: boolean;
}

/** Gives flags alone, with `Flag.Holds` among them if the predicate is true. */
export function compare(b: Real, a: Real, predicate: Predicate, { dialect }: FpContext): number {
  if (dialect === Dialect.T9000 && (isNan(b) || isNan(a))) {
    const allowed = predicate.quiet && !isSignalling(b) && !isSignalling(a);
    return allowed ? Flag.NotFiniteOperand : Flag.Invalid;
  }
  // A T800 orders NaNs too, by their bits, beyond the infinities.
  const rank = (real: Real) => (isNegative(real) ? -magnitude(real) : magnitude(real));
  const lead = rank(b) - rank(a);
  const relation = lead < 0n ? Relation.Less : lead > 0n ? Relation.Greater : Relation.Equal;
  const flags = isNotFinite(b) || isNotFinite(a) ? Flag.NotFiniteOperand : Flag.None;
  return predicate.relations & relation ? flags | Flag.Holds : flags;
}
