/** Arithmetic, logic and range checks on words. */

import { Reg } from "../../chip/registers.js";
import { ClassicStatus } from "../../chip/status.js";
import { MOST_NEG } from "../../chip/words.js";
import {
  FMUL_UNROUNDED_CYCLES,
  multiplyCycles,
  productCycles,
} from "../../cpu/instructions/arithmetic.js";
import { Local } from "../function-builder.js";
import { loadRegister } from "../layout.js";
import {
  constant,
  type Path,
  type StackValue,
  type Translator,
  type Translators,
} from "../path.js";
import { absolute, get, i32, i64, int, long, plus, select, set, ZERO } from "../wasm/code.js";
import type { Binary, Code, Unary } from "../wasm/code.js";

const MOST_POS = 0x7fffffff;

function unary(operation: Unary): Translator {
  return (path) => (path.a = path.compute(operation(path.a.code)));
}

function binary(operation: Binary): Translator {
  return (path) => path.combine(path.compute(operation(path.b.code, path.a.code)));
}

/** The low word of a long, which must be all of it. */
export function narrowChecked(path: Path, exact: Code): StackValue {
  path.emit(set(Local.Long, exact));
  const result = path.compute(i32.wrap(get(Local.Long)));
  path.guard(i64.ne(i64.extend(result.code), get(Local.Long)));
  return result;
}

function checked(operation: Binary): Translator {
  return (path) =>
    path.combine(narrowChecked(path, operation(i64.extend(path.b.code), i64.extend(path.a.code))));
}

function addConstant(path: Path, value: StackValue, addend: number): StackValue {
  if (addend === 0) return value;
  const { code, constant: known } = value;
  if (known !== undefined && ((known + addend) | 0) === known + addend) {
    return constant(known + addend);
  }
  path.guard(
    addend > 0 ? i32.gt(code, int(MOST_POS - addend)) : i32.lt(code, int(MOST_NEG - addend)),
  );
  return path.compute(plus(code, addend));
}

/** A classic chip takes a cycle for each place. Counts of 32 or more are left to the handler. */
function shift(operation: Binary): Translator {
  return (path, operand) => {
    const { code, constant: known } = path.a;
    if (known !== undefined && known >>> 0 < 32) path.delay(known);
    else {
      path.guard(i32.geU(code, int(32)));
      if (!path.isPipelined) path.chargeVariable(code, 32);
    }
    binary(operation)(path, operand);
  };
}

const topBitOf = (word: Code): Code => i32.sub(int(31), i32.clz(i32.or(word, int(1))));

/** As `productCycles`, of Areg. */
function delayProduct(path: Path): void {
  if (path.isPipelined) return;
  const { model } = path.builder.target;
  const { code, constant: known } = path.a;
  if (known !== undefined) return path.charge(productCycles(model, known));
  const bySize = i32.add(topBitOf(absolute(code)), i32.shrU(code, int(31)));
  path.chargeVariable(model.name === "t414" ? topBitOf(code) : bySize, 32);
}

/** As `multiplyCycles`, of Areg. */
export function delayMultiply(path: Path, isSigned: boolean): void {
  if (!path.isPipelined) return;
  const { code, constant: known } = path.a;
  if (known !== undefined) return path.charge(multiplyCycles(isSigned ? Math.abs(known) : known));
  path.chargeVariable(i32.shrU(topBitOf(isSigned ? absolute(code) : code), int(3)), 3);
}

function delayDivide(path: Path): void {
  if (!path.isPipelined) return;
  const [divisor, dividend] = [path.a, path.b].map(({ code }) => i32.clz(absolute(code)));
  const bits = path.compute(i32.sub(divisor, dividend)).code;
  path.chargeVariable(select(i32.gt(bits, ZERO), i32.shrU(bits, int(2)), ZERO), 7);
}

/** Leaves 0 and −1 to the handler. */
function guardDivisor(path: Path): void {
  const { code, constant: known } = path.a;
  if (known === undefined || known === 0 || known === -1)
    path.guard(i32.leU(plus(code, 1), int(1)));
}

function checkB(failure: Binary): Translator {
  return (path) => {
    path.guard(failure(path.b.code, path.a.code));
    path.pop();
  };
}

function checkC(isAbove: Binary): Translator {
  return (path) => {
    path.guard(i32.or(isAbove(path.a.code, path.c.code), isAbove(path.c.code, path.b.code)));
    path.a = path.c;
  };
}

