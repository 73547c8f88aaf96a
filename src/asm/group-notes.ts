/** The notes of `disasm --groups`: how a T9000 would group the rows of a listing. */

import { endsBlock, MAX_BLOCK_INSTRUCTIONS, trimToGroups } from "../cpu/decoder.js";
import { instructionAt } from "../cpu/flow.js";
import { groupBlock, STALL_CAUSES, type Group, type Groupable } from "../cpu/grouper/grouper.js";
import { CJ_TAKEN_PENALTY, LEND_END_PENALTY } from "../cpu/instructions/jumps.js";
import type { Mnemonic } from "../cpu/table.js";
import type { Row } from "./sweep.js";

export const GROUPS_LEGEND = [
  "-- Each group is described at its last instruction. Its cycles assume cache hits, singles, small",
  "-- operands, and arrival by a jump at every jump's target.",
];

const DYNAMIC_PENALTIES: Partial<Record<Mnemonic, string>> = {
  cj: `, ${CJ_TAKEN_PENALTY} more if taken`,
  lend: `, ${LEND_END_PENALTY} more the last time`,
};

interface GroupableRow extends Groupable {
  readonly row: number;
}

function instructionsOf(code: Uint8Array, { start, end, kind }: Row, row: number): GroupableRow[] {
  const instructions: GroupableRow[] = [];
  if (kind === "text" || kind === "bytes") return instructions;
  for (let address = start; address < end;) {
    const instruction = instructionAt((at) => code[at], address, end - address);
    instructions.push({ ...instruction, row });
    address = instruction.next;
  }
  return instructions;
}

/** Stretches of code with no jump out of them or into them. */
function straightRuns(code: Uint8Array, rows: readonly Row[], targets: ReadonlySet<number>) {
  const runs: GroupableRow[][] = [];
  let previous: GroupableRow | undefined;
  for (const instruction of rows.flatMap((row, index) => instructionsOf(code, row, index))) {
    const { address } = instruction;
    if (previous?.next !== address || endsBlock(previous) || targets.has(address)) runs.push([]);
    runs[runs.length - 1].push(instruction);
    previous = instruction;
  }
  return runs;
}

function describe({ cycles, stalls, endedBy }: Group, last: GroupableRow, number: number): string {
  const causes = STALL_CAUSES.filter((cause) => stalls[cause] > 0);
  const lost = causes.map((cause) => `${cause} +${stalls[cause]}`).join(", ");
  const time = cycles === 1 ? "1 cycle" : `${cycles} cycles (${lost})`;
  const dynamic = (last.operation && DYNAMIC_PENALTIES[last.operation.mnemonic]) ?? "";
  return `+- group ${number}: ${time}${dynamic}; ended by: ${endedBy}`;
}

/** A note for each row of code, by index. `targets` are the offsets at which a block must begin. */
export function groupNotes(
  code: Uint8Array,
  rows: readonly Row[],
  targets: ReadonlySet<number>,
): (string | undefined)[] {
  const notes: (string | undefined)[] = [];
  let number = 0;
  for (const run of straightRuns(code, rows, targets)) {
    for (let start = 0; start < run.length;) {
      const block = trimToGroups(run.slice(start, start + MAX_BLOCK_INSTRUCTIONS));
      start += block.length;
      for (const { row } of block) notes[row] ??= "|";
      for (const group of groupBlock(block, start < run.length)) {
        const last = block[group.first + group.count - 1];
        const earlier = notes[last.row] === "|" ? "" : `${notes[last.row]} `;
        notes[last.row] = earlier + describe(group, last, ++number);
      }
    }
  }
  return notes;
}
