/** Ties virtual time to the wall clock, while a guest waits for a person. */

import type { Clock } from "../base/platform.js";
import type { Wait } from "./host-server.js";

/** A host that was suspended, or is slow, does not race to make up more than this. */
const MAX_LAG_MILLISECONDS = 200;
/** Shorter sleeps would cost the host more than they save. Longer ones would hold up signals. */
const SHORTEST_SLEEP_MILLISECONDS = 30;
const LONGEST_SLEEP_MILLISECONDS = 1000;

export class Pacer {
  /** The wall-clock time that stands for virtual time zero. */
  private origin = -Infinity;
  /** Whether the poll that is being served has had its sleep. */
  private hasSlept = false;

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

  /** The sleep, if any, that is to come before a poll of the terminal. */
  sleepBeforePoll(virtualSeconds: number): Wait | undefined {
    const lead = this.hasSlept ? 0 : this.lead(virtualSeconds);
    this.hasSlept = lead >= SHORTEST_SLEEP_MILLISECONDS;
    const milliseconds = Math.min(lead, LONGEST_SLEEP_MILLISECONDS);
    return this.hasSlept ? { kind: "sleep", milliseconds } : undefined;
  }

  /** The virtual time that the wall clock has reached. */
  get dueSeconds(): number {
    return (this.clock.milliseconds() - this.origin) / 1000;
  }
}