function within(least: number, most: number): Translator {
  return (path) => path.guard(i32.gtU(plus(path.a.code, -least), int(most - least)));
}

export const ARITHMETIC = {
  ldc: (path, operand) => path.push(constant(operand)),
  mint: (path) => path.push(constant(MOST_NEG)),
  dup: (path) => path.push(path.a),
  pop(path) {
    const top = path.pop();
    path.c = top;
  },
  rev: (path) => ([path.a, path.b] = [path.b, path.a]),
  nop() {},

  adc: (path, operand) => (path.a = addConstant(path, path.a, operand)),
  add(path, operand) {
    const { a, b } = path;
    if (a.constant !== undefined) path.combine(addConstant(path, b, a.constant));
    else checked(i64.add)(path, operand);
  },
  sub: checked(i64.sub),
  mul(path, operand) {
    delayMultiply(path, true);
    checked(i64.mul)(path, operand);
  },
  div(path) {
    guardDivisor(path);
    delayDivide(path);
    const [divisor, dividend] = [path.a.code, path.b.code];
    path.combine(path.compute(i32.div(dividend, divisor)));
    const taken = i32.mul(i32.or(absolute(path.a.code), int(1)), absolute(divisor));
    path.c = path.compute(i32.sub(absolute(dividend), taken));
  },
  rem(path) {
    guardDivisor(path);
    delayDivide(path);
    path.combine(path.compute(i32.rem(path.b.code, path.a.code)));
    path.c = path.compute(absolute(path.a.code));
  },
  fmul(path) {
    delayMultiply(path, true);
    path.emit(set(Local.Long, i64.mul(i64.extend(path.b.code), i64.extend(path.a.code))));
    const truncated = i64.shr(get(Local.Long), long(31));
    const before = path.isPipelined ? undefined : path.compute(i32.wrap(truncated));
    const rounded = i64.add(
      i64.add(get(Local.Long), long(0x3fffffff)),
      i64.and(truncated, long(1)),
    );
    path.combine(narrowChecked(path, i64.shr(rounded, long(31))));
    if (!before) return;
    const cycles = select(i32.eq(path.a.code, before.code), int(FMUL_UNROUNDED_CYCLES), ZERO);
    path.chargeVariable(cycles, FMUL_UNROUNDED_CYCLES);
  },
  sum: binary(i32.add),
  diff: binary(i32.sub),
  prod(path, operand) {
    delayProduct(path);
    delayMultiply(path, true);
    binary(i32.mul)(path, operand);
  },

  eqc: (path, operand) => (path.a = path.compute(i32.eq(path.a.code, int(operand)))),
  gt: binary(i32.gt),
  gtu: binary(i32.gtU),
  and: binary(i32.and),
  or: binary(i32.or),
  xor: binary(i32.xor),
  not: unary((a) => i32.xor(a, int(-1))),
  shl: shift(i32.shl),
  shr: shift(i32.shrU),
  bitcnt(path) {
    if (!path.isPipelined) path.chargeVariable(topBitOf(path.a.code), 31);
    path.combine(path.compute(i32.add(path.b.code, i32.popcnt(path.a.code))));
  },

  csub0: checkB(i32.geU),
  ccnt1: checkB((b, a) => i32.geU(plus(b, -1), a)),
  cword: checkB((b, a) => i32.or(i32.ge(b, a), i32.lt(b, i32.sub(ZERO, a)))),
  csngl(path) {
    path.guard(i32.ne(path.b.code, i32.shr(path.a.code, int(31))));
    path.b = path.c;
  },
  cir: checkC(i32.gt),
  ciru: checkC(i32.gtU),
  cb: within(-0x80, 0x7f),
  cbu: within(0, 0xff),
  cs: within(-0x8000, 0x7fff),
  csu: within(0, 0xffff),
  xword: binary((b, a) => select(i32.and(a, b), i32.or(b, i32.sub(ZERO, a)), b)),
  xdble(path) {
    path.c = path.b;
    path.b = path.compute(i32.shr(path.a.code, int(31)));
  },
  xbword: unary(i32.extend8),
  xsword: unary(i32.extend16),

  ldpri: (path) => path.push(path.compute(loadRegister(Reg.Priority))),
  testerr(path) {
    path.guard(i32.and(loadRegister(Reg.Status), int(ClassicStatus.Error)));
    path.push(constant(1));
  },
} satisfies Translators;
