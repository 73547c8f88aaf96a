import { type Place, refuse } from "../../base/input-error.js";
import { MEMORY_SIZES, readMemorySize } from "../memory-size.js";

export const LIMITS = {
  processors: 4096,
  "megabytes of memory": 65_536,
  switches: 2048,
  devices: 8192,
  cables: 65_536,
  channels: 262_144,
  constants: 1000,
  "characters of values": 4_000_000,
} as const;

const MOST_STEPS = 1_000_000;
/** More than any usual line has. */
const WORDS_IN_A_STEP = 64;

/** Call it before making that many of anything. */
export function checkLimit(place: Place, what: keyof typeof LIMITS, count: number): void {
  if (count <= LIMITS[what]) return;
  refuse(place, `this makes ${count} ${what}, and a network may have at most ${LIMITS[what]}.`);
}

export function memorySize(size: number | string, place: Place): number {
  return readMemorySize(String(size)) ?? refuse(place, `give a memory size ${MEMORY_SIZES}.`);
}

/** Bounds the work of unrolling one file's replicators. */
export class StepBudget {
  private taken = 0;

  /** A step counts for more if it goes through many words. */
  take(place: Place, steps: number, words = 0): void {
    this.taken += Math.max(0, steps) * (1 + Math.floor(words / WORDS_IN_A_STEP));
    if (this.taken <= MOST_STEPS) return;
    refuse(place, `a file's replicators may take at most ${MOST_STEPS} steps in all.`);
  }
}
