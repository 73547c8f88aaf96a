/** Runs the parts of a system in one thread, an event at a time. */

import { section, type Description, type Kind, type Stateful } from "../../base/state.js";
import { COUNT, each, PART, TIME, unhashed } from "../../base/state-kinds.js";
import {
  MIN_DELAY,
  NEVER,
  TIME_ZERO,
  type Cables,
  type Part,
  type Signal,
} from "../../chip/part.js";
import { EventQueue, UNLISTED } from "./event-queue.js";
import { Inbox } from "./inbox.js";

/** What a cable leads to: a part's slot, or the way to another thread. */
export interface Receiver {
  /** Takes a copy of the signal. */
  accept(port: number, signal: Signal): void;
}

interface FarEnd {
  readonly receiver: Receiver;
  readonly port: number;
}

/** A part's place in the simulator. */
class PartSlot implements Cables, Receiver {
  readonly description: Description = PART_SLOT;
  time = NEVER;
  place = UNLISTED;
  readonly inbox = new Inbox();
  readonly farEnds: (FarEnd | undefined)[];
  /** When the part needs a signal. It is exact only if that is no later than `time`. */
  private signalDue = NEVER;
  /** Where its signals go, while another thread runs the part. */
  forwarding: Receiver | undefined = undefined;

  constructor(
    readonly part: Part,
    readonly rank: number,
    private readonly queue: EventQueue<PartSlot>,
    private readonly clock: Pick<Simulator, "now" | "limit">,
  ) {
    this.farEnds = Array.from({ length: part.ports }, () => undefined);
  }

  get nextArrival(): number {
    return this.findSignalDue(NEVER);
  }

  get limit(): number {
    return this.clock.limit;
  }

  get horizon(): number {
    const others = Math.min(this.queue.secondTime, this.clock.limit);
    return Math.min(others, this.findSignalDue(others));
  }

  send(port: number, signal: Signal): void {
    if (!(signal.time >= this.clock.now + MIN_DELAY)) {
      throw new RangeError(`A signal sent at ${this.clock.now} ns cannot come at ${signal.time}.`);
    }
    const far = this.farEnds[port];
    far?.receiver.accept(far.port, signal);
  }

  sendBack(port: number, signal: Signal): void {
    this.accept(port, signal);
  }

  accept(port: number, signal: Signal): void {
    if (this.forwarding) return this.forwarding.accept(port, signal);
    this.inbox.add(port, signal);
    if (signal.time > this.time) return;
    const due = this.neededAt(port, signal);
    this.signalDue = Math.min(this.signalDue, due);
    if (due < this.time) this.queue.move(this, due);
  }

  deliverBefore(time: number): void {
    const { inbox, part } = this;
    for (let queued = inbox.first; queued && queued.time < time; queued = inbox.first) {
      if (part.receiveLate) part.receiveLate(queued.port, queued.signal);
      else part.receive(queued.port, queued.signal);
      inbox.remove();
    }
  }

  /** Work that is overdue is done now. */
  reschedule(): void {
    if (this.forwarding) return this.queue.move(this, NEVER);
    const due = Math.max(this.clock.now, this.part.due);
    this.signalDue = this.findSignalDue(due);
    this.queue.move(this, Math.max(this.clock.now, Math.min(this.signalDue, due)));
  }

  /** A processor's slice leaves signals put off, or its state would depend on where slices end. */
  step(now: number): void {
    const { inbox, part } = this;
    if (this.signalDue <= now) {
      this.deliverBefore(now);
      for (let queued = inbox.first; queued && queued.time <= now; queued = inbox.first) {
        part.receive(queued.port, queued.signal);
        inbox.remove();
      }
    }
    if (part.due <= now) part.advance(now);
    this.reschedule();
  }

  /** The soonest that a signal is needed, of those that arrive by `limit`. */
  private findSignalDue(limit: number): number {
    let due = NEVER;
    for (let queued = this.inbox.first; queued; queued = queued.later) {
      if (queued.time > limit || queued.time >= due) break;
      due = Math.min(due, this.neededAt(queued.port, queued.signal));
    }
    return due;
  }

  private neededAt(port: number, signal: Signal): number {
    return this.part.neededAt ? this.part.neededAt(port, signal) : signal.time;
  }
}

