/** The FPU's operations on a register file: the fast tier first, then the reference. */
import { Reg, type Registers } from "../chip/registers.js";
import * as fast from "./fast.js";
import { Flag, type FlaggedReal } from "./flags.js";
import { DOUBLE, type Format, type Real, SINGLE } from "./format.js";
import type { Dialect } from "./nans.js";
import * as reference from "./reference.js";
import { type FpContext, type Predicate, Relation, type Remainder } from "./reference.js";
import { readNumber, readReal, staged, writeReal } from "./stack.js";

/** Leaves any result in `staged` and returns `Flag` bits. It changes no register. */
export type Computation = (registers: Registers, dialect: Dialect) => number;

type FastTier = (registers: Registers) => number;

export interface FpOperation {
  readonly fast: FastTier;
  readonly reference: Computation;
}

export function compute(operation: FpOperation, registers: Registers, dialect: Dialect): number {
  const flags = operation.fast(registers);
  return flags === fast.DECLINED ? operation.reference(registers, dialect) : flags;
}

function stage(outcome: FlaggedReal | Remainder): number {
  writeReal(staged.words, Reg.FA, outcome);
  if ("quotient" in outcome) writeReal(staged.words, Reg.FB, outcome.quotient);
  return outcome.flags;
}

/** A guess: mixed precisions are undefined, and we convert the other operand to this one's. */
const RULING_OPERAND = Reg.FA;

function onTwoOperands(operate: (b: Real, a: Real, context: FpContext) => number): Computation {
  return ({ words }, dialect) => {
    const context = { rounding: words[Reg.Rounding], dialect };
    const { format } = readReal(words, RULING_OPERAND);
    let flags: number = Flag.None;
    const match = (real: Real): Real => {
      if (real.format === format) return real;
      const converted = reference.convert(real, format, context);
      flags |= converted.flags;
      return converted;
    };
    const b = match(readReal(words, Reg.FB));
    const a = match(readReal(words, Reg.FA));
    return flags | operate(b, a, context);
  };
}

function unary(quick: FastTier, operate: (a: Real, context: FpContext) => FlaggedReal) {
  const exact: Computation = ({ words }, dialect) =>
    stage(operate(readReal(words, Reg.FA), { rounding: words[Reg.Rounding], dialect }));
  return { fast: quick, reference: exact };
}

function binary(quick: FastTier, operate: (b: Real, a: Real, context: FpContext) => FlaggedReal) {
  const exact = onTwoOperands((b, a, context) => stage(operate(b, a, context)));
  return { fast: quick, reference: exact };
}

function scaling(power: number): FpOperation {
  const factor = 2 ** power;
  return unary(
    (registers) => fast.scale(registers, factor),
    (a, context) => reference.scale(a, power, context),
  );
}

function conversion(format: Format): FpOperation {
  return unary(
    (registers) => fast.convert(registers, format.precision),
    (a, context) => reference.convert(a, format, context),
  );
}

function comparison(predicate: Predicate): FpOperation {
  return {
    fast: (registers) => fast.compare(registers, predicate.relations),
    reference: onTwoOperands((b, a, context) => reference.compare(b, a, predicate, context)),
  };
}

export const ADD = binary(fast.add, reference.add);
export const SUBTRACT = binary(fast.subtract, reference.subtract);
export const MULTIPLY = binary(fast.multiply, reference.multiply);
export const DIVIDE = binary(fast.divide, reference.divide);
export const REMAINDER = binary(fast.remainder, reference.remainder);
export const REDUCE_RANGE = binary(fast.remainder, reference.reduceRange);
/** The host would round twice, and here that is not harmless. */
export const ADD_GIVING_SINGLE = binary(() => fast.DECLINED, reference.addGivingSingle);

export const SQUARE_ROOT = unary(fast.squareRoot, reference.squareRoot);
export const ABSOLUTE = unary(fast.absolute, reference.absolute);
export const ROUND_TO_INTEGER = unary(fast.roundToInteger, reference.roundToInteger);
export const TIMES_2 = scaling(1);
export const OVER_2 = scaling(-1);
export const TIMES_2_TO_32 = scaling(32);
export const OVER_2_TO_32 = scaling(-32);
export const TO_SINGLE = conversion(SINGLE);
export const TO_DOUBLE = conversion(DOUBLE);

const { Less, Equal, Greater } = Relation;
export const EQUAL = comparison({ relations: Equal, quiet: true });
export const ORDERED = comparison({ relations: Less | Equal | Greater, quiet: true });
export const GREATER = comparison({ relations: Greater, quiet: false });
export const GREATER_OR_EQUAL = comparison({ relations: Greater | Equal, quiet: false });
export const LESS_OR_GREATER = comparison({ relations: Less | Greater, quiet: false });

/** The flags from checking that −limit ≤ FA < limit. */
export function checkRange(registers: Registers, limit: number): number {
  const a = readNumber(registers, Reg.FA);
  return a >= -limit && a < limit ? Flag.None : Flag.Invalid;
}

/** The low word of the integer at or below FA, or zero if there is none. */
export function floorToWord(registers: Registers): number {
  return Math.floor(readNumber(registers, Reg.FA)) | 0;
}
