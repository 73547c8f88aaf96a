/**
 * Compiled code that several chips share, so that a network of one program compiles it once. A
 * chip takes a copy of a unit when it has the same instructions at the same addresses.
 */

import { TIME_ZERO } from "../chip/part.js";
import type { Block, BlockCache } from "../cpu/blocks.js";
import type { Model } from "../cpu/models.js";
import { DecodedCode } from "./decoded-code.js";
import { profileOf } from "./profile.js";
import type { CompileTarget } from "./target.js";
import type { Unit } from "./unit.js";

/** Past this a cache is emptied, which bounds the host memory in use. */
const MAX_CACHED_UNITS = 4000;

/** The units of chips that are alike. */
export class CodeCache {
  chips = 0;
  /** Counts the units that have been put here. */
  version = 0;
  /** The newest for each root address, oldest first. */
  private readonly units = new Map<number, { unit: Unit; version: number }>();

  put(unit: Unit): void {
    if (unit.blocks.some(({ space, spans }) => space.id !== 0 || spans.length !== 1)) return;
    if (this.units.size >= MAX_CACHED_UNITS) this.units.clear();
    this.units.delete(unit.root.address);
    this.units.set(unit.root.address, { unit, version: ++this.version });
  }

  at(address: number): Unit | undefined {
    return this.units.get(address)?.unit;
  }

  since(version: number): Unit[] {
    return [...this.units.values()]
      .filter((each) => each.version > version)
      .map(({ unit }) => unit);
  }
}

/** All that the chips of a thread share. */
export class CodeCaches {
  /** The instructions that they have run between them before making any WebAssembly. */
  interpreted = TIME_ZERO;
  private readonly caches = new Map<string, CodeCache>();
  private readonly decoded = new Map<string, DecodedCode>();

  decodedFor({ name, isPipelined }: Model): DecodedCode {
    const key = [name, isPipelined].join();
    const decoded = this.decoded.get(key) ?? new DecodedCode();
    this.decoded.set(key, decoded);
    return decoded;
  }

  /** Code that keeps a journal names blocks by one chip's numbers for them, so is not shared. */
  cacheFor({ key, hasJournal }: CompileTarget): CodeCache | undefined {
    if (hasJournal) return undefined;
    const cache = this.caches.get(key) ?? new CodeCache();
    this.caches.set(key, cache);
    return cache;
  }
}

/** A chip's own blocks for those of another's unit, if they are all the same. */
export function matchBlocks(unit: Unit, blocks: BlockCache): Map<Block, Block> | undefined {
  const twins = new Map<Block, Block>();
  for (const theirs of unit.blocks) {
    const ours = blocks.physicalAt(theirs.address);
    if (!isSameCode(ours, theirs)) return undefined;
    twins.set(theirs, ours);
  }
  for (const [theirs, ours] of twins)
    if (ours !== theirs) profileOf(ours).learnFrom(profileOf(theirs));
  return twins;
}

function isSameCode({ instructions: ours }: Block, { instructions: theirs }: Block): boolean {
  if (ours === theirs) return true;
  return (
    ours.length === theirs.length &&
    ours.every(({ operation, operand, next }, index) => {
      const other = theirs[index];
      return operation === other.operation && operand === other.operand && next === other.next;
    })
  );
}
