/** The compiled units of one chip: when to compile a region, again, or to throw it away. */

import type { Block, BlockCache } from "../cpu/blocks.js";
import { compileRegion } from "./compiler.js";
import type { Directory } from "./directory.js";
import { BASELINE_SLOT } from "./layout.js";
import { matchBlocks, type CodeCache } from "./code-cache.js";
import { profileOf, type BlockProfile } from "./profile.js";
import { followers, RegionFinder, type Region } from "./region.js";
import type { Runtime } from "./runtime/runtime.js";
import type { CompileTarget } from "./target.js";
import { EXIT_INDEX_BITS, ExitKind, Unit, type Exit } from "./unit.js";

/** Each module takes some tens of kilobytes of the host's memory. Past this, all are dropped. */
const MAX_UNITS = 2000;
const MAX_BACKOFF = 1 << 12;
/** Making a module at all costs as much as compiling this many instructions. */
const FIXED_COST_INSTRUCTIONS = 40;
/** Shares of the hot count: a block that has run less is left out, and a call is not inlined. */
const WARM_SHARE = 1 / 64;
const INLINE_SHARE = 1 / 8;
const MAX_SHARERS = 16;

export class Units {
  private readonly slots: (Unit | undefined)[] = [];
  private readonly freeSlots: number[] = [];
  /** By address, the blocks of the same procedure that lead there. */
  private readonly predecessors = new Map<number, Block[]>();
  private versionSeen: number;

  constructor(
    private readonly target: CompileTarget,
    private readonly runtime: Runtime,
    private readonly directory: Directory,
    private readonly blocks: BlockCache,
    private readonly cache: CodeCache | undefined,
    /** How many runs of a block on the baseline cost as much as compiling it. */
    private readonly breakEven: number,
    /** Gives a block a header, if it has none. */
    private readonly addToDirectory: (block: Block) => void,
  ) {
    this.slots[BASELINE_SLOT] = undefined;
    this.versionSeen = cache?.version ?? 0;
  }

  /** Chips that are alike are taken to run alike, so each need see only its share of the runs. */
  get hotCount(): number {
    return Math.ceil(this.breakEven / Math.min(this.cache?.chips ?? 1, MAX_SHARERS));
  }

  get copies(): number {
    return this.slots.filter((unit) => unit?.origin).length;
  }

  /** Notes a block that has been given a header. */
  addPredecessor(block: Block): void {
    for (const address of followers(block)) {
      const predecessors = this.predecessors.get(address)?.filter(({ valid }) => valid) ?? [];
      this.predecessors.set(address, [...predecessors, block]);
    }
  }

  /** Copies what other chips have compiled since the last call, if it is for code that has run. */
  catchUp(): void {
    const { cache } = this;
    if (!cache || cache.version === this.versionSeen) return;
    for (const unit of cache.since(this.versionSeen)) {
      if (this.blocks.physical.blocks.has(unit.root.address)) this.copy(unit);
    }
    this.versionSeen = cache.version;
  }

  /** Copies another chip's unit that starts at a block, if there is one. */
  borrow(block: Block): void {
    const unit = this.cache?.at(block.address);
    if (unit && !profileOf(block).entry) this.copy(unit);
  }

  unitOf(exitNumber: number): Unit {
    return this.slots[exitNumber >> EXIT_INDEX_BITS] as Unit;
  }

  exitOf(exitNumber: number): Exit {
    return this.unitOf(exitNumber).exitAt(exitNumber & ((1 << EXIT_INDEX_BITS) - 1));
  }

  /** A block has used up the runs that it was granted. */
  review(block: Block, profile: BlockProfile): void {
    const { home } = profile;
    this.directory.grant(profile, this.hotCount * profile.backoff);
    if (profile.entry) return;
    if (!home?.isAlive) return this.add(this.regionAround(block), 1);
    if (profile.isMember) profile.wantsEntry = true;
    else this.adoptFollowers(home, block);
    this.charge(home, this.hotCount * block.instructions.length);
  }

  /** Makes a unit answer for the blocks after one of its own, so that they are compiled with it. */
  adoptFollowers(unit: Unit, block: Block): void {
    for (const address of followers(block)) {
      const follower = block.space.blocks.get(address);
      const profile = follower && profileOf(follower);
      if (!profile || profile.home?.isAlive) continue;
      profile.home = unit;
      profile.isMember = false;
    }
  }

  /** Compiles a unit again once the slow work that it causes has cost as much as that would. */
  charge(unit: Unit, instructions: number): void {
    unit.debt += instructions;
    if (unit.debt < unit.credit || !unit.isAlive) return;
    const hasLearnt = this.learnFrom(unit);
    const region = this.regionFrom(unit.root);
    const entries = region.nodes.filter(({ isEntry }) => isEntry).length;
    if (hasLearnt || region.instructions !== unit.size || entries > unit.entries.length) {
      this.retire(unit);
      this.add(region, 1.5 * unit.backoff);
    } else {
      // What it cannot take in must be compiled apart.
      for (const block of unit.root.space.blocks.values()) {
        if (block.profile && profileOf(block).home === unit) profileOf(block).home = undefined;
      }
      unit.debt = 0;
      unit.credit *= 2;
    }
  }

