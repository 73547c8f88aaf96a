/** Finds the instructions of a listing that the assembler would make shorter than they are. */

import { encodeInstruction } from "../cpu/encoding.js";
import type { Row } from "./sweep.js";

const PASSES = 4;

/**
 * Two jumps over each other can each be long only because the other is, and the assembler picks
 * the layout in which both are short. So this follows its first few passes, and returns the rows
 * that have not grown to their real length by then. Giving those their length only lengthens
 * distances, so the others still reach theirs.
 *
 * @param targets For each row that names a label, the index of the row at that label.
 */
export function pinnedRows(
  rows: readonly Row[],
  targets: ReadonlyMap<number, number>,
): Set<number> {
  const missing = new Int32Array(rows.length);
  const offsets = new Int32Array(rows.length + 1);
  const pinned = new Set<number>();
  for (let pass = 0; pass <= PASSES; pass++) {
    rows.forEach(({ start, end }, index) => {
      offsets[index + 1] = offsets[index] + end - start - missing[index];
    });
    for (const [index, target] of targets) {
      const row = rows[index];
      if (row.kind !== "instruction") continue;
      const distance = offsets[target] - offsets[index + 1];
      const operand = row.reference?.backward ? -distance : distance;
      const length = pass === 0 ? 1 : encodeInstruction(row.encoded.fn, operand).length;
      missing[index] = row.encoded.length - length;
      if (pass === PASSES && missing[index] > 0) pinned.add(index);
    }
  }
  return pinned;
}
