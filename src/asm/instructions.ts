/** How the assembly language spells instructions: shared by the assembler and disassembler. */

import { encodeInstruction, OPR, PFIX } from "../cpu/encoding.js";
import { OPERATIONS, type Mnemonic, type Operation } from "../cpu/table.js";

export const OPERATIONS_BY_NAME: ReadonlyMap<string, Operation> = new Map(
  OPERATIONS.map((operation) => [operation.mnemonic, operation]),
);

function codeOf(mnemonic: Mnemonic): number {
  return (OPERATIONS_BY_NAME.get(mnemonic) as Operation).code;
}

export const JUMP = codeOf("j");
export const LOAD_CONSTANT = codeOf("ldc");

/** The functions whose operand is a distance from the next instruction. */
export const BRANCHES: ReadonlySet<number> = new Set([JUMP, codeOf("cj"), codeOf("call")]);

/** `adc 0` changes nothing on any chip, whereas only the T9000 has `nop`. */
export const HARMLESS_BYTE = codeOf("adc") << 4;

/** Lengthens an instruction with leading `pfix 0`, as the INMOS linker does. */
export function encodePadded(fn: number, operand: number, length: number): number[] {
  const bytes = encodeInstruction(fn, operand);
  while (bytes.length < length) bytes.unshift(PFIX << 4);
  return bytes;
}

/** The bytes of an operation, which has no operand of its own. */
export function encodeOperation({ kind, code }: Pick<Operation, "kind" | "code">): number[] {
  if (kind === "opr") return encodeInstruction(OPR, code);
  return [...encodeInstruction(LOAD_CONSTANT, code), ...encodeInstruction(OPR, codeOf("fpentry"))];
}

/** `ldc` of the distance to a label, and then the operations in `tail`. */
export interface LabelForm {
  readonly addressing: "ahead" | "behind";
  readonly tail: readonly number[];
}

function labelForm(addressing: LabelForm["addressing"], ...names: Mnemonic[]): LabelForm {
  return { addressing, tail: names.flatMap((name) => encodeInstruction(OPR, codeOf(name))) };
}

/** The operations that can name a label. */
export const LABEL_FORMS: ReadonlyMap<Mnemonic, LabelForm> = new Map([
  ["ldpi", labelForm("ahead", "ldpi")],
  ["lend", labelForm("behind", "lend")],
  ["startp", labelForm("ahead", "rev", "startp")],
]);
