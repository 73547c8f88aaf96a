/** Runs the parts of a network in one thread, an event at a time. */

import { MIN_DELAY, NEVER, type Cables, type Part, type Signal } from "../../chip/part.js";
import { Agenda, UNLISTED } from "./agenda.js";
import { Inbox } from "./inbox.js";

/** What a cable leads to: a part's seat, or the way to another thread. */
export interface Receiver {
  /** Takes a copy of the signal, which is to arrive later by the delay. */
  accept(port: number, signal: Signal, delay: number): void;
}

interface FarEnd {
  readonly seat: Receiver;
  readonly port: number;
  readonly delay: number;
}

/** A part's place in the simulator. */
class Seat implements Cables, Receiver {
  time = NEVER;
  place = UNLISTED;
  readonly inbox = new Inbox();
  readonly farEnds: (FarEnd | undefined)[];

  constructor(
    readonly part: Part,
    readonly rank: number,
    private readonly agenda: Agenda<Seat>,
    private readonly clock: { readonly now: number },
  ) {
    this.farEnds = Array.from({ length: part.ports }, () => undefined);
  }

  send(port: number, signal: Signal): void {
    if (!(signal.time >= this.clock.now + MIN_DELAY)) {
      throw new RangeError(`A signal sent at ${this.clock.now} ns cannot come at ${signal.time}.`);
    }
    const far = this.farEnds[port];
    far?.seat.accept(far.port, signal, far.delay);
  }

  accept(port: number, signal: Signal, delay: number): void {
    this.inbox.add(port, signal, delay);
    if (signal.time + delay < this.time) this.agenda.move(this, signal.time + delay);
  }

  /** Work that is overdue is done now. */
  reschedule(): void {
    this.agenda.move(this, Math.max(this.clock.now, Math.min(this.inbox.due, this.part.due)));
  }

  step(now: number): void {
    const letter = this.inbox.first;
    if (letter && letter.time === now && !this.part.isPaused) {
      this.part.receive(letter.port, letter.signal);
      this.inbox.remove();
    } else this.part.advance(now);
    this.reschedule();
  }
}

export class Simulator {
  now = 0;
  events = 0;
  private readonly seats = new Map<Part, Seat>();
  private readonly agenda = new Agenda<Seat>();

  /** The time of the next event, or NEVER if all is quiet. */
  get due(): number {
    return this.agenda.first?.time ?? NEVER;
  }

  /** The state of each part in the order of adding, with the signals on their way to it. */
  get state(): object {
    const seats = [...this.seats.values()];
    return seats.map(({ part, inbox }) => ({ part: part.state, inbox: inbox.state }));
  }

  add<Added extends Part>(part: Added): Added {
    this.seatOf(part);
    return part;
  }

  /** Lays a cable, adding the parts if need be. */
  connect(one: Part, onePort: number, other: Part, otherPort: number, delay = 0): void {
    this.plug(one, onePort, { seat: this.seatOf(other), port: otherPort, delay });
    this.plug(other, otherPort, { seat: this.seatOf(one), port: onePort, delay });
  }

  /** Lays the outgoing half of a cable whose other end is elsewhere. */
  connectOut(part: Part, port: number, receiver: Receiver, farPort: number, delay = 0): void {
    this.plug(part, port, { seat: receiver, port: farPort, delay });
  }

  /** Where signals from elsewhere are to be given to a part. */
  receiverOf(part: Part): Receiver {
    return this.seatOf(part);
  }

  /** To be called after a part has been given work from outside, between runs. */
  wake(part: Part): void {
    this.seatOf(part).reschedule();
  }

  /** Runs the next event, if it is before `until`, and says whether it was. */
  step(until = NEVER): boolean {
    const seat = this.agenda.first;
    if (!seat || seat.time >= until) return false;
    this.events++;
    seat.step((this.now = seat.time));
    return true;
  }

  /** Runs every event before `until`. With no limit, `now` is left at the last event. */
  run(until = NEVER): void {
    while (this.step(until));
    if (until !== NEVER) this.now = Math.max(this.now, until);
  }

  private plug(part: Part, port: number, far: FarEnd): void {
    const { farEnds } = this.seatOf(part);
    if (!(port in farEnds) || farEnds[port]) throw new RangeError(`Port ${port} is not free.`);
    farEnds[port] = far;
  }

  private seatOf(part: Part): Seat {
    let seat = this.seats.get(part);
    if (!seat) {
      this.seats.set(part, (seat = new Seat(part, this.seats.size, this.agenda, this)));
      part.outlet.cables = seat;
      seat.reschedule();
    }
    return seat;
  }
}
