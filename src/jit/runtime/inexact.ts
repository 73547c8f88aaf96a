/** Finds whether a result that the host rounded was exact, for the T9000's FPInexact flag. */

import { Reg } from "../../chip/registers.js";
import { Status, trapEnable } from "../../chip/status.js";
import { loadRegister, storeRegister } from "../layout.js";
import { Exactness, type Routine } from "../routines.js";
import { f64, get, give, i32, i64, int, long, when, ZERO, type Code } from "../wasm/code.js";

const KIND = get(0);
const [X, Y, RESULT] = [1, 2, 3].map(get);

const TRAPS = trapEnable(Status.FPInexact | Status.FPUnderflow);

/** For a normal double, the exponent of its lowest set bit, plus `BIAS`. */
function lowestBit(value: Code): Code {
  const bits = i64.bitsOf(f64.abs(value));
  const zeros = i64.ctz(i64.or(bits, long(2 ** 52)));
  return i32.wrap(i64.add(i64.shrU(bits, long(52)), zeros));
}
const BIAS = 1023 + 52;

const isZero = (value: Code): Code => f64.eq(value, f64.constant(0));

function isDenormal(value: Code): Code {
  return i32.and(f64.lt(f64.abs(value), f64.constant(2 ** -1022)), i32.eqz(isZero(value)));
}

/** Taking the larger term from a rounded sum is exact, so it gives the other only if all is. */
const IS_EXACT_SUM = i32.and(f64.eq(f64.sub(RESULT, X), Y), f64.eq(f64.sub(RESULT, Y), X));

/** A product's lowest set bit is that of its factors together, and rounding would lose it. */
const IS_EXACT_PRODUCT = i32.and(
  f64.eq(f64.mul(X, Y), RESULT),
  i32.or(
    isZero(RESULT),
    i32.eq(i32.add(lowestBit(X), lowestBit(Y)), i32.add(lowestBit(RESULT), int(BIAS))),
  ),
);

export const NOTE_INEXACT: Routine = {
  body: [
    when(i32.and(loadRegister(Reg.Status), int(TRAPS)), give(int(1))),
    when(i32.and(i32.eq(KIND, int(Exactness.Sum)), IS_EXACT_SUM), give(ZERO)),
    when(
      i32.eq(KIND, int(Exactness.Product)),
      when(i32.or(isDenormal(X), i32.or(isDenormal(Y), isDenormal(RESULT))), give(int(1))),
      when(IS_EXACT_PRODUCT, give(ZERO)),
    ),
    storeRegister(Reg.Status, i32.or(loadRegister(Reg.Status), int(Status.FPInexact))),
    ZERO,
  ],
};
