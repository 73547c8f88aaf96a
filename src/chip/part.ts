/**
 * The contract between the parts of a network. A part affects another only by a signal along a
 * cable. It sees what happens to it in order of time; at one time, signals in order of port and
 * then of sending, and last its own work. Nothing in that order depends on any other part, so
 * results are the same however parts are spread over threads.
 */

import { record, type Stateful } from "../base/state.js";
import { BYTE, BYTES, checked, converted, TIME, WORD } from "../base/state-kinds.js";

/** Network time is a whole number of nanoseconds, which a double holds exactly for 104 days. */
export const MICROSECOND = 1000;
export const SECOND = 1e9;
export const NEVER = Infinity;
/**
 * Zero, for a field that will pass 2³¹. The sign makes V8 store a double from the start. It would
 * otherwise throw away all the code that had used the field, two emulated seconds into a run.
 */
export const TIME_ZERO = -0;

/** No signal arrives sooner than this after it is sent: a 4-bit token at 100 Mbit/s. */
export const MIN_DELAY = 40;

export const MAX_SIGNAL_BYTES = 64;

/** A run of up to this many bytes is quicker to move one by one. */
export const SHORT_RUN_BYTES = 12;

export function copyRun(to: Uint8Array, from: Uint8Array, length: number): void {
  if (length > SHORT_RUN_BYTES) to.set(from.subarray(0, length));
  else for (let index = 0; index < length; index++) to[index] = from[index];
}

/** A record of fixed size, so that it can cross shared memory. The cable's protocol reads it. */
export class Signal {
  /** When it arrives. One sent later on the same cable may arrive earlier. */
  time = NEVER;
  /** These three are int32s. */
  kind = 0;
  a = 0;
  b = 0;
  /** How many of the bytes count. */
  length = 0;
  readonly bytes = new Uint8Array(MAX_SIGNAL_BYTES);

  set(time: number, kind: number, a = 0, b = 0): this {
    this.time = time;
    this.kind = kind;
    this.a = a;
    this.b = b;
    this.length = 0;
    return this;
  }

  copy(from: Signal): this {
    const { bytes, length } = from;
    this.set(from.time, from.kind, from.a, from.b).length = length;
    copyRun(this.bytes, bytes, length);
    return this;
  }
}

export interface Cables {
  /** Copies the signal. On a port with no cable it is lost. */
  send(port: number, signal: Signal): void;
  /** As `send`, but the signal comes back in at this port of the part itself. */
  sendBack(port: number, signal: Signal): void;
  /** For a part with `neededAt`: gives it those signals that it has put off from before a time. */
  deliverBefore(time: number): void;
  /** During `advance`: when it will next need one of the signals that are on their way. */
  readonly nextArrival: number;
  /** During `advance`: the time before which nothing else can happen to the part, or look at it. */
  readonly horizon: number;
  /** During `advance`: the time from which the host or another thread may act. */
  readonly limit: number;
}

/** Where a part's signals leave it. Whatever runs the part supplies the cables. */
export class Outlet {
  cables: Cables | undefined = undefined;
}

export interface Part extends Stateful {
  readonly ports: number;
  readonly outlet: Outlet;
  /** When it next has work of its own, or NEVER. It is read again after each call below. */
  readonly due: number;
  /** It is now `signal.time`. The signal is only lent. */
  receive(port: number, signal: Signal): void;
  /** Does the work that is due. */
  advance(now: number): void;
  /**
   * A signal that can affect nothing else for a while needs no event when it arrives. This gives the
   * time until which the part, as it stands, can put it off: at least the signal's own, or NEVER.
   * It is still seen in order, so the part must call `deliverBefore` ahead of any work on its links.
   */
  neededAt?(port: number, signal: Signal): number;
  /** Takes a signal that has been put off, if `receive` would look at more than the links. */
  receiveLate?(port: number, signal: Signal): void;
}

export const SIGNAL = converted(
  record<Pick<Signal, "time" | "kind" | "a" | "b" | "bytes">>({
    time: ["time", TIME],
    kind: ["kind", BYTE],
    a: ["a", WORD],
    b: ["b", WORD],
    bytes: ["bytes", checked(BYTES, "shorter", ({ length }) => length <= MAX_SIGNAL_BYTES)],
  }),
  (signal: Signal) => ({ ...signal, bytes: signal.bytes.subarray(0, signal.length) }),
  ({ time, kind, a, b, bytes }) => {
    const signal = new Signal().set(time, kind, a, b);
    signal.bytes.set(bytes);
    signal.length = bytes.length;
    return signal;
  },
);
