/** The only processor of a system. Every other part's next event is known, so it runs until then. */

import { NEVER } from "../../chip/part.js";
import type { StopReason } from "../../machine/machine.js";
import { ProcessorPart } from "./processor-part.js";

export class SoleProcessor extends ProcessorPart {
  /** The host may act at this cycle, which a time cannot always name. */
  limit = Infinity;
  /** Set when the host is to have its turn at once. The host clears it. */
  stop: StopReason | undefined = undefined;

  /** The host has come to this time and cycle, and no event is left before them. */
  reach(time: number, cycle: number): void {
    if (!this.isIdle) return;
    this.now = Math.max(this.now, time);
    if (!this.machine.cpu.halt) this.machine.idleUntil(Math.min(cycle, this.machine.alarm));
  }

  /** Its cycles have kept up with the host, whose time is rounded up from them. */
  override wake(): void {
    super.wake(this.timeAt(this.machine.cycles));
  }

  protected runProcessor(): void {
    if (this.machine.cycles >= this.limit && this.processorTime <= this.now) this.stop = "limit";
    else {
      const stop = this.runUntil(Math.min(this.cycleAt(this.horizon), this.limit));
      if (stop === "event") this.stop = stop;
    }
    this.goOnBy(NEVER);
  }
}
