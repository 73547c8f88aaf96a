/** CRC and bit operations (table 6.16). */

import type { Cpu, Family } from "../cpu.js";
import { delayShift, topBit } from "./arithmetic.js";

/** Shifts the top bits of Areg through the remainder in Breg. Creg is the generator. */
function crc(cpu: Cpu, bits: number): void {
  let { areg: data, breg: remainder } = cpu;
  for (let bit = 0; bit < bits; bit++, data <<= 1) {
    remainder = ((remainder << 1) | (data >>> 31)) ^ (remainder < 0 ? cpu.creg : 0);
  }
  cpu.combine(remainder);
  cpu.creg = remainder;
}

function countBits(word: number): number {
  let count = 0;
  for (; word !== 0; word &= word - 1) count++;
  return count;
}

function reverse(word: number): number {
  let reversed = 0;
  for (let bit = 0; bit < 32; bit++) reversed = (reversed << 1) | ((word >>> bit) & 1);
  return reversed;
}

export const BITS = {
  crcword: (cpu) => crc(cpu, 32),
  crcbyte: (cpu) => crc(cpu, 8),
  bitcnt(cpu) {
    cpu.delay(topBit(cpu.areg));
    cpu.combine((cpu.breg + countBits(cpu.areg)) | 0);
  },
  bitrevword(cpu) {
    cpu.areg = reverse(cpu.areg);
  },
  bitrevnbits(cpu) {
    const bits = cpu.areg >>> 0;
    const reversed = reverse(cpu.breg);
    delayShift(cpu, bits);
    if (bits === 0 || bits >= 64) cpu.combine(0);
    else cpu.combine(bits > 32 ? reversed << bits : (reversed >>> (32 - bits)) | 0);
  },
} satisfies Family;
