/** Fetching floating-point operands, and the guards, flags and times that go with them. */

import { Reg } from "../../chip/registers.js";
import { Status, trapEnable } from "../../chip/status.js";
import { SMALLEST_NORMAL, type FpTiming } from "../../cpu/instructions/floating-point-timing.js";
import { Precision } from "../../fpu/format.js";
import { OPERATIONS_FOR, type Float } from "../float-stack.js";
import { loadRegister } from "../layout.js";
import type { Path } from "../path.js";
import { Exactness } from "../routines.js";
import { block, br, brIf, Label, long } from "../wasm/code.js";
import { call, f64, i32, i64, int, seldom, when, type Code } from "../wasm/code.js";

const { Double } = Precision;

/** No sum with an operand of this size is a denormal. */
const SAFELY_NORMAL = [2 ** -100, 2 ** -967];
/** In either precision, the product of two numbers that each have one of these set is not tiny. */
const TOP_EXPONENT_BITS = 0x60000000;

/** With just the first of these set, there is no need to know whether a result is exact. */
const INEXACT_AND_TRAPS =
  Status.FPInexact | trapEnable(Status.FPInexact) | trapEnable(Status.FPUnderflow);

/** Brings FA or FB into a temporary. */
export function operand(path: Path, slot: 0 | 1, wanted?: Precision): Float {
  const { floats } = path;
  const value = floats.values[slot];
  if (value.precision !== undefined) return value;
  const precision = wanted ?? floats.likelyPrecision;
  const { address, tag } = floats.locate(value);
  path.guard(i32.ne(tag, int(precision)));
  const loaded = path.computeFloat(precision, OPERATIONS_FOR[precision].load(address), value);
  floats.replace(value, loaded);
  return loaded;
}

/** FB and FA. Mixed precisions are left to the handler. */
export function operands(path: Path): [Float, Float] {
  const [first, second] = path.floats.values;
  const a = operand(path, 0, first.precision ?? second.precision);
  const b = operand(path, 1, a.precision);
  if (a.precision === b.precision) return [b, a];
  path.guard(int(1));
  return [a, a];
}

export function asDouble({ precision, code }: Float): Code {
  return precision === Double ? code : f64.promote(code);
}

/** Requires a value to be finite, which vouches for those from which it was made. */
export function requireFinite(path: Path, value: Float, ...sources: Float[]): void {
  const { floats, index } = path;
  const others = floats.unchecked.filter(
    (each) => each.value !== value && !sources.includes(each.value),
  );
  floats.unchecked = [...others, { value, cause: { block: path.block, index } }];
  if (path.isT9000 || others.length > 2) path.settle();
}

/** On a T9000, sets the inexact flag unless `result` is exactly `x` combined with `y`. */
export function noteInexact(path: Path, kind: Exactness, x: Code, y: Code, result: Code): void {
  if (!path.isT9000) return;
  const status = i32.and(loadRegister(Reg.Status), int(INEXACT_AND_TRAPS));
  const isNeeded = i32.ne(status, int(Status.FPInexact));
  path.holdCheckpoint();
  const branch = path.fork();
  branch.guard(call(path.builder.routine("noteInexact"), int(kind), x, y, result));
  path.emit(when(seldom(isNeeded), branch.out));
}

function isSmall({ precision, code }: Float): Code {
  const high =
    precision === Double ? i32.wrap(i64.shrU(i64.bitsOf(code), long(32))) : i32.bitsOf(code);
  return i32.eqz(i32.and(high, int(TOP_EXPONENT_BITS)));
}

/**
 * As `timeOperation`. Denormals, and operands that may sum to one, are left to the handler.
 * `whenSmall` adds guards that are needed only if an operand is small.
 */
export function time(
  path: Path,
  { cycles, charged, special }: FpTiming,
  values: readonly Float[],
  whenSmall?: (branch: Path) => void,
): void {
  if (!path.isPipelined) return;
  const { precision } = values[0];
  const { lt, eq, abs, constant: real } = OPERATIONS_FOR[precision];
  const isZero = ({ code }: Float): Code => eq(code, real(0));
  path.charge(cycles[precision] - charged);
  const refund = path.prepareRefund(cycles[precision] - special);
  path.holdCheckpoint();

  const branch = path.fork();
  for (const value of values) {
    const isTiny = lt(abs(value.code), real(SAFELY_NORMAL[precision]));
    branch.guard(i32.and(isTiny, i32.eqz(isZero(value))));
  }
  whenSmall?.(branch);
  const hasZero = values.map(isZero).reduce((any, each) => i32.or(any, each));
  branch.emit(when(hasZero, refund));

  const [small, done] = [new Label(), new Label()];
  const tests = values.map((value) => brIf(small, seldom(isSmall(value))));
  path.emit(block(done, [block(small, [tests, br(done)]), branch.out]));
}

/** A result may be tiny only by being the zero that a zero operand gives. */
export function guardUnderflow(path: Path, result: Float, ...factors: Float[]): void {
  if (!path.isPipelined) return;
  const { le, abs, constant: real } = OPERATIONS_FOR[result.precision];
  const nonZero = factors.map((factor) => f64.ne(asDouble(factor), f64.constant(0)));
  path.holdCheckpoint();
  const branch = path.fork();
  branch.guard(nonZero.reduce((all, each) => i32.and(all, each)));
  const isTiny = le(abs(result.code), real(SMALLEST_NORMAL[result.precision]));
  path.emit(when(seldom(isTiny), branch.out));
}