export class Simulator {
  readonly description: Description = SIMULATOR;
  now = TIME_ZERO;
  events = 0;
  /** The part that had the last event, counted in the order of adding, which settles ties. */
  rank = 0;
  /** During an event: the time from which the host or another thread may act. */
  limit = NEVER;
  private readonly slots = new Map<Part, PartSlot>();
  private readonly queue = new EventQueue<PartSlot>();

  /** The time of the next event, or NEVER if all is quiet. */
  get due(): number {
    return this.queue.first?.time ?? NEVER;
  }

  /** When all is quiet: the last event, or the arrival of a later signal that needed none. */
  get lastActivity(): number {
    let last = this.now;
    for (const { inbox } of this.slots.values()) last = Math.max(last, inbox.lastArrival);
    return last;
  }

  /** The signals on their way to a part. */
  inboxOf(part: Part): Inbox {
    return this.slotOf(part).inbox;
  }

  rankOf(part: Part): number {
    return this.slotOf(part).rank;
  }

  /** A part, with what is on its way to it. */
  stateOf(part: Part): Stateful {
    return this.slotOf(part);
  }

  /** Leaves a part out, and passes its signals on. With no receiver, takes it in again. */
  forward(part: Part, receiver: Receiver | undefined): void {
    const slot = this.slotOf(part);
    slot.forwarding = receiver;
    slot.reschedule();
  }

  add<Added extends Part>(part: Added): Added {
    this.slotOf(part);
    return part;
  }

  /** Lays a cable, adding the parts if need be. */
  connect(one: Part, onePort: number, other: Part, otherPort: number): void {
    this.plug(one, onePort, { receiver: this.slotOf(other), port: otherPort });
    this.plug(other, otherPort, { receiver: this.slotOf(one), port: onePort });
  }

  /** Lays the outgoing half of a cable whose other end is elsewhere. */
  connectOut(part: Part, port: number, receiver: Receiver, farPort: number): void {
    this.plug(part, port, { receiver, port: farPort });
  }

  /** Where signals from elsewhere are to be given to a part. */
  receiverOf(part: Part): Receiver {
    return this.slotOf(part);
  }

  /** To be called after a part has been given work from outside, between runs. */
  wake(part: Part): void {
    this.slotOf(part).reschedule();
  }

  /** Runs the next event, if it is before `until`, and says whether it was. */
  step(until = NEVER): boolean {
    const slot = this.queue.first;
    if (!slot || slot.time >= until) return false;
    this.events++;
    this.now = slot.time;
    this.rank = slot.rank;
    this.limit = until;
    slot.step(this.now);
    return true;
  }

  /** Runs every event before `until`. With no limit, `now` is left at the last activity. */
  run(until = NEVER): void {
    while (this.step(until));
    this.now = until === NEVER ? this.lastActivity : Math.max(this.now, until);
  }

  private plug(part: Part, port: number, far: FarEnd): void {
    const { farEnds } = this.slotOf(part);
    if (!(port in farEnds) || farEnds[port]) throw new RangeError(`Port ${port} is not free.`);
    farEnds[port] = far;
  }

  private slotOf(part: Part): PartSlot {
    let slot = this.slots.get(part);
    if (!slot) {
      slot = new PartSlot(part, this.slots.size, this.queue, this);
      this.slots.set(part, slot);
      part.outlet.cables = slot;
      slot.reschedule();
    }
    return slot;
  }
}

const PART_SLOT = section(
  PartSlot,
  "part",
  1,
  { part: ["part", PART], inbox: ["cables", PART] },
  { afterLoad: (slot) => slot.reschedule() },
);

/** In the order of adding. */
const SLOTS: Kind<ReadonlyMap<Part, PartSlot>> = {
  save: (slots, earlier) => each(PART).save([...slots.values()], earlier),
  hash: (slots, digest) => each(PART).hash([...slots.values()], digest),
  load(saved, slots) {
    each(PART).load(saved, [...slots.values()]);
    return slots;
  },
};

const SIMULATOR = section(Simulator, "simulator", 1, {
  now: ["time", unhashed(TIME)],
  events: ["events", unhashed(COUNT)],
  slots: ["parts", SLOTS],
});
