/** The signals on their way to one part, in the order in which it is to see them. */

import { section, type Description } from "../../base/state.js";
import { converted, COUNT, list, pair } from "../../base/state-kinds.js";
import { NEVER, Signal, SIGNAL } from "../../chip/part.js";

class QueuedSignal {
  readonly signal = new Signal();
  /** The signal's time again, so that a search of the list touches no signals. */
  time = NEVER;
  port = 0;
  earlier: QueuedSignal | undefined = undefined;
  later: QueuedSignal | undefined = undefined;
}

type Contents = readonly (readonly [port: number, signal: Signal])[];

const spare: QueuedSignal[] = [];

export class Inbox {
  readonly description: Description = INBOX;
  first: QueuedSignal | undefined = undefined;
  private last: QueuedSignal | undefined = undefined;

  /** When the last of them arrives, or 0. */
  get lastArrival(): number {
    return this.last ? this.last.time : 0;
  }

  /** The signals are only lent. */
  get contents(): Contents {
    const contents = [];
    for (let queued = this.first; queued; queued = queued.later) {
      contents.push([queued.port, queued.signal] as const);
    }
    return contents;
  }

  /** Takes a copy. */
  add(port: number, signal: Signal): void {
    const queued = spare.pop() ?? new QueuedSignal();
    const { time } = signal;
    queued.signal.copy(signal);
    queued.time = time;
    queued.port = port;
    let earlier = this.last;
    while (earlier && (earlier.time > time || (earlier.time === time && earlier.port > port))) {
      earlier = earlier.earlier;
    }
    this.join(queued, earlier ? earlier.later : this.first);
    this.join(earlier, queued);
  }

  /** Discards the first. */
  remove(): void {
    const { first } = this;
    if (!first) return;
    this.join(undefined, first.later);
    spare.push(first);
  }

  refill(contents: Contents): this {
    while (this.first) this.remove();
    for (const [port, signal] of contents) this.add(port, signal);
    return this;
  }

  private join(earlier: QueuedSignal | undefined, later: QueuedSignal | undefined): void {
    if (earlier) earlier.later = later;
    else this.first = later;
    if (later) later.earlier = earlier;
    else this.last = earlier;
  }
}

const INBOX = section(Inbox, "cables", 1, {
  this: [
    "signalsByPort",
    converted(
      list(pair(COUNT, SIGNAL)),
      (inbox: Inbox) => inbox.contents,
      (contents, inbox) => inbox.refill(contents),
    ),
  ],
});
