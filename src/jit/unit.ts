/** A compiled region, and what the engine must know to enter and leave it. */

import type { Block } from "../cpu/blocks.js";

/** The cycles that must be left before some code may start. It is known only after compiling. */
export interface Need {
  cycles: number;
}

/** A place between instructions at which the interpreter can take over. */
export interface Resumption {
  readonly block: Block;
  readonly index: number;
  readonly frameOffset: number;
  /** What has run up to there but is not yet taken from the fuel. */
  readonly cycles: number;
  readonly tally: number;
}

export enum ExitKind {
  /** The cycles left do not cover the code ahead. */
  Fuel,
  /** Work that is always left to the interpreter. */
  Expected,
  /** A path that had not run when the unit was compiled. */
  Cold,
  /** An instruction met operands that its compiled form does not handle. */
  Trouble,
  /** No exit, unless the instruction changes too much: the interpreter runs just that one. */
  CallOut,
}

export type ExitCause = Pick<Resumption, "block" | "index">;

/** The instruction that causes an exit may be later than the place to resume at. */
export interface Exit extends ExitCause {
  readonly kind: ExitKind;
  readonly from: Resumption;
  readonly need: Need;
  /** After a call-out, the rounding mode that the code ahead assumes. */
  readonly rounding: number;
  count: number;
}

export interface UnitEntry {
  readonly unit: Unit;
  readonly block: Block;
  readonly label: number;
  readonly frameOffset: number;
  readonly need: Need;
}

/** Byte offsets from the frame, of the first word and of the one after the last. */
class Extent {
  start = 0;
  end = 0;

  get bytes(): number {
    return this.end - this.start;
  }

  /** Grows to take in some more, unless that would make it larger than `most`. */
  include(offset: number, bytes: number, most: number): boolean {
    const start = this.bytes === 0 ? offset : Math.min(this.start, offset);
    const end = this.bytes === 0 ? offset + bytes : Math.max(this.end, offset + bytes);
    if (end - start > most) return false;
    this.start = start;
    this.end = end;
    return true;
  }
}

/** An exit's number is its unit's slot above its index in that unit. */
export const EXIT_INDEX_BITS = 16;

export class Unit {
  readonly root: Block;
  readonly entries: UnitEntry[] = [];
  /** A copy of another chip's unit has only those that it has taken. */
  readonly exits: Exit[] = [];
  /** The workspace that is checked once, on entry: to be in RAM, and to hold no code. */
  touched = new Extent();
  stored = new Extent();
  module: WebAssembly.Module | undefined = undefined;
  /** What it is a copy of, and this chip's blocks for that one's. */
  origin: { readonly unit: Unit; readonly twins: ReadonlyMap<Block, Block> } | undefined =
    undefined;

  isAlive = true;
  /** Entries that no newer unit has taken over. */
  liveEntries = 0;
  /** Instructions that had to be interpreted on its account, and how many it may cost. */
  debt = 0;
  credit = 0;
  backoff = 1;
  /** Times that its workspace failed the check on entry. */
  refusals = 0;

  constructor(
    readonly blocks: readonly Block[],
    /** Those of its own procedure, and not of one that it has inlined. */
    readonly members: readonly Block[],
    /** In instructions. */
    readonly size: number,
    readonly slot: number,
  ) {
    this.root = blocks[0];
    this.touched.include(0, 4, 4);
  }

  /** The same code, for another chip. */
  copy(twins: ReadonlyMap<Block, Block>, slot: number): Unit {
    const twin = (block: Block): Block => twins.get(block) as Block;
    const unit = new Unit(this.blocks.map(twin), this.members.map(twin), this.size, slot);
    unit.touched = this.touched;
    unit.stored = this.stored;
    unit.module = this.module;
    unit.backoff = this.backoff;
    unit.origin = { unit: this, twins };
    for (const { block, label, frameOffset, need } of this.entries) {
      unit.entries.push({ unit, block: twin(block), label, frameOffset, need });
    }
    return unit;
  }

  exitAt(index: number): Exit {
    this.exits[index] ??= this.copyExit(index);
    return this.exits[index];
  }

  private copyExit(number: number): Exit {
    const { unit, twins } = this.origin as NonNullable<Unit["origin"]>;
    const exit = unit.exits[number];
    const from = { ...exit.from, block: twins.get(exit.from.block) as Block };
    return { ...exit, from, block: twins.get(exit.block) as Block, count: 0 };
  }
}
