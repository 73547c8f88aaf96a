/**
 * One end of an OS-Link cable, as signals between parts. On the wire each byte waits for the acknowledge of
 * the one before (C100 §1.3.1). Here a sender offers a run of bytes, of which only the first has
 * yet arrived. Each of the others arrives one byte's time after the one before it is taken, and
 * one Acknowledge stands for them all. A sender has one run outstanding.
 */

import { section, type Description } from "../base/state.js";
import { BYTE, COUNT, each, integer, TIME } from "../base/state-kinds.js";
import {
  copyRun,
  MAX_SIGNAL_BYTES,
  MICROSECOND,
  NEVER,
  Signal,
  TIME_ZERO,
  type Outlet,
} from "../chip/part.js";
import type { LinkFault } from "./ds/link.js";

export enum OsSignal {
  /** `a` is the time that each byte takes. */
  Bytes,
  /** The last byte of the run has been taken. */
  Acknowledge,
  /** On a subsystem cable: `a` is the levels of the sender's pins. */
  Pins,
  /** The sender has been reset. Of its run, only the bytes that have already left it remain. */
  Withdraw,
}

export enum Pin {
  Reset = 1,
  Analyse = 2,
  Error = 4,
}

const BYTE_BITS = 11;
const ACKNOWLEDGE_BITS = 2;
/** Fitted to the data sheets' rates at 20 Mbit/s: 2350 KB/s both ways, and a T414's 800 KB/s. */
const BOTH_WAYS_BITS = 17;
const LATE_ACKNOWLEDGE_BITS = 25;

const outbound = new Signal();

export class OsPort {
  readonly description: Description = OS_PORT;
  /** The run that has been offered to this end, and how much of it has been taken. */
  readonly incoming = new Uint8Array(MAX_SIGNAL_BYTES);
  private length = 0;
  taken = 0;
  /** When the next byte of it is in the one-byte buffer. */
  arrival = NEVER;
  private byteTime = 0;
  /** The length of the run that this end has sent, until it is acknowledged. */
  outstanding = 0;
  /** The soonest that it can be, which is when it is if the far end is ready. */
  soonestAcknowledge = TIME_ZERO;
  /** A guess: a host sends again a byte that has been lost, where a chip would wait for ever. */
  isFromHost = false;
  private cutAt = NEVER;
  readonly use = { bytesSent: 0, busyTime: 0 };
  private readonly bitTime: number;

  /** The speed is in Mbit/s. A T414 acknowledges a byte only once it has all of it. */
  constructor(
    private readonly outlet: Outlet,
    private readonly port: number,
    speed: number,
    private readonly acknowledgesLate = false,
  ) {
    this.bitTime = Math.round(MICROSECOND / speed);
  }

  get available(): number {
    return this.length - this.taken;
  }

  /** How long a byte is on the wire. */
  get wireTime(): number {
    return BYTE_BITS * this.bitTime;
  }

  /** When this many bytes will have been taken, by a reader that is ready from a time. */
  timeToTake(count: number, from: number): number {
    return Math.max(from, this.arrival) + (count - 1) * this.byteTime;
  }

  /** How many bytes such a reader would have taken by a time, if it wanted them all. */
  takenBy(time: number, from: number): number {
    const first = this.timeToTake(1, from);
    if (first > time) return 0;
    return Math.min(1 + Math.floor((time - first) / this.byteTime), this.available);
  }

  /** To be called at the time that `timeToTake` gave. Returns the bytes' place in `incoming`. */
  take(count: number, now: number): number {
    const place = this.taken;
    this.taken += count;
    this.arrival = this.available > 0 ? now + this.byteTime : NEVER;
    if (this.available === 0) {
      this.emit(outbound.set(now + ACKNOWLEDGE_BITS * this.bitTime, OsSignal.Acknowledge), now);
    }
    return place;
  }

  takeBytes(count: number, now: number): Uint8Array {
    const place = this.take(count, now);
    return this.incoming.slice(place, place + count);
  }

  /** Offers a run of at most MAX_SIGNAL_BYTES, when none is outstanding. */
  send(bytes: Uint8Array, length: number, now: number, isReceiving = false): void {
    const { bitTime } = this;
    const byteTime = (isReceiving ? BOTH_WAYS_BITS : BYTE_BITS) * bitTime;
    outbound.set(now + BYTE_BITS * bitTime, OsSignal.Bytes, byteTime);
    copyRun(outbound.bytes, bytes, length);
    outbound.length = length;
    this.outstanding = length;
    this.soonestAcknowledge = outbound.time + (length - 1) * byteTime + ACKNOWLEDGE_BITS * bitTime;
    this.emit(outbound, now);
  }

  /** Gives up the outstanding run. */
  withdraw(now: number): void {
    if (this.outstanding === 0) return;
    this.outstanding = 0;
    this.emit(outbound.set(now + this.wireTime, OsSignal.Withdraw), now);
  }

  /** Loses what has been offered, and acknowledges none of it. */
  discard(): void {
    this.length = 0;
    this.taken = 0;
    this.arrival = NEVER;
  }

  /** Loses a byte that waits in the buffer, as a reset of the link does. The sender waits for ever. */
  emptyBuffer(now: number): void {
    if (this.arrival <= now && !this.isFromHost) this.discard();
  }

  /**
   * Returns how many of the bytes sent this signal acknowledges. `readFrom` is when a reader that
   * has yet to call `take` became ready.
   */
  receive({ kind, time, a, bytes, length }: Signal, readFrom = NEVER): number {
    const { bitTime, outstanding, use } = this;
    if (kind === OsSignal.Bytes) {
      copyRun(this.incoming, bytes, length);
      this.length = length;
      this.taken = 0;
      this.byteTime = this.acknowledgesLate ? Math.max(a, LATE_ACKNOWLEDGE_BITS * bitTime) : a;
      this.arrival = time;
    } else if (kind === OsSignal.Withdraw) this.cutShort(time, readFrom);
    // One that comes too soon is for a run that was given up.
    if (kind !== OsSignal.Acknowledge || time < this.soonestAcknowledge) return 0;
    this.outstanding = 0;
    use.bytesSent += outstanding;
    use.busyTime += outstanding * BYTE_BITS * bitTime;
    return outstanding;
  }

  /** An OS-Link has no tokens to corrupt, so its only fault is a cut. */
  scheduleFault({ at }: LinkFault): void {
    this.cutAt = Math.min(this.cutAt, at);
  }

  private cutShort(time: number, readFrom: number): void {
    if (this.arrival > time) this.discard();
    else this.length = this.taken + Math.max(this.takenBy(time, readFrom), 1);
  }

  private emit(signal: Signal, now: number): void {
    if (now < this.cutAt) this.outlet.cables?.send(this.port, signal);
  }
}

const RUN_BYTES = integer(0, MAX_SIGNAL_BYTES);

const OS_PORT = section(
  OsPort,
  "OS-Link",
  2,
  {
    incoming: ["offered", each(BYTE)],
    length: ["bytesOffered", RUN_BYTES],
    taken: ["bytesTaken", RUN_BYTES],
    arrival: ["arrival", TIME],
    byteTime: ["byteTime", COUNT],
    outstanding: ["unacknowledged", RUN_BYTES],
    soonestAcknowledge: ["soonestAcknowledge", TIME],
    cutAt: ["cutAt", TIME],
    use: { bytesSent: ["bytesSent", COUNT], busyTime: ["busyTime", COUNT] },
  },
  { upgrade: (saved) => ({ ...saved, soonestAcknowledge: 0 }) },
);
