/**
 * Floating point on finite numbers, rounding to nearest, where the host's results are the chip's.
 * A T800 then sets no flag. A T9000 may be inexact, and must not underflow.
 */

import { Reg } from "../../chip/registers.js";
import {
  DOUBLE_DIVIDE_DELAY,
  DOUBLE_MULTIPLY_DELAY,
} from "../../cpu/instructions/floating-point-arithmetic.js";
import {
  FP_TIMING,
  LARGEST_EXACT_SINGLE,
  ROUNDING_CYCLES,
  type FpTiming,
} from "../../cpu/instructions/floating-point-timing.js";
import { entryCycles } from "../../cpu/instructions/floating-point.js";
import { FP_ENTRIES_BY_CODE } from "../../cpu/table.js";
import { Precision, Rounding } from "../../fpu/format.js";
import { load as loadBytes, loadWord, locate, store } from "../access.js";
import { OPERATIONS_FOR, isFinite, type Float } from "../float-stack.js";
import { loadRegister } from "../layout.js";
import {
  constant,
  type Path,
  type StackValue,
  type Translator,
  type Translators,
} from "../path.js";
import { Exactness } from "../routines.js";
import { absolute, f32, f64, i32, i64, int, select, ZERO, type Code } from "../wasm/code.js";
import {
  asDouble,
  guardUnderflow,
  noteInexact,
  operand,
  operands,
  requireFinite,
  time,
} from "./float-checks.js";
import { subscripted } from "./memory.js";

const { Single, Double } = Precision;

const INTEGER_ROUNDINGS = ["trunc", "nearest", "ceil", "floor"] as const;

function replaceTop(path: Path, result: Float): void {
  path.floats.values = [result, ...path.floats.values.slice(1)];
}

function replaceTwo(path: Path, result: Float): void {
  path.floats.drop();
  replaceTop(path, result);
}

function apply(path: Path, operation: "add" | "sub" | "mul" | "div", b: Float, a: Float): Float {
  return path.computeFloat(a.precision, OPERATIONS_FOR[a.precision][operation](b.code, a.code));
}

function sum(operation: "add" | "sub"): Translator {
  return (path) => {
    const [b, a] = operands(path);
    time(path, FP_TIMING.add, [a, b]);
    const result = apply(path, operation, b, a);
    requireFinite(path, result, a, b);
    const addend = operation === "add" ? asDouble(a) : f64.neg(asDouble(a));
    noteInexact(path, Exactness.Sum, asDouble(b), addend, asDouble(result));
    replaceTwo(path, result);
  };
}

function product(path: Path, b: Float, a: Float, timing: FpTiming): Float {
  const result = apply(path, "mul", b, a);
  requireFinite(path, result, a, b);
  time(path, timing, timing.isBinary ? [a, b] : [b], (side) => guardUnderflow(side, result, a, b));
  noteInexact(path, Exactness.Product, asDouble(b), asDouble(a), asDouble(result));
  return result;
}

function multiply(path: Path, timing = FP_TIMING.multiply): void {
  const [b, a] = operands(path);
  replaceTwo(path, product(path, b, a, timing));
}

function fpdiv(path: Path): void {
  const [b, a] = operands(path);
  const result = apply(path, "div", b, a);
  if (a.precision === Double) path.delay(DOUBLE_DIVIDE_DELAY);
  time(path, FP_TIMING.divide, [a, b]);
  requireFinite(path, a);
  requireFinite(path, result, ...(a === b ? [] : [b]));
  guardUnderflow(path, result, b);
  noteInexact(path, Exactness.Product, asDouble(result), asDouble(a), asDouble(b));
  replaceTwo(path, result);
}

function scale(power: number): Translator {
  return (path) => {
    const a = operand(path, 0);
    const factor = path.computeFloat(a.precision, OPERATIONS_FOR[a.precision].constant(2 ** power));
    replaceTop(path, product(path, a, factor, FP_TIMING.scaleOrConvert));
  };
}

/** Replaces FA by a function of it, which is finite only if FA is. */
function transform(path: Path, a: Float, precision: Precision, code: Code): Float {
  const result = path.computeFloat(precision, code);
  requireFinite(path, result, a);
  replaceTop(path, result);
  return result;
}

function noteRounded(path: Path, exact: Code, result: Float): void {
  noteInexact(path, Exactness.Sum, exact, f64.constant(0), asDouble(result));
}

function fpsqrt(path: Path): void {
  const a = operand(path, 0);
  time(path, FP_TIMING.root, [a]);
  const root = transform(path, a, a.precision, OPERATIONS_FOR[a.precision].sqrt(a.code));
  noteInexact(path, Exactness.Product, asDouble(root), asDouble(root), asDouble(a));
}

function fpabs(path: Path): void {
  const a = operand(path, 0);
  const result = transform(path, a, a.precision, OPERATIONS_FOR[a.precision].abs(a.code));
  guardUnderflow(path, result, a);
}

