/** Arithmetic on double words (table 6.10). A result has its low word in Areg. */

import type { Cpu, Family } from "../cpu.js";
import { overflow } from "../errors.js";
import { multiplyCycles } from "./arithmetic.js";

const TWO_32 = 2 ** 32;

function checked(cpu: Cpu, exact: number): void {
  cpu.areg = exact | 0;
  if (cpu.areg !== exact) overflow(cpu);
}

function withCarry(cpu: Cpu, exact: number): void {
  cpu.areg = exact | 0;
  cpu.breg = exact < 0 || exact >= TWO_32 ? 1 : 0;
}

function giveLong(cpu: Cpu, high: number, low: number): void {
  cpu.areg = low | 0;
  cpu.creg = cpu.breg = high | 0;
}

function lmul(cpu: Cpu): void {
  cpu.delay(0, multiplyCycles(cpu.areg));
  // In halves, so that every partial sum is exact in a double.
  const b = cpu.breg >>> 0;
  const lower = (cpu.areg & 0xffff) * b + (cpu.creg >>> 0);
  const upper = (cpu.areg >>> 16) * b + Math.floor(lower / 0x10000);
  giveLong(cpu, upper / 0x10000, Math.imul(cpu.areg, cpu.breg) + cpu.creg);
}

function ldiv(cpu: Cpu): void {
  const divisor = cpu.areg >>> 0;
  if (cpu.creg >>> 0 >= divisor) {
    cpu.pop();
    if (cpu.model.isT9000) cpu.areg = 0;
    return overflow(cpu);
  }
  const upper = (cpu.creg >>> 0) * 0x10000 + (cpu.breg >>> 16);
  const lower = (upper % divisor) * 0x10000 + (cpu.breg & 0xffff);
  giveLong(cpu, lower % divisor, ((upper / divisor) << 16) | (lower / divisor));
}

/** A classic chip moves a whole word in one cycle, and then shifts by one place a cycle. */
export function longShiftCycles(places: number): number {
  return places < 32 ? places : places - 31;
}

/** What a classic `norm` adds to its shift and the table's 3, unless the number is zero. */
export const NORMALISE_CYCLES = 2;

function shiftLeft(cpu: Cpu, high: number, low: number, places: number): void {
  if (places >= 64) giveLong(cpu, 0, 0);
  else if (places >= 32) giveLong(cpu, low << places, 0);
  else giveLong(cpu, (high << places) | ((low >>> 1) >>> (31 - places)), low << places);
}

function lshr(cpu: Cpu): void {
  const { creg: high, breg: low } = cpu;
  const places = cpu.areg >>> 0;
  cpu.delay(longShiftCycles(places));
  if (places >= 64) giveLong(cpu, 0, 0);
  else if (places >= 32) giveLong(cpu, 0, high >>> places);
  else giveLong(cpu, high >>> places, (low >>> places) | ((high << 1) << (31 - places)));
}

export const LONG_ARITHMETIC = {
  ladd: (cpu) => checked(cpu, cpu.breg + cpu.areg + (cpu.creg & 1)),
  lsub: (cpu) => checked(cpu, cpu.breg - cpu.areg - (cpu.creg & 1)),
  lsum: (cpu) => withCarry(cpu, (cpu.breg >>> 0) + (cpu.areg >>> 0) + (cpu.creg & 1)),
  ldiff: (cpu) => withCarry(cpu, (cpu.breg >>> 0) - (cpu.areg >>> 0) - (cpu.creg & 1)),
  lmul,
  ldiv,
  lshl(cpu) {
    cpu.delay(longShiftCycles(cpu.areg >>> 0));
    shiftLeft(cpu, cpu.creg, cpu.breg, cpu.areg >>> 0);
  },
  lshr,
  norm(cpu) {
    const places = cpu.breg === 0 ? 32 + Math.clz32(cpu.areg) : Math.clz32(cpu.breg);
    const classic = places === 64 ? 0 : longShiftCycles(places) + NORMALISE_CYCLES;
    // A guess at a T9000's "2 – 3": a cycle more to move the low word up.
    cpu.delay(classic, cpu.breg === 0 ? 1 : 0);
    shiftLeft(cpu, cpu.breg, cpu.areg, places);
    cpu.creg = places;
  },
} satisfies Family;
