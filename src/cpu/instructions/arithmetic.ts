/** Arithmetic and logic on words (tables 6.8 and 6.9), and the stack (table 6.17). */

import { MOST_NEG } from "../../chip/words.js";
import type { Cpu, Family } from "../cpu.js";
import { overflow } from "../errors.js";
import type { Model } from "../models.js";

/**
 * What a classic `fmul` adds to the table's 35 when it has "no rounding". A guess: rounding means
 * that the result is raised.
 */
export const FMUL_UNROUNDED_CYCLES = 3;

/** The place of the top set bit, on which a classic chip's time for `prod` depends. */
export function topBit(word: number): number {
  return 31 - Math.clz32(word | 1);
}

/** What a classic `prod` adds to the table's 4. A T414 has no quick way with a negative Areg. */
export function productCycles(model: Model, areg: number): number {
  return areg >= 0 || model.name === "t414" ? topBit(areg) : topBit(-areg) + 1;
}

/** A guess that gives the ranges of table 6.3: a T9000 multiplies by a byte of Areg a cycle. */
export function multiplyCycles(size: number): number {
  return topBit(size) >> 3;
}

/** Likewise, it finds four bits of a quotient a cycle. */
function divideCycles({ areg, breg }: Cpu): number {
  return Math.max(Math.clz32(Math.abs(areg)) - Math.clz32(Math.abs(breg)), 0) >> 2;
}

/** A classic chip shifts by one place a cycle, however many there are, and takes no interrupt. */
export function delayShift(cpu: Cpu, places: number): void {
  cpu.delay(places >>> 0);
}

function checked(cpu: Cpu, exact: number): void {
  cpu.combine(exact | 0);
  if (cpu.areg !== exact) overflow(cpu);
}

/** A failed division gives 0 on a T9000 (a guess), and leaves a classic chip's `leftover`. */
function divisionError(cpu: Cpu, leftover: number): void {
  cpu.combine(cpu.model.isT9000 ? 0 : leftover);
  overflow(cpu);
}

function div(cpu: Cpu): void {
  const { areg, breg } = cpu;
  if (areg === 0 || (areg === -1 && breg === MOST_NEG)) return divisionError(cpu, areg);
  cpu.delay(0, divideCycles(cpu));
  const quotient = (breg / areg) | 0;
  cpu.combine(quotient);
  // What the non-restoring divider leaves behind, which the INMOS validation suite checks.
  cpu.creg = (Math.abs(breg) - Math.imul(Math.abs(quotient) | 1, Math.abs(areg))) | 0;
}

function rem(cpu: Cpu): void {
  const { areg, breg } = cpu;
  if (areg === 0) return divisionError(cpu, breg);
  cpu.delay(0, divideCycles(cpu));
  cpu.combine((breg % areg) | 0);
  cpu.creg = Math.abs(cpu.areg);
}

/** The product of two fractions with 31 bits after the point, rounded to even. */
function fmul(cpu: Cpu): void {
  const product = BigInt(cpu.areg) * BigInt(cpu.breg);
  const truncated = product >> 31n;
  const rounded = (product + 0x3fffffffn + (truncated & 1n)) >> 31n;
  cpu.delay(rounded === truncated ? FMUL_UNROUNDED_CYCLES : 0, multiplyCycles(Math.abs(cpu.areg)));
  checked(cpu, Number(rounded));
}

export const ARITHMETIC = {
  ldc: (cpu, operand) => cpu.push(operand),
  mint: (cpu) => cpu.push(MOST_NEG),
  dup: (cpu) => cpu.push(cpu.areg),
  pop(cpu) {
    cpu.creg = cpu.pop();
  },
  rev(cpu) {
    const { areg } = cpu;
    cpu.areg = cpu.breg;
    cpu.breg = areg;
  },
  nop() {},

  adc(cpu, operand) {
    const exact = cpu.areg + operand;
    cpu.areg = exact | 0;
    if (cpu.areg !== exact) overflow(cpu);
  },
  add: (cpu) => checked(cpu, cpu.breg + cpu.areg),
  sub: (cpu) => checked(cpu, cpu.breg - cpu.areg),
  mul(cpu) {
    cpu.delay(0, multiplyCycles(Math.abs(cpu.areg)));
    // A product too big to be exact in a double is still too big for a word.
    const product = cpu.breg * cpu.areg;
    cpu.combine(Math.imul(cpu.breg, cpu.areg));
    if (cpu.areg !== product) overflow(cpu);
  },
  div,
  rem,
  fmul,
  sum: (cpu) => cpu.combine((cpu.breg + cpu.areg) | 0),
  diff: (cpu) => cpu.combine((cpu.breg - cpu.areg) | 0),
  prod(cpu) {
    cpu.delay(productCycles(cpu.model, cpu.areg), multiplyCycles(Math.abs(cpu.areg)));
    cpu.combine(Math.imul(cpu.breg, cpu.areg));
  },

  eqc(cpu, operand) {
    cpu.areg = cpu.areg === operand ? 1 : 0;
  },
  gt: (cpu) => cpu.combine(cpu.breg > cpu.areg ? 1 : 0),
  gtu: (cpu) => cpu.combine(cpu.breg >>> 0 > cpu.areg >>> 0 ? 1 : 0),

  and: (cpu) => cpu.combine(cpu.breg & cpu.areg),
  or: (cpu) => cpu.combine(cpu.breg | cpu.areg),
  xor: (cpu) => cpu.combine(cpu.breg ^ cpu.areg),
  not(cpu) {
    cpu.areg = ~cpu.areg;
  },
  shl(cpu) {
    delayShift(cpu, cpu.areg);
    cpu.combine(cpu.areg >>> 0 < 32 ? cpu.breg << cpu.areg : 0);
  },
  shr(cpu) {
    delayShift(cpu, cpu.areg);
    cpu.combine(cpu.areg >>> 0 < 32 ? (cpu.breg >>> cpu.areg) | 0 : 0);
  },
} satisfies Family;
