/**
 * The only processor of a system. Every other part's next event is known, so it can run until
 * then and no further, and that is exact: a link event sees it after every instruction that starts
 * before the event, and after no other.
 */

import { NEVER, type Signal } from "../../chip/part.js";
import type { StopReason } from "../../machine/machine.js";
import { ProcessorPart } from "./processor-part.js";

export class SoleProcessor extends ProcessorPart {
  /** The host may act at this cycle, so a slice that reaches it is paused. */
  limit = Infinity;
  /** Why the slice is paused, if it is. */
  pauseReason: StopReason = "paused";
  /** The next event that could affect the processor. While its links are served, that is now. */
  private horizon = NEVER;

  /** Nothing can happen to the links before the horizon, so they keep pace with the processor. */
  override get now(): number {
    return Math.min(this.processorTime, this.horizon);
  }

  catchUp(): void {
    this.machine.stopBy(0);
  }

  keepUp(): void {}

  stamp(): number {
    this.machine.stopBy(0);
    return this.processorTime;
  }

  /** The host has come to this time and cycle, and no event is left before them. */
  reach(time: number, cycle: number): void {
    if (!this.isIdle || this.isPaused) return;
    this.eventTime = Math.max(this.eventTime, time);
    if (!this.machine.cpu.halt) this.machine.idleUntil(cycle);
  }

  protected override serveLinks(now: number, port: number, signal: Signal | undefined): void {
    this.horizon = now;
    super.serveLinks(now, port, signal);
    this.horizon = NEVER;
  }

  /** A slice is the earliest event, so only rounding could leave it no room for an instruction. */
  protected runProcessor(): StopReason {
    return this.runUntil(Math.max(this.findEnd(), this.machine.cycles + 1));
  }

  protected resumeProcessor(): StopReason {
    return this.runUntil(this.findEnd());
  }

  protected nextSliceAfter(stop: StopReason | undefined): number {
    return stop === "idle" ? NEVER : this.processorTime;
  }

  private runUntil(firstEnd: number): StopReason {
    const { machine } = this;
    let end = firstEnd;
    let stop: StopReason;
    do {
      stop = machine.run(Math.min(end, this.limit));
      // An instruction that gives the links work ends a run, and may bring the horizon forward.
      if (stop === "limit") end = this.findEnd();
    } while (stop === "limit" && machine.cycles < Math.min(end, this.limit));
    this.horizon = NEVER;
    this.pauseReason = stop;
    const isCutShort = stop === "event" || (stop === "limit" && machine.cycles < end);
    return isCutShort ? "paused" : stop;
  }

  private findEnd(): number {
    this.horizon = Math.min(this.links.due, this.outlet.cables?.horizon ?? NEVER);
    return Math.min(this.cycleAt(this.horizon), this.lastCycle);
  }
}
