/** Counts what a machine does not count for itself: floating-point operations and stalls by cause. */

import type { Instruction } from "../cpu/decoder.js";
import { groupBlock, STALL_CAUSES, type StallCause } from "../cpu/grouper/grouper.js";
import { FP_ENTRIES_BY_CODE, type Mnemonic } from "../cpu/table.js";
import type { Machine } from "../machine/machine.js";
import { BlockReader, cyclesOfJump, type BlockNote } from "./block-reader.js";

/** The floating-point operations. Loads, comparisons and conversions do not count. */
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

export interface Totals {
  flops: number;
  /** Cycles that the pipeline lost. All zero on a chip that has none. */
  readonly stalls: Record<StallCause, number>;
}

export class Counters {
  private counter: BlockCounter | undefined;

  /** Make it before the run. A classic chip goes unwatched until it meets floating point. */
  constructor(machine: Machine) {
    if (machine.model.isPipelined) this.counter = new BlockCounter(machine);
    else {
      // The counter's listener joins the list in time to be told of this same block.
      machine.engine.blocks.onDecode.push(({ instructions }) => {
        if (!this.counter && countFlops(instructions) > 0) this.counter = new BlockCounter(machine);
      });
    }
  }

  /** Whether counting has slowed the host. */
  get isWatching(): boolean {
    return this.counter !== undefined;
  }

  /** Call once, after the run. */
  finish(): Totals {
    return this.counter?.finish() ?? noTotals();
  }
}

interface CountedBlock extends BlockNote {
  runs: number;
}

class BlockCounter extends BlockReader<CountedBlock> {
  private readonly totals = noTotals();
  private jumpCycles = 0;

  finish(): Totals {
    this.close();
    if (this.machine.model.isPipelined) this.totals.stalls.jump += this.jumpCycles;
    return this.totals;
  }

  protected annotate({ block, next, jumpCycles }: BlockNote): CountedBlock {
    return { block, next, jumpCycles, runs: 0 };
  }

  protected begin(note: CountedBlock, _wptr: number, previous: CountedBlock | undefined): void {
    note.runs++;
    if (previous) this.jumpCycles += cyclesOfJump(previous, note.block.address);
  }

  protected refund(note: CountedBlock, from: number): void {
    this.add(note, from, -1);
  }

  protected retire(note: CountedBlock): void {
    if (note.runs > 0) this.add(note, 0, note.runs);
  }

  private add({ block: { instructions } }: CountedBlock, from: number, times: number): void {
    const { totals } = this;
    totals.flops += times * countFlops(instructions, from);
    if (!this.machine.model.isPipelined) return;
    for (const { first, stalls } of groupBlock(instructions)) {
      if (first < from) continue;
      for (const cause of STALL_CAUSES) totals.stalls[cause] += times * stalls[cause];
    }
  }
}

function noTotals(): Totals {
  const stalls = Object.fromEntries(STALL_CAUSES.map((cause) => [cause, 0]));
  return { flops: 0, stalls: stalls as Totals["stalls"] };
}

/** Among the instructions of a block from the index `from` on. */
function countFlops(instructions: readonly Instruction[], from = 0): number {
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
