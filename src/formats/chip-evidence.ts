/** Tells T805 code from T9000 code, which the INMOS linker labels alike. */
import { equalBytes, latin1Bytes } from "../base/bytes.js";
import { certainSuccessors, followCode, instructionAt } from "../cpu/flow.js";
import { ChipBit } from "../cpu/table.js";

/** `t9000 build` ends a T9000's code with these bytes, the last of which is their version. */
export const T9000_MARK = latin1Bytes("\0\0T9000\x01");

/**
 * The chip that must run this code, if its instructions settle it. Constants lie among the code,
 * so only instructions that can be reached from the entry count.
 */
export function chipShownBy(code: Uint8Array, entry: number): "t805" | "t9000" | undefined {
  if (equalBytes(T9000_MARK, code.subarray(-T9000_MARK.length))) return "t9000";
  const byteAt = (address: number) => code[address];
  const read = (address: number) => {
    const instruction = instructionAt(byteAt, address);
    return address >= 0 && address < code.length && instruction.operation ? instruction : undefined;
  };
  let chips = ChipBit.T805 | ChipBit.T9000;
  followCode(entry, read, (instruction, previous) => {
    const { operation } = instruction;
    // The occam compiler emits seterr for a T9000 too, on paths that should never run.
    if (operation && operation.mnemonic !== "seterr") chips &= operation.chips;
    return certainSuccessors(instruction, previous);
  });
  if (chips === ChipBit.T805) return "t805";
  return chips === ChipBit.T9000 ? "t9000" : undefined;
}
