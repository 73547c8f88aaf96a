/** How far a network is on the way to running its programs. */

import type { Shard } from "../shard.js";

export interface Progress {
  readonly stage: "building" | "booting";
  /** From 0 to 1. */
  readonly share: number;
}

export type ProgressListener = (progress: Progress) => void;

/**
 * Undefined once it has booted. A control chain is measured by the commands that have been answered,
 * and other chips by how many of this thread's no longer wait for boot code.
 */
export function bootProgress({ controller, processors }: Shard): Progress | undefined {
  const booter = controller?.driver;
  if (booter && booter.bootedAt === undefined) return { stage: "booting", share: booter.progress };
  const waiting = [...processors.values()].filter(({ machine }) => machine.boot.isWaiting).length;
  return waiting > 0 ? { stage: "booting", share: 1 - waiting / processors.size } : undefined;
}
