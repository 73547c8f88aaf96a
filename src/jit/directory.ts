/**
 * Where WebAssembly looks up how to go on at an address. Each block that has run twice has a
 * header, which leads to the compiled unit that has an entry there, or else to the baseline.
 */

import { CODE } from "../chip/code-map.js";
import type { Block, CodeSpace } from "../cpu/blocks.js";
import { MAX_BLOCK_INSTRUCTIONS } from "../cpu/decoder.js";
import { highWord } from "./fuel.js";
import { BASELINE_SLOT, Header, HEADERS, HEADERS_BYTES, INDEX, INDEX_SIZE } from "./layout.js";
import { STEP_BYTES } from "./layout.js";
import type { BlockProfile } from "./profile.js";
import type { UnitEntry } from "./unit.js";

/** Odd, so that no two spaces give one address the same place. */
const SPACE_STRIDE = 0x12545;
const NO_SLOT = -1;
/** Room for the blocks that compiling may add before the engine next looks. */
const RESERVE_BYTES = 2048 * (Header.Steps + (MAX_BLOCK_INSTRUCTIONS + 1) * STEP_BYTES);

export function spaceKey(space: CodeSpace): number {
  return space.id * SPACE_STRIDE;
}

/** A block in the form that the baseline runs. */
export interface BaselineCode {
  readonly words: readonly number[];
  readonly cycles: number;
  readonly tally: number;
  readonly need: number;
}

export class Directory {
  private readonly index: Int32Array;
  private readonly words: Int32Array;
  private readonly blocks = new Map<number, Block>();
  /** The first header is that of no block. */
  private used: number = Header.Steps;

  constructor(buffer: ArrayBufferLike) {
    this.index = new Int32Array(buffer, INDEX, INDEX_SIZE);
    this.words = new Int32Array(buffer, HEADERS, HEADERS_BYTES / 4);
    this.close(0);
  }

  get isNearlyFull(): boolean {
    return this.used > HEADERS_BYTES - RESERVE_BYTES;
  }

  add(block: Block, profile: BlockProfile, steps: BaselineCode | undefined): void {
    const header = this.used;
    profile.header = header;
    profile.granted = 0;
    this.used += Header.Steps + 4 * (steps?.words.length ?? 0);
    this.blocks.set(header, block);
    this.set(header, Header.Iptr, block.address);
    this.set(header, Header.Precision, profile.precision);
    this.set(header, Header.Countdown, 0);
    if (steps) {
      this.words.set(steps.words, (header + Header.Steps) / 4);
      this.set(header, Header.Cost, steps.tally);
      this.set(header, Header.Cost + 4, highWord(-steps.cycles, steps.tally));
      this.set(header, Header.Need, 0);
      this.set(header, Header.Need + 4, highWord(steps.need, 0));
      profile.baselineNeed = steps.need;
    }
    this.direct(profile, undefined);
    this.list(block, profile);
  }

  remove(block: Block, { header }: BlockProfile): void {
    if (header === 0) return;
    if (this.index[placeOf(block)] === header) this.index[placeOf(block)] = 0;
    this.blocks.delete(header);
  }

  /** Puts a block in the index, from which another may have pushed it. */
  list(block: Block, profile: BlockProfile): void {
    this.index[placeOf(block)] = profile.header;
  }

  blockAt(header: number): Block {
    return this.blocks.get(header) as Block;
  }

  /** Leads a header to an entry, or with none to the baseline. */
  direct(profile: BlockProfile, entry: UnitEntry | undefined): void {
    const { header } = profile;
    profile.entry = entry;
    profile.need = entry?.need.cycles ?? profile.baselineNeed;
    if (profile.need === Infinity) return this.close(header);
    const { touched, stored, slot } = entry?.unit ?? BASELINE;
    this.set(header, Header.Slot, slot);
    this.set(header, Header.Label, entry?.label ?? header);
    this.set(header, Header.ToLowest, touched.start - (entry?.frameOffset ?? 0));
    this.set(header, Header.Bytes, touched.bytes);
    this.set(header, Header.ToFrame, -touched.start);
    this.set(header, Header.ToStores, stored.start - touched.start);
    this.set(header, Header.ProximityLimit, CODE + 1 - stored.bytes / 4);
  }

  /** Counts runs of a block. Returns whether all that were granted have been used. */
  countDown({ header }: BlockProfile, runs: number): boolean {
    const at = (header + Header.Countdown) >> 2;
    this.words[at] -= runs;
    return this.words[at] < 0;
  }

  /** Lets a block run so many more times before it is looked at. */
  grant(profile: BlockProfile, runs: number): void {
    this.refresh(profile);
    profile.granted = runs;
    this.set(profile.header, Header.Countdown, runs);
  }

  /** Brings a profile up to date with what the baseline has noted. */
  refresh(profile: BlockProfile): void {
    if (profile.header === 0) return;
    const left = this.words[(profile.header + Header.Countdown) >> 2];
    profile.count += profile.granted - left;
    profile.granted = left;
    if (profile.baselineNeed === Infinity) return;
    profile.precision = this.words[(profile.header + Header.Precision) >> 2];
  }

  private close(header: number): void {
    this.set(header, Header.Slot, NO_SLOT);
    this.set(header, Header.Bytes, 0);
    this.set(header, Header.ToStores, 0);
    this.set(header, Header.ProximityLimit, 0);
  }

  private set(header: number, field: number, value: number): void {
    this.words[(header + field) >> 2] = value;
  }
}

const BASELINE = {
  slot: BASELINE_SLOT,
  touched: { start: 0, bytes: 4 },
  stored: { start: 0, bytes: 0 },
};

function placeOf({ address, space }: Block): number {
  return (address + spaceKey(space)) & (INDEX_SIZE - 1);
}
