/** The prefix encoding of instructions (hardware reference §6.1). */

export const PFIX = 0x2;
export const NFIX = 0x6;
export const OPR = 0xf;
/** Seven prefixes and a function reach every 32-bit operand. */
export const LONGEST_INSTRUCTION = 8;

/** A function with the operand that its prefixes built. */
export interface Encoded {
  readonly fn: number;
  readonly operand: number;
  /** In bytes, prefixes included. */
  readonly length: number;
}

/** Reads one instruction. If `limit` bytes are all prefixes, `fn` is the last of them. */
export function readInstruction(byteAt: (index: number) => number, limit: number): Encoded {
  let operand = 0;
  for (let length = 1; ; length++) {
    const byte = byteAt(length - 1);
    const fn = byte >> 4;
    operand |= byte & 0xf;
    if ((fn !== PFIX && fn !== NFIX) || length >= limit) return { fn, operand, length };
    operand = (fn === NFIX ? ~operand : operand) << 4;
  }
}

/** The shortest bytes for a function and its operand. */
export function encodeInstruction(fn: number, operand: number): number[] {
  const last = (fn << 4) | (operand & 0xf);
  if (operand < 0) return [...encodeInstruction(NFIX, ~operand >> 4), last];
  return operand < 16 ? [last] : [...encodeInstruction(PFIX, operand >> 4), last];
}
