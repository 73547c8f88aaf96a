/** How the disassembler writes numbers, text and single instructions. */

import { hex } from "../chip/words.js";
import { OPR, type Encoded } from "../cpu/encoding.js";
import { DIRECT_FUNCTIONS, OPERATIONS_BY_CODE } from "../cpu/table.js";

/** Small numbers are mostly counts and offsets, and large ones addresses and masks. */
export function spellNumber(word: number): string {
  return Math.abs(word) < 0x10000 ? String(word) : hex(word);
}

/** `fn` and its operand, as the chip would take them: the prefixes leave no trace. */
export function spellInstruction({ fn, operand }: Encoded): string {
  const operation = fn === OPR ? OPERATIONS_BY_CODE.get(operand) : undefined;
  return operation?.mnemonic ?? spellFunction(fn, operand);
}

export function spellFunction(fn: number, operand: number): string {
  const written = fn === OPR && operand >= 0 ? hex(operand, 2) : spellNumber(operand);
  return `${DIRECT_FUNCTIONS[fn].mnemonic} ${written}`;
}

export function spellBytes(bytes: Uint8Array): string {
  return `.byte ${Array.from(bytes, (byte) => hex(byte, 2)).join(", ")}`;
}

const ESCAPED = Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  if (/["\\\n\r\t]/.test(character)) return JSON.stringify(character).slice(1, -1);
  return /[ -~]/.test(character) ? character : `\\x${hex(byte, 2).slice(1)}`;
});

export function spellText(bytes: Uint8Array): string {
  return `.byte "${Array.from(bytes, (byte) => ESCAPED[byte]).join("")}"`;
}
