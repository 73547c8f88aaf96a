/**
 * The T414's aids to single-precision arithmetic in software. An unpacked number is a biased
 * exponent, a fraction with its leading bit at bit 31, and a guard word below that. What they
 * leave in undefined registers follows the t4 emulator, which passes a validation suite.
 */
import { MOST_NEG } from "../../chip/words.js";
import type { Cpu, Family } from "../cpu.js";
import { setError } from "../errors.js";

export const INFINITY = 0x7f800000;
export const FRACTION = 0x007fffff;
export const MAX_EXPONENT = 0xff;

enum RealClass {
  Zero,
  Finite,
  Infinite,
  NotANumber,
}

/** A ← the fraction of A, B ← its exponent, and C ← 4 × B + its kind, to gather two kinds. */
function unpacksn(cpu: Cpu): void {
  let exponent = (cpu.areg & INFINITY) >>> 23;
  let fraction = (cpu.areg & FRACTION) << 8;
  let kind = RealClass.Finite;
  if (exponent === MAX_EXPONENT) kind = fraction === 0 ? RealClass.Infinite : RealClass.NotANumber;
  else if (exponent !== 0) fraction |= MOST_NEG;
  else if (fraction !== 0) exponent = 1;
  else kind = RealClass.Zero;
  cpu.creg = (cpu.breg << 2) | kind;
  cpu.breg = exponent;
  cpu.areg = fraction;
}

/**
 * Follows `norm`: C ← the exponent in workspace word 0, less the C places shifted. A result too
 * small to be normal is shifted back.
 */
function postnormsn(cpu: Cpu): void {
  const exponent = (cpu.loadWord(cpu.wptr) - cpu.creg) | 0;
  if (exponent > 0) {
    cpu.creg = Math.min(exponent, MAX_EXPONENT);
    return;
  }
  const places = 1 - exponent;
  cpu.creg = 0;
  if (places < 32) {
    // The old guard word stays in the new one, so that rounding sees the bits shifted out.
    cpu.areg |= (cpu.breg << (32 - places)) | (cpu.areg >>> places);
    cpu.breg >>>= places;
  } else {
    cpu.areg = places === 32 ? cpu.areg | cpu.breg : 0;
    cpu.breg = 0;
  }
}

/** A ← exponent C, fraction B and guard word A, rounded to nearest even and packed unsigned. */
function roundsn(cpu: Cpu): void {
  const { areg: guard, breg: fraction, creg: exponent } = cpu;
  if (exponent >= MAX_EXPONENT) {
    cpu.areg = INFINITY;
    cpu.creg = fraction << 1;
    return;
  }
  const truncated = (exponent << 23) | ((fraction >>> 8) & FRACTION);
  const atLeastHalf = (fraction & 0x80) !== 0;
  const notEvenTie = (guard | (fraction & 0x7f) | (truncated & 1)) !== 0;
  cpu.areg = cpu.breg = atLeastHalf && notEvenTie ? (truncated + 1) | 0 : truncated;
  cpu.creg = exponent >>> 9;
}

export const FLOAT_SUPPORT = {
  unpacksn,
  postnormsn,
  roundsn,
  ldinf: (cpu) => cpu.push(INFINITY),
  cflerr(cpu) {
    if ((cpu.areg & INFINITY) === INFINITY) setError(cpu);
  },
} satisfies Family;
