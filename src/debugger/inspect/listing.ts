/** The instructions round an address, in the groups that a T9000 makes of them. */

import { endsBlock, MAX_BLOCK_INSTRUCTIONS, trimToGroups } from "../../cpu/decoder.js";
import { groupBlock, type Group, type Groupable } from "../../cpu/grouper/grouper.js";
import { type AddressSpace } from "../../machine/inspect.js";

/** So many rows, of which about `before` come before the place. */
export interface RowRange {
  readonly before: number;
  readonly count: number;
}

export interface ListedInstruction extends Groupable {
  /** Absent on a chip with no grouper. */
  readonly group?: Group;
  readonly startsGroup: boolean;
  readonly endsGroup: boolean;
}

/** Where the processor entered the block that it is in, which decides that block's groups. */
function entryOfRunningBlock({ machine: { engine, cpu } }: AddressSpace): number {
  const { block, index } = engine.interpreter;
  const isInside = index > 0 && block?.instructions[index]?.address === cpu.iptr;
  return isInside ? block.address : cpu.iptr;
}

function blockAt(space: AddressSpace, start: number, entry: number): ListedInstruction[] {
  const whole: Groupable[] = [];
  for (let at = space.instructionAt(start); at; at = space.instructionAt(at.next)) {
    whole.push(at);
    if (endsBlock(at) || whole.length === MAX_BLOCK_INSTRUCTIONS || at.next === entry) break;
  }
  if (!space.machine.model.isPipelined) {
    return whole.map((at) => ({ ...at, startsGroup: false, endsGroup: false }));
  }
  const block = trimToGroups(whole);
  return groupBlock(block).flatMap((group) =>
    block.slice(group.first, group.first + group.count).map((at, index) => ({
      ...at,
      group,
      startsGroup: index === 0,
      endsGroup: index === group.count - 1,
    })),
  );
}

/** Up to `before` instructions, the one at `address`, and more to make `count`. */
export function listCode(
  space: AddressSpace,
  address: number,
  { before, count }: RowRange,
): ListedInstruction[] {
  const entry = entryOfRunningBlock(space);
  let start = address;
  for (let steps = 0; steps < before + MAX_BLOCK_INSTRUCTIONS; steps++) {
    const found = space.instructionBefore(start);
    const previous = found && space.instructionAt(found.address);
    if (!previous || (steps >= before && (endsBlock(previous) || start === entry))) break;
    start = previous.address;
  }
  const listed: ListedInstruction[] = [];
  const here = () => listed.findIndex((at) => ((at.next - address) | 0) > 0);
  while (here() < 0 || listed.length < here() + count) {
    const block = blockAt(space, listed.at(-1)?.next ?? start, entry);
    if (block.length === 0) break;
    listed.push(...block);
  }
  const first = Math.max(0, here() - before);
  return here() < 0 ? [] : listed.slice(first, first + count);
}
