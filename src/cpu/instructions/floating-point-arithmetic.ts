/** Floating-point arithmetic, conversion and comparison (tables 6.32, 6.34 and 6.35). */
import { Reg } from "../../chip/registers.js";
import { Flag } from "../../fpu/flags.js";
import { Precision } from "../../fpu/format.js";
import * as fpu from "../../fpu/operations.js";
import { commit, commitBinary, drop, readNumber } from "../../fpu/stack.js";
import { isUnrounded, narrowWithoutRounding, widen } from "../../fpu/unrounded.js";
import type { Cpu, Family, Handler } from "../cpu.js";
import {
  admit,
  attempt,
  evaluate,
  indivisible,
  resetRounding,
} from "./floating-point-exceptions.js";
import {
  FP_TIMING,
  timeNarrowingSum,
  timeOperation,
  timeRemainder,
  type FpTiming,
} from "./floating-point-timing.js";

/** What a T800 takes for doubles, beyond the table's count for singles. */
export const DOUBLE_MULTIPLY_DELAY = 7;
export const DOUBLE_DIVIDE_DELAY = 15;

const INT32_LIMIT = 2 ** 31;
const INT64_LIMIT = 2 ** 63;

function attemptTimed(cpu: Cpu, operation: fpu.FpOperation, timing: FpTiming): boolean {
  const flags = evaluate(cpu, operation);
  timeOperation(cpu, timing);
  return admit(cpu, flags);
}

/** FA ← FB op FA, and FB ← FC. */
export function operate(cpu: Cpu, operation: fpu.FpOperation, timing: FpTiming): void {
  if (attemptTimed(cpu, operation, timing)) commitBinary(cpu.reg);
}

function binary(operation: fpu.FpOperation, timing: FpTiming, doubleDelay = 0): Handler {
  return (cpu) => {
    if (doubleDelay !== 0 && cpu.reg[Reg.FAType] === Precision.Double) cpu.delay(doubleDelay);
    operate(cpu, operation, timing);
  };
}

function unary(operation: fpu.FpOperation, timing = FP_TIMING.scaleOrConvert): Handler {
  return (cpu) => {
    if (attemptTimed(cpu, operation, timing)) commit(cpu.reg, Reg.FA);
  };
}

function comparison(operation: fpu.FpOperation): Handler {
  return (cpu) => {
    const flags = evaluate(cpu, operation);
    timeOperation(cpu, FP_TIMING.compare);
    if (!admit(cpu, flags)) return;
    drop(cpu.reg);
    drop(cpu.reg);
    cpu.push(flags & Flag.Holds ? 1 : 0);
  };
}

/** FA ← the remainder of FB by FA, and FB ← the quotient, which range reduction needs. */
function divideWithRemainder(cpu: Cpu, operation: fpu.FpOperation): void {
  timeRemainder(cpu, operation === fpu.REDUCE_RANGE);
  if (!attempt(cpu, operation)) return;
  commit(cpu.reg, Reg.FA);
  commit(cpu.reg, Reg.FB);
}

function answer(cpu: Cpu, truth: boolean): void {
  cpu.push(truth ? 1 : 0);
  resetRounding(cpu);
}

function rangeCheck(limit: number): Handler {
  return (cpu) => {
    timeOperation(cpu, FP_TIMING.roundOrCheck);
    admit(cpu, fpu.checkRange(cpu.registers, limit));
  };
}

/** `fpint`, then `fpchki32`. */
function fprtoi32(cpu: Cpu): void {
  if (!attemptTimed(cpu, fpu.ROUND_TO_INTEGER, FP_TIMING.roundAndCheck)) return;
  commit(cpu.reg, Reg.FA);
  admit(cpu, fpu.checkRange(cpu.registers, INT32_LIMIT));
}

/** An addition and a narrowing, rounded once. */
function fpadddbsn(cpu: Cpu): void {
  const completed = attempt(cpu, fpu.ADD_GIVING_SINGLE);
  timeNarrowingSum(cpu);
  if (completed) commitBinary(cpu.reg);
}

/** Keeps both operands. A T800 sets no flag here. */
function fpordered(cpu: Cpu): void {
  if (cpu.model.isT9000 && !attempt(cpu, fpu.ORDERED)) return;
  const { registers } = cpu;
  const unordered =
    Number.isNaN(readNumber(registers, Reg.FA)) || Number.isNaN(readNumber(registers, Reg.FB));
  answer(cpu, !unordered);
}

function fpadd(cpu: Cpu): void {
  const { reg } = cpu;
  if (!isUnrounded(reg, Reg.FA) && !isUnrounded(reg, Reg.FB))
    return operate(cpu, fpu.ADD, FP_TIMING.add);
  widen(reg, Reg.FA);
  widen(reg, Reg.FB);
  operate(cpu, fpu.ADD_GIVING_SINGLE, FP_TIMING.add);
}

export const FP_ARITHMETIC = {
  fpadd,
  fpsub: binary(fpu.SUBTRACT, FP_TIMING.add),
  fpmul: binary(fpu.MULTIPLY, FP_TIMING.multiply, DOUBLE_MULTIPLY_DELAY),
  fpdiv: binary(fpu.DIVIDE, FP_TIMING.divide, DOUBLE_DIVIDE_DELAY),
  fpadddbsn,
  fprem(cpu) {
    timeRemainder(cpu, false);
    if (attempt(cpu, fpu.REMAINDER)) commitBinary(cpu.reg);
  },
  fprange: (cpu) => divideWithRemainder(cpu, fpu.REDUCE_RANGE),
  /** Code repeats `fpremstep` until true is pushed, so the first step may do all the work. */
  fpremfirst(cpu) {
    divideWithRemainder(cpu, fpu.REMAINDER);
    cpu.push(1);
  },
  fpremstep: (cpu) => answer(cpu, true),
  fpsqrt: unary(fpu.SQUARE_ROOT, FP_TIMING.root),
  fpabs(cpu) {
    if (attempt(cpu, fpu.ABSOLUTE)) commit(cpu.reg, Reg.FA);
  },
  fpmulby2: unary(fpu.TIMES_2),
  fpdivby2: unary(fpu.OVER_2),
  fpexpinc32: unary(fpu.TIMES_2_TO_32),
  fpexpdec32: unary(fpu.OVER_2_TO_32),

  fpr32tor64: unary(fpu.TO_DOUBLE),
  fpr64tor32: unary(fpu.TO_SINGLE),
  fpunoround(cpu) {
    narrowWithoutRounding(cpu.reg);
    resetRounding(cpu);
  },
  fpint: unary(fpu.ROUND_TO_INTEGER, FP_TIMING.roundOrCheck),
  fprtoi32: indivisible(fprtoi32),

  fpeq: comparison(fpu.EQUAL),
  fpgt: comparison(fpu.GREATER),
  fpge: comparison(fpu.GREATER_OR_EQUAL),
  fplg: comparison(fpu.LESS_OR_GREATER),
  fpordered,
  fpnan: (cpu) => answer(cpu, Number.isNaN(readNumber(cpu.registers, Reg.FA))),
  fpnotfinite: (cpu) => answer(cpu, !Number.isFinite(readNumber(cpu.registers, Reg.FA))),
  fpchki32: rangeCheck(INT32_LIMIT),
  fpchki64: rangeCheck(INT64_LIMIT),
} satisfies Family;
