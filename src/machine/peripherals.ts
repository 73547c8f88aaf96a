/** The links and events of one chip, and the order in which its events and timers are served. */

import { section, type Description } from "../base/state.js";
import { each, FLAG, PART, unhashed } from "../base/state-kinds.js";
import { HIGH, LOW } from "../chip/words.js";
import { EVENTS, finishTransfer } from "../cpu/channels.js";
import type { ExternalChannel, Peripherals } from "../cpu/peripherals.js";
import { readyInput } from "../cpu/resources.js";
import { serveTimer } from "../cpu/timers.js";
import { EventChannel, type EventChip } from "../links/event.js";
import type { Machine } from "./machine.js";

/** The outside of an event channel. */
export interface EventWires {
  /** Sets the level of EventIn, from the present cycle. */
  drive(eventIn: boolean): void;
  readonly eventOut: boolean;
}

/** A chip's links, which run in the time of the system that it is in. */
export interface FittedLinks extends Pick<Peripherals, "channelAt"> {
  /** The chip has been reset. */
  reset(): void;
  /** On a T9000: no process that now waits on a byte stream is to be woken. The links stay up. */
  forgetProcesses?(): void;
}

/** Until a chip is put in a system, a transfer on a link waits for ever. */
const NO_LINK: ExternalChannel = {
  transfer() {},
  enable: () => false,
  disable: () => false,
  reset() {},
  setMode() {},
  isOutstanding: () => false,
};

export class ChipPeripherals implements Peripherals {
  readonly description: Description = PERIPHERALS;
  /** Set when an EventOut pin changes, if something is attached to it. */
  hasPinChanged = false;
  links: FittedLinks = { channelAt: () => NO_LINK, reset() {} };
  beforeLinkAccess: () => void = () => {};
  private readonly events: readonly EventChannel[];
  /** Only these are polled: with nothing attached, an event never has work. */
  private readonly attached: EventChannel[] = [];

  /** The owner's processor need not exist yet. */
  constructor(private readonly owner: Pick<Machine, "model" | "memory" | "cpu">) {
    const { isT9000 } = owner.model;
    const chip: EventChip = {
      memory: owner.memory,
      now: () => owner.cpu.cycles,
      requestExitAt: (cycle) => owner.cpu.requestExitAt(cycle),
      finishTransfer: (channel) => finishTransfer(owner.cpu, channel),
      readyGuard: (channel) => readyInput(owner.cpu, channel),
      eventOutChanged: (event) => {
        this.hasPinChanged ||= this.attached.includes(event);
        owner.cpu.requestExit();
      },
    };
    this.events = (isT9000 ? [0, 1, 2, 3] : [0]).map(
      (number) => new EventChannel(chip, EVENTS + 8 * number, isT9000),
    );
  }

  channelAt(address: number): ExternalChannel {
    if (address < EVENTS) return this.links.channelAt(address);
    const event = this.events[(address - EVENTS) >> 3];
    return address & 4 ? event.output : event.input;
  }

  /** A T9000 has events 0 to 3, and a classic chip event 0. */
  attachEvent(event: number): EventWires {
    this.attached.push(this.events[event]);
    return this.events[event];
  }

  /** The cycle at which a timer or an event next has work. */
  get due(): number {
    const { alarms } = this.owner.cpu.clocks;
    let due = Math.min(alarms[HIGH], alarms[LOW]);
    for (const event of this.attached) due = Math.min(due, event.due);
    return due;
  }

  /** Serves whatever is due, earliest first. Returns the cycle at which the next thing will be. */
  serve(): number {
    const { cpu } = this.owner;
    const { alarms } = cpu.clocks;
    for (;;) {
      const priority = alarms[LOW] < alarms[HIGH] ? LOW : HIGH;
      let due = alarms[priority];
      let first: EventChannel | undefined;
      for (const event of this.attached) {
        if (event.due >= due) continue;
        first = event;
        due = event.due;
      }
      if (due > cpu.cycles) return due;
      if (first) first.serve();
      else serveTimer(cpu, priority);
    }
  }

  reset(): void {
    for (const event of this.events) event.reset();
    this.links.reset();
  }

  /** Leaves the processes that wait on events and byte streams in their channel words for good. */
  forgetProcesses(): void {
    for (const event of this.events) event.reset();
    this.links.forgetProcesses?.();
  }
}

const PERIPHERALS = section(ChipPeripherals, "events", 1, {
  events: ["channels", each(PART)],
  hasPinChanged: ["hasPinChanged", unhashed(FLAG)],
});
