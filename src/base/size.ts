export const KILOBYTE = 1024;
export const MEGABYTE = KILOBYTE * KILOBYTE;

const UNITS: Record<string, number> = { "": 1, k: KILOBYTE, m: MEGABYTE, g: KILOBYTE * MEGABYTE };

/** Takes `4M`, `512 KB`, `65536`, and hexadecimal as IBOARDSIZE has it or as C does. Else NaN. */
export function readSize(text: string): number {
  const [, digits, unit = ""] = /^(\d+(?:\.\d+)?) ?(?:([kmg])i?)?b?$/i.exec(text) ?? [];
  const [, hexadecimal] = /^(?:#|\$|0x)([\da-f]+)$/i.exec(text) ?? [];
  return hexadecimal ? parseInt(hexadecimal, 16) : Number(digits) * UNITS[unit.toLowerCase()];
}
