/** Arithmetic on double words, and the T414's aids to floating point in software. */

import { MOST_NEG } from "../../chip/words.js";
import { FRACTION, INFINITY, MAX_EXPONENT } from "../../cpu/instructions/float-support.js";
import { longShiftCycles, NORMALISE_CYCLES } from "../../cpu/instructions/long-arithmetic.js";
import { loadWord } from "../access.js";
import { Local } from "../function-builder.js";
import {
  constant,
  type Path,
  type StackValue,
  type Translator,
  type Translators,
} from "../path.js";
import { get, i32, i64, int, long, plus, select, set, ZERO } from "../wasm/code.js";
import type { Binary, Code } from "../wasm/code.js";
import { delayMultiply, narrowChecked } from "./arithmetic.js";

function join(high: StackValue, low: StackValue): Code {
  return i64.or(i64.shl(i64.extendU(high.code), long(32)), i64.extendU(low.code));
}

/** Puts the low word of a long in Areg and its high word in Breg. */
function split(path: Path, value: Code): void {
  path.emit(set(Local.Long, value));
  path.a = path.compute(i32.wrap(get(Local.Long)));
  path.b = path.compute(i32.wrap(i64.shrU(get(Local.Long), long(32))));
}

function carry(path: Path): Code {
  return i64.extendU(i32.and(path.c.code, int(1)));
}

function checked(operation: Binary): Translator {
  return (path) => {
    const exact = operation(i64.extend(path.b.code), i64.extend(path.a.code));
    path.a = narrowChecked(path, operation(exact, carry(path)));
  };
}

function withCarry(operation: Binary): Translator {
  return (path) => {
    const exact = operation(i64.extendU(path.b.code), i64.extendU(path.a.code));
    split(path, operation(exact, carry(path)));
    path.b = path.compute(i32.and(path.b.code, int(1)));
  };
}

/** As `longShiftCycles`. */
function shiftCycles(places: Code): Code {
  return select(i32.ltU(places, int(32)), places, plus(places, -31));
}

/** Counts of 64 or more are left to the handler. */
function shift(operation: Binary): Translator {
  return (path) => {
    const { code, constant: known } = path.a;
    if (known !== undefined && known >>> 0 < 64) path.delay(longShiftCycles(known));
    else {
      path.guard(i32.geU(code, int(64)));
      if (!path.isPipelined) path.chargeVariable(shiftCycles(code), longShiftCycles(63));
    }
    split(path, operation(join(path.c, path.b), i64.extendU(path.a.code)));
    path.c = path.b;
  };
}

function ldiv(path: Path): void {
  const { a: divisor, b: low, c: high } = path;
  path.guard(i32.geU(high.code, divisor.code));
  path.a = path.compute(i32.wrap(i64.divU(join(high, low), i64.extendU(divisor.code))));
  path.c = path.b = path.compute(i32.sub(low.code, i32.mul(path.a.code, divisor.code)));
}

function norm(path: Path): void {
  const value = join(path.b, path.a);
  const places = path.compute(i32.wrap(i64.clz(value)));
  if (path.isPipelined) path.chargeVariable(i32.eqz(path.b.code), 1);
  else {
    const cycles = plus(shiftCycles(places.code), NORMALISE_CYCLES);
    const most = longShiftCycles(63) + NORMALISE_CYCLES;
    path.chargeVariable(select(i32.eq(places.code, int(64)), ZERO, cycles), most);
  }
  split(path, i64.shl(value, i64.extendU(places.code)));
  path.c = places;
}

/** Zero and normal numbers only. */
function unpacksn(path: Path): void {
  const { a, b } = path;
  const exponent = path.compute(i32.shrU(i32.and(a.code, int(INFINITY)), int(23)));
  const isNotZero = path.compute(i32.ne(i32.shl(a.code, int(1)), ZERO));
  path.guard(i32.and(i32.geU(plus(exponent.code, -1), int(MAX_EXPONENT - 1)), isNotZero.code));
  path.c = path.compute(i32.or(i32.shl(b.code, int(2)), isNotZero.code));
  path.b = exponent;
  const fraction = i32.or(i32.shl(a.code, int(8)), int(MOST_NEG));
  path.a = path.compute(select(isNotZero.code, fraction, ZERO));
}

function postnormsn(path: Path): void {
  const scale = loadWord(path, path.workspaceAddress(path.frameOffset));
  const exponent = path.compute(i32.sub(scale.code, path.c.code));
  path.guard(i32.geU(plus(exponent.code, -1), int(MAX_EXPONENT)));
  path.c = exponent;
}

function roundsn(path: Path): void {
  const [guard, fraction, exponent] = [path.a.code, path.b.code, path.c.code];
  path.guard(i32.geU(exponent, int(MAX_EXPONENT)));
  const kept = i32.and(i32.shrU(fraction, int(8)), int(FRACTION));
  const truncated = i32.or(i32.shl(exponent, int(23)), kept);
  const isNotEvenTie = i32.ne(i32.or(guard, i32.and(fraction, int(0x17f))), ZERO);
  const roundsUp = i32.and(i32.shrU(fraction, int(7)), isNotEvenTie);
  path.a = path.b = path.compute(i32.add(truncated, roundsUp));
  path.c = constant(0);
}

export const LONG_ARITHMETIC = {
  ladd: checked(i64.add),
  lsub: checked(i64.sub),
  lsum: withCarry(i64.add),
  ldiff: withCarry(i64.sub),
  lmul(path) {
    delayMultiply(path, false);
    const [a, b, c] = [path.a, path.b, path.c].map(({ code }) => i64.extendU(code));
    split(path, i64.add(i64.mul(a, b), c));
    path.c = path.b;
  },
  ldiv,
  lshl: shift(i64.shl),
  lshr: shift(i64.shrU),
  norm,

  unpacksn,
  postnormsn,
  roundsn,
  ldinf: (path) => path.push(constant(INFINITY)),
  cflerr: (path) => path.guard(i32.eq(i32.and(path.a.code, int(INFINITY)), int(INFINITY))),
} satisfies Translators;
