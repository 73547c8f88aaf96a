/** Tells T805 code from T9000 code, which the INMOS linker labels alike. */
import { equalBytes, latin1Bytes } from "../base/bytes.js";
import { readInstruction } from "../cpu/encoding.js";
import { ChipBit, DIRECT_FUNCTIONS, type Mnemonic, OPERATIONS_BY_CODE } from "../cpu/table.js";

const LONGEST_INSTRUCTION = 8;

/** What follows these may be data. */
export const ENDS_FLOW = new Set<Mnemonic>(["j", "ret", "gcall", "endp", "stopp", "seterr"]);
export const BRANCHES = new Set<Mnemonic>(["j", "cj", "call"]);

/** `t9000 build` ends a T9000's code with these bytes, the last of which is their version. */
export const T9000_MARK = latin1Bytes("\0\0T9000\x01");

/**
 * The chip that must run this code, if its instructions settle it. Constants lie among the code,
 * so only instructions that can be reached from the entry count.
 */
export function chipShownBy(code: Uint8Array, entry: number): "t805" | "t9000" | undefined {
  if (equalBytes(T9000_MARK, code.subarray(-T9000_MARK.length))) return "t9000";
  const visited = new Uint8Array(code.length);
  const starts = [entry];
  let chips = ChipBit.T805 | ChipBit.T9000;

  for (let at = starts.pop(); at !== undefined; at = starts.pop()) {
    let lastConstant: number | undefined;
    while (at >= 0 && at < code.length && !visited[at]) {
      visited[at] = 1;
      const start: number = at;
      const { fn, operand, length } = readInstruction((i) => code[start + i], LONGEST_INSTRUCTION);
      const direct = DIRECT_FUNCTIONS[fn];
      const operation = direct.mnemonic === "opr" ? OPERATIONS_BY_CODE.get(operand) : direct;
      if (!operation) break;
      const { mnemonic } = operation;
      at += length;
      // The occam compiler emits seterr for a T9000 too, on paths that should never run.
      if (mnemonic !== "seterr") chips &= operation.chips;
      if (BRANCHES.has(mnemonic)) starts.push(at + operand);
      if (ENDS_FLOW.has(mnemonic) || (mnemonic === "cj" && lastConstant === 0)) break;
      lastConstant = mnemonic === "ldc" ? operand : undefined;
    }
  }
  if (chips === ChipBit.T805) return "t805";
  return chips === ChipBit.T9000 ? "t9000" : undefined;
}
