/** How far a processor runs ahead. That changes how quick a run is, and nothing else. */

import { MICROSECOND } from "../../chip/part.js";
import { nextMultiple, SAMPLE_INTERVAL } from "./processor-part.js";

/** Every slice of this length or more ends at a multiple of it, so threads run them together. */
export const SLICE_GRID = 1024 * MICROSECOND;
const SHORTEST_SLICE = 32 * MICROSECOND;
/** A slice is at most this share of the time since the links last disturbed the processor. */
const CALM_SHARE = 1 / 2;

export interface SliceLengths {
  /** When a slice is to end, given its start, and the times of the last and next link events. */
  endOf(start: number, disturbedAt: number, nextEvent: number): number;
}

export class GrowingSlices implements SliceLengths {
  /** With several threads, slices grow only to the grid, so that most start together. */
  isShared = false;

  endOf(start: number, disturbedAt: number, nextEvent: number): number {
    const longest = Math.min(
      CALM_SHARE * (start - disturbedAt),
      this.isShared ? SLICE_GRID : SAMPLE_INTERVAL,
    );
    if (longest < 2 * SHORTEST_SLICE) return Math.min(start + SHORTEST_SLICE, nextEvent);
    let length = 2 * SHORTEST_SLICE;
    while (2 * length <= longest) length *= 2;
    return Math.min(nextMultiple(start, length), nextEvent);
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
