/** How the disassembler writes numbers, text and single instructions. */

import { hex } from "../chip/words.js";
import { type Encoded, NFIX, OPR, PFIX, readInstruction } from "./encoding.js";
import { DIRECT_FUNCTIONS, OPERATIONS_BY_CODE } from "./table.js";

const MAX_PREFIXES = 64;

/** One instruction in memory, with the address of a jump's target in place of its distance. */
export function disassembleAt(
  byteAt: (address: number) => number,
  address: number,
): { text: string; length: number } {
  const encoded = readInstruction((index) => byteAt((address + index) | 0), MAX_PREFIXES);
  const { fn, operand, length } = encoded;
  if (fn === PFIX || fn === NFIX) {
    const first = byteAt(address | 0);
    return { text: spellFunction(first >> 4, first & 0xf), length: 1 };
  }
  const { mnemonic } = DIRECT_FUNCTIONS[fn];
  if (mnemonic === "cj" || mnemonic === "call" || (mnemonic === "j" && operand !== 0)) {
    return { text: `${mnemonic} ${hex(address + length + operand)}`, length };
  }
  return { text: spellInstruction(encoded), length };
}

/** Small numbers are mostly counts and offsets, and large ones addresses and masks. */
function spellNumber(word: number): string {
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

function spellCharacter(byte: number): string {
  const character = String.fromCharCode(byte);
  if (/["\\\n\r\t]/.test(character)) return JSON.stringify(character).slice(1, -1);
  return /[ -~]/.test(character) ? character : `\\x${hex(byte, 2).slice(1)}`;
}

export function spellText(bytes: Uint8Array): string {
  return `.byte "${Array.from(bytes, spellCharacter).join("")}"`;
}
