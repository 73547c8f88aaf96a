/** Numbers as hexadecimal patterns, whose length tells the precision, and flags as letters. */
import { Reg, REGISTER_WORDS, type Registers, viewRegisters } from "../../src/chip/registers.js";
import { Status } from "../../src/chip/status.js";
import { DOUBLE, type Real, Rounding, SINGLE } from "../../src/fpu/format.js";
import { Dialect } from "../../src/fpu/nans.js";
import { compute, type FpOperation } from "../../src/fpu/operations.js";
import { readReal, staged, writeReal } from "../../src/fpu/stack.js";

export const MODES = [Rounding.Nearest, Rounding.Zero, Rounding.Plus, Rounding.Minus];

/** The manual's letters (table 6.7). */
const LETTERS = Object.entries({
  i: Status.FPInvalidOp,
  z: Status.FPDivideByZero,
  o: Status.FPOverflow,
  u: Status.FPUnderflow,
  x: Status.FPInexact,
  t: Status.FPError,
});

export function letters(flags: number): string {
  return LETTERS.map(([letter, flag]) => (flags & flag ? letter : "")).join("");
}

export function flagsOf(text: string): number {
  return LETTERS.reduce((flags, [letter, flag]) => flags | (text.includes(letter) ? flag : 0), 0);
}

export function parseReal(pattern: string): Real {
  return { format: pattern.length === 8 ? SINGLE : DOUBLE, bits: BigInt(`0x${pattern}`) };
}

export function showReal({ format, bits }: Real): string {
  return bits
    .toString(16)
    .toUpperCase()
    .padStart(format === SINGLE ? 8 : 16, "0");
}

/** The last operand goes in FA, and the one before it in FB. */
export function withOperands(operands: readonly Real[], rounding = Rounding.Nearest): Registers {
  const registers = viewRegisters(new ArrayBuffer(REGISTER_WORDS * 4));
  registers.words[Reg.Rounding] = rounding;
  writeReal(registers.words, Reg.FA, operands[operands.length - 1]);
  writeReal(registers.words, Reg.FB, operands[0]);
  return registers;
}

/** The result and its flags, such as `3F800001 x`. */
export function calculate(
  operation: FpOperation,
  operands: string,
  { rounding = Rounding.Nearest, dialect = Dialect.T9000 } = {},
): string {
  const registers = withOperands(operands.split(" ").map(parseReal), rounding);
  const flags = compute(operation, registers, dialect);
  return `${showReal(readReal(staged.words, Reg.FA))} ${letters(flags)}`.trim();
}
