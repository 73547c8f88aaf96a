/** Ties virtual time to the wall clock, while a guest waits for a person. */

import type { Clock } from "../base/platform.js";

/** A host that was suspended, or is slow, does not race to make up more than this. */
const MAX_LAG_MILLISECONDS = 200;

export class Pacer {
  /** The wall-clock time that stands for virtual time zero. */
  private origin = -Infinity;

  constructor(private readonly clock: Clock) {}

  /** Takes the two clocks to be level now. */
  level(virtualSeconds: number): void {
    this.origin = this.clock.milliseconds() - virtualSeconds * 1000;
  }

  /** The milliseconds by which virtual time is ahead. */
  lead(virtualSeconds: number): number {
    const lead = this.origin + virtualSeconds * 1000 - this.clock.milliseconds();
    if (lead >= -MAX_LAG_MILLISECONDS) return lead;
    this.level(virtualSeconds);
    return 0;
  }

  /** The virtual time that the wall clock has reached. */
  get dueSeconds(): number {
    return (this.clock.milliseconds() - this.origin) / 1000;
  }
}