  /** Drops the code that was made from a block which has been overwritten. */
  discard(profile: BlockProfile): void {
    for (const unit of profile.units) {
      if (!unit.isAlive) continue;
      this.retire(unit);
      for (const member of new Set(unit.blocks.map(profileOf))) {
        member.backoff = Math.min(2 * member.backoff, MAX_BACKOFF);
        if (member.header) this.directory.grant(member, this.hotCount * member.backoff);
      }
    }
  }

  /** Drops the code that was made from a block, which is not to blame. */
  retireAll({ units }: BlockProfile): void {
    for (const unit of units) this.retire(unit);
  }

  private readonly countOf = (block: Block): number => {
    const profile = profileOf(block);
    this.directory.refresh(profile);
    return profile.count;
  };

  /** From as early in a block's procedure as is warm, or that part would soon be compiled again. */
  private regionAround(hot: Block): Region {
    const warmCount = this.hotCount * WARM_SHARE;
    const earlier = new Set([hot]);
    let head = hot;
    for (const block of earlier) {
      if (block.address < head.address) head = block;
      for (const predecessor of this.predecessors.get(block.address) ?? []) {
        const { valid, space } = predecessor;
        const isFree = valid && space === hot.space && !profileOf(predecessor).home?.isAlive;
        if (isFree && this.countOf(predecessor) >= warmCount) earlier.add(predecessor);
      }
    }
    const region = this.regionFrom(head);
    const hasIt = region.nodes.some(({ block, context }) => block === hot && context.depth === 0);
    return hasIt ? region : this.regionFrom(hot);
  }

  private regionFrom(root: Block): Region {
    const { hotCount, countOf } = this;
    return new RegionFinder(root, countOf, hotCount * WARM_SHARE, hotCount * INLINE_SHARE).find();
  }

  /** Notes which guards have failed often. Returns whether any is new. */
  private learnFrom(unit: Unit): boolean {
    const often = Math.max(1, this.hotCount * WARM_SHARE);
    const root = profileOf(unit.root);
    let isNew = unit.refusals >= often && !root.checksWorkspace;
    root.checksWorkspace ||= isNew;
    const troubles = unit.exits.filter(
      ({ kind, count }) => kind === ExitKind.Trouble && count >= often,
    );
    for (const { block, index } of troubles) {
      const profile = profileOf(block);
      profile.troubled ??= new Set();
      isNew ||= !profile.troubled.has(index);
      profile.troubled.add(index);
    }
    return isNew;
  }

  private add({ nodes, instructions }: Region, backoff: number): void {
    const blocks = nodes.map(({ block }) => block);
    const members = blocks.filter((_, index) => nodes[index].context.depth === 0);
    const unit = new Unit(blocks, members, instructions, this.freeSlot());
    compileRegion(this.target, { nodes, instructions }, unit);
    unit.backoff = backoff;
    this.install(unit);
    this.cache?.put(unit);
  }

  private copy(original: Unit): void {
    const twins = matchBlocks(original, this.blocks);
    if (!twins || [...twins.values()].some(({ isHeld }) => isHeld)) return;
    const older = profileOf(twins.get(original.root) as Block).entry?.unit;
    if (older?.module === original.module) return;
    this.install(original.copy(twins, this.freeSlot()));
  }

  private freeSlot(): number {
    if (this.freeSlots.length === 0 && this.slots.length >= MAX_UNITS) {
      for (const unit of this.slots) if (unit) this.retire(unit);
    }
    return this.freeSlots.pop() ?? this.slots.length;
  }

  private install(unit: Unit): void {
    this.slots[unit.slot] = unit;
    this.runtime.install(unit.slot, unit.module as WebAssembly.Module);
    unit.credit = unit.backoff * this.hotCount * (unit.size + FIXED_COST_INSTRUCTIONS);

    for (const profile of unit.blocks.map(profileOf)) {
      profile.units = [...profile.units.filter(({ isAlive }) => isAlive), unit];
    }
    for (const block of unit.members) {
      const profile = profileOf(block);
      this.addToDirectory(block);
      this.directory.grant(profile, this.hotCount * profile.backoff);
      profile.home = unit;
      profile.isMember = true;
    }
    for (const block of unit.members) this.adoptFollowers(unit, block);
    for (const entry of unit.entries) {
      const profile = profileOf(entry.block);
      const older = profile.entry?.unit;
      profile.wantsEntry = true;
      this.directory.direct(profile, entry);
      unit.liveEntries++;
      if (older && --older.liveEntries === 0) this.retire(older);
    }
  }

  private retire(unit: Unit): void {
    if (!unit.isAlive) return;
    unit.isAlive = false;
    this.freeSlots.push(unit.slot);
    for (const entry of unit.entries) {
      const profile = profileOf(entry.block);
      if (profile.entry === entry) this.directory.direct(profile, undefined);
    }
  }
}
