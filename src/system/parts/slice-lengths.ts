/** How far a processor runs ahead. That changes how quick a run is, and nothing else. */

import { MICROSECOND } from "../../chip/part.js";
import type { Machine } from "../../machine/machine.js";

/** In a network, a busy processor begins a slice at every multiple of this. */
export const SAMPLE_INTERVAL = 16_384 * MICROSECOND;
/** With several threads, long slices end at multiples of this, so that they run side by side. */
export const SLICE_GRID = 1024 * MICROSECOND;
/** They have few lengths, so that most nodes have the same. */
const GRID_GROWTH = 4;
/** To begin and end a slice costs the host about as much as running this many cycles. */
const CLASSIC_SLICE_COST = 8000;
const PIPELINED_SLICE_COST = 2400;
/** A cycle costs about this many times as much on the interpreter, or with the caches timed. */
const SLOW_FACTOR = 8;

export function nextMultiple(time: number, step: number): number {
  return (Math.floor(time / step) + 1) * step;
}

export interface SliceLengths {
  /** When a slice is to end, given its start, and the times of the last and next link events. */
  endOf(start: number, disturbedAt: number, nextEvent: number): number;
}

/**
 * A rollback wastes about a slice, and the next is taken to be as far off as the last. The sum of
 * that and the slices' own cost is least when their length goes by the square root of that time.
 */
export class GrowingSlices implements SliceLengths {
  private readonly cost: number;

  constructor(
    { model, clockMHz, engine, memorySystem }: Machine,
    private readonly threads: { readonly hasWorkers: boolean },
  ) {
    const cycles = model.isPipelined ? PIPELINED_SLICE_COST : CLASSIC_SLICE_COST;
    const isSlow = engine === engine.interpreter || memorySystem.caches !== undefined;
    this.cost = Math.ceil((cycles * MICROSECOND) / clockMHz / (isSlow ? SLOW_FACTOR : 1));
  }

  endOf(start: number, disturbedAt: number, nextEvent: number): number {
    const { cost } = this;
    const calm = Math.max(0, start - disturbedAt);
    const length = Math.max(cost, Math.floor(2 * Math.sqrt(cost * calm)));
    if (!this.threads.hasWorkers || length < SLICE_GRID / GRID_GROWTH) {
      return Math.min(start + length, nextEvent);
    }
    let grid = SLICE_GRID;
    while (grid < Math.min(length / 2, SAMPLE_INTERVAL)) grid *= GRID_GROWTH;
    return Math.min(nextMultiple(start, grid), nextEvent);
  }
}

/** For tests. Half of them take no notice of the link event that is known to be coming. */
export class RandomSlices implements SliceLengths {
  constructor(private seed: number) {}

  endOf(start: number, _disturbedAt: number, nextEvent: number): number {
    const end = start + Math.ceil(this.random() ** 4 * SLICE_GRID);
    return this.random() < 0.5 ? end : Math.min(end, nextEvent);
  }

  /** Above 0, and at most 1. */
  private random(): number {
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
    return (this.seed + 1) / 2 ** 32;
  }
}
