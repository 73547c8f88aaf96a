import { section } from "../base/state.js";
import { each, FLAG, integer, TIME, WORD } from "../base/state-kinds.js";
import { HIGH } from "../chip/words.js";

const LOW_PRIORITY_TICK_MICROSECONDS = 64;

/**
 * The two process clocks (§3.6): one tick every 1 µs at high priority, every 64 µs at low. They
 * are worked out from virtual time when read. The timer queues are in `timers.ts`.
 */
export class Clocks {
  /** The value that `sttimer` gave, and the cycle at which it did. */
  initial = 0;
  startedAt = Infinity;
  /** By priority, the cycle at which the first waiting process is due, and whether one waits. */
  readonly alarms = new Float64Array(2);
  readonly awaited = [false, false];
  /** Bits, by priority, that `timerdisableh` and `timerdisablel` set. */
  disabled = 0;

  constructor(private readonly cyclesPerMicrosecond: number) {}

  reset(): void {
    this.initial = this.disabled = 0;
    this.startedAt = Infinity;
    this.alarms.fill(Infinity);
    this.awaited.fill(false);
  }

  start(value: number, now: number): void {
    this.initial = value;
    this.startedAt = now;
  }

  read(priority: number, now: number): number {
    return (this.initial + this.ticks(priority, now)) | 0;
  }

  setAlarm(priority: number, time: number, now: number): void {
    const wait = (time - this.read(priority, now)) | 0;
    const ticks = this.ticks(priority, now) + wait;
    const due = this.startedAt + Math.ceil(ticks * this.cyclesPerTick(priority));
    const disabled = this.disabled & (1 << priority);
    this.alarms[priority] = disabled ? Infinity : wait > 0 ? Math.max(due, now + 1) : now;
  }

  private ticks(priority: number, now: number): number {
    if (now < this.startedAt) return 0;
    return Math.floor((now - this.startedAt) / this.cyclesPerTick(priority));
  }

  private cyclesPerTick(priority: number): number {
    return this.cyclesPerMicrosecond * (priority === HIGH ? 1 : LOW_PRIORITY_TICK_MICROSECONDS);
  }
}

export const CLOCKS = section(Clocks, "clocks", 1, {
  initial: ["initial", WORD],
  startedAt: ["startedAt", TIME],
  alarms: ["alarms", each(TIME)],
  awaited: ["awaited", each(FLAG)],
  disabled: ["disabled", integer(0, 3)],
});
