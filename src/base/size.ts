import { MAX_MEMORY_BYTES, MIN_MEMORY_BYTES } from "../chip/memory.js";

export const KILOBYTE = 1024;
export const MEGABYTE = KILOBYTE * KILOBYTE;

const UNITS: Record<string, number> = { "": 1, k: KILOBYTE, m: MEGABYTE, g: KILOBYTE * MEGABYTE };

/** Takes `4M`, `512 KB`, `65536`, and hexadecimal as IBOARDSIZE has it or as C does. Else NaN. */
export function readSize(text: string): number {
  const [, digits, unit = ""] = /^(\d+(?:\.\d+)?) ?(?:([kmg])i?)?b?$/i.exec(text) ?? [];
  const [, hexadecimal] = /^(?:#|\$|0x)([\da-f]+)$/i.exec(text) ?? [];
  return hexadecimal ? parseInt(hexadecimal, 16) : Number(digits) * UNITS[unit.toLowerCase()];
}

/** Completes "Give a size ...", for one that `readMemorySize` does not take. */
export const MEMORY_SIZES = `from ${MIN_MEMORY_BYTES / KILOBYTE}K to ${MAX_MEMORY_BYTES / MEGABYTE}M, such as 4M`;

/** Undefined unless a processor can have that much external memory. */
export function readMemorySize(size: number | string): number | undefined {
  const bytes = readSize(String(size));
  const fits = bytes >= MIN_MEMORY_BYTES && bytes <= MAX_MEMORY_BYTES && bytes % 4 === 0;
  return fits ? bytes : undefined;
}
