/** Which instructions count as floating-point operations. Loads, comparisons and conversions do not. */

import type { Instruction } from "../cpu/decoder.js";
import { FP_ENTRIES_BY_CODE, type Mnemonic } from "../cpu/table.js";

const ARITHMETIC: ReadonlySet<Mnemonic | undefined> = new Set<Mnemonic>([
  "fpadd",
  "fpsub",
  "fpmul",
  "fpdiv",
  "fpadddbsn",
  "fpldnladdsn",
  "fpldnladddb",
  "fpldnlmulsn",
  "fpldnlmuldb",
  "fpsqrt",
  "fprem",
  "fpmulby2",
  "fpdivby2",
  "fpusqrtlast",
  "fpremfirst",
  "fpumulby2",
  "fpudivby2",
]);

/** Among the instructions of a block from the index `from` on. */
export function countFlops(instructions: readonly Instruction[], from = 0): number {
  let flops = 0;
  for (let index = from; index < instructions.length; index++) {
    if (ARITHMETIC.has(mnemonicAt(instructions, index))) flops++;
  }
  return flops;
}

/** A T800's `fpentry` is named by the constant that is loaded just before it. */
function mnemonicAt(instructions: readonly Instruction[], index: number): Mnemonic | undefined {
  const name = instructions[index].operation?.mnemonic;
  if (name !== "fpentry" || index === 0) return name;
  const { operation, operand } = instructions[index - 1];
  return operation?.mnemonic === "ldc" ? FP_ENTRIES_BY_CODE.get(operand)?.mnemonic : name;
}