function convert(from: Precision, to: Precision): Translator {
  return (path) => {
    const a = operand(path, 0, from);
    time(path, FP_TIMING.scaleOrConvert, [a]);
    const code = a.precision === to ? a.code : to === Double ? asDouble(a) : f32.demote(a.code);
    const result = transform(path, a, to, code);
    guardUnderflow(path, result, a);
    if (to === Single) noteRounded(path, asDouble(a), result);
  };
}

/** Any check of range comes before the flag is set, since a trap must leave that alone. */
function roundToInteger(path: Path, timing: FpTiming, limit?: number): void {
  const a = operand(path, 0);
  time(path, timing, [a]);
  const round = OPERATIONS_FOR[a.precision][INTEGER_ROUNDINGS[path.floats.rounding]];
  const rounded = transform(path, a, a.precision, round(a.code));
  if (limit !== undefined) checkRange(path, limit);
  noteRounded(path, asDouble(a), rounded);
}

function checkRange(path: Path, limit: number): void {
  const a = asDouble(operand(path, 0));
  path.guard(i32.eqz(f64.lt(f64.abs(a), f64.constant(limit))));
}

function rangeCheck(limit: number): Translator {
  return (path) => {
    time(path, FP_TIMING.roundOrCheck, [operand(path, 0)]);
    checkRange(path, limit);
  };
}

function compare(relation: "eq" | "ne" | "gt" | "ge"): Translator {
  return (path) => {
    const [b, a] = operands(path);
    time(path, FP_TIMING.compare, [a, b]);
    // The difference is finite only if both are.
    requireFinite(path, apply(path, "sub", b, a), a, b);
    path.floats.drop();
    path.floats.drop();
    path.push(path.compute(OPERATIONS_FOR[a.precision][relation](b.code, a.code)));
  };
}

/** With a quotient below this, each step of `fpremfirst` is exact. */
const MAX_QUOTIENT = 2 ** 20;
const SPLITTER = 2 ** 27 + 1;

/** The divisor is split in halves, as Veltkamp did, so that neither product is rounded. */
function fpremfirst(path: Path): unknown {
  if (path.isPipelined) return false;
  const values = operands(path);
  const [b, a] = values.map(asDouble);
  const double = (code: Code): Code => path.computeFloat(Double, code).code;
  const quotient = double(f64.nearest(f64.div(b, a)));
  const spread = double(f64.mul(a, f64.constant(SPLITTER)));
  const high = double(f64.sub(spread, f64.sub(spread, a)));
  const rough = f64.sub(b, f64.mul(quotient, high));
  const left = double(f64.sub(rough, f64.mul(quotient, f64.sub(a, high))));
  const isNearest = f64.lt(f64.abs(f64.add(left, left)), f64.abs(a));
  const isExact = f64.lt(f64.abs(quotient), f64.constant(MAX_QUOTIENT));
  path.guard(i32.eqz(i32.and(i32.and(isNearest, isExact), f64.ne(left, f64.constant(0)))));

  const { precision } = values[0];
  const results = [left, quotient].map((code) =>
    path.computeFloat(precision, precision === Double ? code : f32.demote(code)),
  );
  path.floats.values = [...results, path.floats.values[2]];
  return path.push(constant(1));
}

function load(path: Path, precision: Precision, address: StackValue): void {
  const code = loadBytes(path, address, 4 << precision, OPERATIONS_FOR[precision].load);
  path.floats.push(path.computeFloat(precision, code));
}

function loadIndexed(precision: Precision): Translator {
  return (path) => {
    load(path, precision, subscripted(path, 2 + precision));
    path.a = path.b = path.c;
  };
}

function loadAnd(precision: Precision, operate: Translator): Translator {
  return (path) => {
    load(path, precision, path.pop());
    operate(path, 0);
  };
}

function loadZero(precision: Precision): Translator {
  return (path) =>
    path.floats.push(path.computeFloat(precision, OPERATIONS_FOR[precision].constant(0)));
}

function loadInteger(precision: Precision, convertWord: (word: Code) => Code): Translator {
  return (path) => {
    const word = loadWord(path, path.pop()).code;
    const result = path.computeFloat(precision, convertWord(word));
    if (precision === Single) {
      const isLarge = i32.gtU(absolute(word), int(LARGEST_EXACT_SINGLE));
      if (path.floats.rounding !== Rounding.Nearest) path.guard(isLarge);
      noteRounded(path, f64.fromInt(word), result);
      const extra = select(isLarge, int(ROUNDING_CYCLES), ZERO);
      if (path.isPipelined) path.chargeVariable(extra, ROUNDING_CYCLES);
    }
    path.floats.push(result);
  };
}

function storeTop(precision: Precision): Translator {
  return (path) => {
    const a = operand(path, 0, precision);
    if (a.precision !== precision) return false;
    const bytes = 4 << precision;
    const place = locate(path, path.pop(), bytes, true);
    store(path, place, bytes, OPERATIONS_FOR[precision].store, a.code);
    return path.floats.drop();
  };
}

