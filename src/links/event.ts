/**
 * An event channel and its pair of pins (chapter 12). It carries no data, and acts as an input or
 * an output according to the instruction that last used it. Its handshakes take no time.
 */

import { section, type Description } from "../base/state.js";
import { FLAG, oneOf, TIME } from "../base/state-kinds.js";
import type { Memory } from "../chip/memory.js";
import { DEACTIVATED } from "../chip/words.js";

export interface EventChip {
  readonly memory: Memory;
  now(): number;
  /** Asks to be served at this cycle. */
  requestExitAt(cycle: number): void;
  /** Wakes the process that waits on a channel. */
  finishTransfer(channel: number): void;
  /** Readies the ALT that has enabled a channel, or claims the resource that it is marked for. */
  readyGuard(channel: number): void;
  eventOutChanged(event: EventChannel): void;
}

/** When it is enabled, an ALT or a resource is to be told of a request. */
type EventUse = "none" | "enabled" | "input" | "output";

export class EventChannel {
  readonly description: Description = EVENT;
  due = Infinity;
  eventIn = false;
  eventOut = false;
  /** EventIn has risen, and nothing has yet come of it. */
  requested = false;
  private use: EventUse = "none";

  readonly input = this.direction("input");
  readonly output = this.direction("output");

  /** A classic chip's event has one word, and so cannot be deactivated. */
  constructor(
    private readonly chip: EventChip,
    private readonly address: number,
    private readonly hasTwoWords: boolean,
  ) {}

  drive(eventIn: boolean): void {
    if (eventIn && !this.eventIn) this.requested = true;
    this.eventIn = eventIn;
    if (!eventIn && this.use !== "output") this.setEventOut(false);
    this.plan();
  }

  serve(): void {
    const { chip, address, use } = this;
    this.due = Infinity;
    if (use === "output") return this.serveOutput();
    if (use === "none" || !this.isReady) return;
    this.use = "none";
    if (use === "enabled") return chip.readyGuard(address);
    this.requested = false;
    this.setEventOut(this.eventIn);
    chip.finishTransfer(address);
  }

  /** A guess: a request outlives a reset for as long as EventIn is held. */
  reset(): void {
    this.use = "none";
    this.due = Infinity;
    this.requested &&= this.eventIn;
    this.setEventOut(false);
  }

  private serveOutput(): void {
    if (this.isDeactivated(this.address)) return;
    if (this.eventOut && this.requested) {
      this.reset();
      this.requested = false;
      this.chip.finishTransfer(this.address + 4);
    } else if (!this.eventOut && !this.eventIn) {
      // EventIn is low, so the last handshake is over.
      this.requested = false;
      this.setEventOut(true);
    }
  }

  private get isReady(): boolean {
    return this.requested && !this.isDeactivated(this.address + 4);
  }

  /** The mark is in the word of the direction that is not in use (tables 12.1 and 12.2). */
  private isDeactivated(word: number): boolean {
    return this.hasTwoWords && this.chip.memory.loadWord(word) === DEACTIVATED;
  }

  private setEventOut(level: boolean): void {
    if (level === this.eventOut) return;
    this.eventOut = level;
    this.chip.eventOutChanged(this);
  }

  private plan(): void {
    this.due = this.chip.now();
    this.chip.requestExitAt(this.due);
  }

  /** What the processor sees at one of the two channel addresses. */
  private direction(use: EventUse) {
    return {
      transfer: (): void => {
        if (use === "output") this.setEventOut(false);
        this.use = use;
        this.plan();
      },
      enable: (): boolean => {
        if (!this.isReady) this.use = "enabled";
        return this.isReady;
      },
      disable: (): boolean => {
        if (this.use === "enabled") this.use = "none";
        return this.isReady;
      },
      reset: (): void => this.reset(),
      setMode: (): void => this.plan(),
      isOutstanding: (): boolean => this.requested,
    };
  }
}

const EVENT = section(EventChannel, "event channel", 1, {
  eventIn: ["EventIn", FLAG],
  eventOut: ["EventOut", FLAG],
  requested: ["requested", FLAG],
  use: ["use", oneOf("none", "enabled", "input", "output")],
  due: ["due", TIME],
});