function fpstnli32(path: Path): void {
  checkRange(path, 2 ** 63);
  const word = i32.wrap(i64.truncate(f64.floor(asDouble(operand(path, 0)))));
  store(path, locate(path, path.pop(), 4, true), 4, i32.store, word);
  path.floats.drop();
}

function guardNoError(path: Path): void {
  path.guard(loadRegister(Reg.FpError));
}

/** These round, so they are compiled only for the mode that the host has. */
const ROUNDING = {
  fpadd: sum("add"),
  fpsub: sum("sub"),
  fpmul(path) {
    multiply(path);
    if (path.floats.values[0].precision === Double) path.delay(DOUBLE_MULTIPLY_DELAY);
  },
  fpdiv,
  fpsqrt,
  fpmulby2: scale(1),
  fpdivby2: scale(-1),
  fpexpinc32: scale(32),
  fpexpdec32: scale(-32),
  fpr64tor32: convert(Double, Single),
  fpldnladdsn: loadAnd(Single, sum("add")),
  fpldnladddb: loadAnd(Double, sum("add")),
  fpldnlmulsn: loadAnd(Single, (path) => multiply(path)),
  fpldnlmuldb: loadAnd(Double, (path) => multiply(path, FP_TIMING.loadAndMultiplyDouble)),
} satisfies Translators;

const ANY_MODE = {
  fpldnlsn: (path) => load(path, Single, path.pop()),
  fpldnldb: (path) => load(path, Double, path.pop()),
  fpldnlsni: loadIndexed(Single),
  fpldnldbi: loadIndexed(Double),
  fpldzerosn: loadZero(Single),
  fpldzerodb: loadZero(Double),
  fpi32tor32: loadInteger(Single, f32.fromInt),
  fpi32tor64: loadInteger(Double, f64.fromInt),
  fpb32tor64: loadInteger(Double, f64.fromUnsigned),
  fpstnlsn: storeTop(Single),
  fpstnldb: storeTop(Double),
  fpstnli32,
  fpdup: ({ floats }) => floats.push(floats.values[0]),
  fprev: ({ floats }) => (floats.values = [floats.values[1], floats.values[0], floats.values[2]]),
  fpabs,
  fpr32tor64: convert(Single, Double),
  fpint: (path) => roundToInteger(path, FP_TIMING.roundOrCheck),
  fprtoi32: (path) => roundToInteger(path, FP_TIMING.roundAndCheck, 2 ** 31),
  fpremfirst,
  fpchki32: rangeCheck(2 ** 31),
  fpchki64: rangeCheck(2 ** 63),
  fpeq: compare("eq"),
  fplg: compare("ne"),
  fpgt: compare("gt"),
  fpge: compare("ge"),
  fpordered(path) {
    for (const value of operands(path)) requireFinite(path, value);
    path.push(constant(1));
  },
  fpnan(path) {
    const a = asDouble(operand(path, 0));
    path.push(path.compute(f64.ne(a, a)));
  },
  fpnotfinite: (path) => path.push(path.compute(i32.eqz(isFinite(operand(path, 0))))),
  fpchkerr: guardNoError,
  fpuclrerr: guardNoError,
  fptesterr(path) {
    guardNoError(path);
    path.push(constant(1));
  },
  fpusqrtfirst() {},
  fpusqrtstep() {},
} satisfies Translators;

function usingUpMode(translators: Translators, needsNearest: boolean): Translators {
  const wrap =
    (translate: Translator): Translator =>
    (path) => {
      if (needsNearest && path.floats.rounding !== Rounding.Nearest) return false;
      if (translate(path, 0) === false) return false;
      path.floats.rounding = Rounding.Nearest;
      return true;
    };
  return Object.fromEntries(Object.entries(translators).map(([name, each]) => [name, wrap(each)]));
}

function setMode(rounding: Rounding): Translator {
  return (path) => (path.floats.rounding = rounding);
}

const DIRECT: Translators = {
  ...usingUpMode(ROUNDING, true),
  ...usingUpMode(ANY_MODE, false),
  fprn: setMode(Rounding.Nearest),
  fprz: setMode(Rounding.Zero),
  fprp: setMode(Rounding.Plus),
  fprm: setMode(Rounding.Minus),
};

/** Most of a T800's `fpu…` operations are a T9000's `fp…` instructions. */
function fpentry(path: Path): unknown {
  const entry = FP_ENTRIES_BY_CODE.get(path.a.constant ?? -1);
  if (!entry) return false;
  const name = entry.mnemonic === "fpusqrtlast" ? "fpsqrt" : entry.mnemonic.replace("fpu", "fp");
  const translate = DIRECT[entry.mnemonic] ?? DIRECT[name as keyof Translators];
  if (!translate || translate(path, 0) === false) return false;
  path.pop();
  return path.delay(entry.cycles, entryCycles(entry.mnemonic));
}

export const FLOATING_POINT: Translators = { ...DIRECT, fpentry };
