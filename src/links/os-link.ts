/**
 * An OS-Link cable, as signals between parts. On the wire each byte waits for the acknowledge of
 * the one before (C100 §1.3.1). Here a sender offers a run of bytes, of which only the first has
 * yet arrived. Each of the others arrives one byte's time after the one before it is taken, and
 * one Acknowledge stands for them all. A sender has one run outstanding.
 */

import { section, type Description } from "../base/state.js";
import { BYTE, integer, list, TIME } from "../base/state-kinds.js";
import { MAX_SIGNAL_BYTES, MICROSECOND, NEVER, Signal, type Outlet } from "../chip/part.js";

export enum OsSignal {
  /** `a` is the time that each byte takes. */
  Bytes,
  /** The last byte of the run has been taken. */
  Acknowledge,
  /** On a subsystem cable: `a` is the levels of the sender's pins. */
  Pins,
  /** The sender has been reset. Of its run, only a byte that has already left it remains. */
  Withdraw,
}

export enum Pin {
  Reset = 1,
  Analyse = 2,
  Error = 4,
}

export const BYTE_BITS = 11;
export const ACKNOWLEDGE_BITS = 2;

const outbound = new Signal();

export class OsLink {
  readonly description: Description = OS_LINK;
  readonly state = {
    /** Bytes not yet acknowledged, and how many of them have been offered. */
    outgoing: [] as number[],
    offered: 0,
    incoming: [] as number[],
    /** When the first of those arrives. */
    arrival: NEVER,
    farByteTime: 0,
  };
  private readonly bitTime: number;

  /** The speed is in Mbit/s. */
  constructor(
    private readonly outlet: Outlet,
    private readonly port: number,
    speed: number,
  ) {
    this.bitTime = Math.round(MICROSECOND / speed);
  }

  get backlog(): number {
    return this.state.outgoing.length;
  }

  hasByte(now: number): boolean {
    return this.state.arrival <= now;
  }

  /** When a byte that is still coming will have arrived. */
  dueAfter(now: number): number {
    return this.hasByte(now) ? NEVER : this.state.arrival;
  }

  send(bytes: readonly number[], now: number): void {
    this.state.outgoing.push(...bytes);
    this.offer(now);
  }

  /** Moves bytes that have arrived to a list, until it is this long. Says whether it is. */
  fill(bytes: number[], length: number, now: number): boolean {
    const { state } = this;
    if (bytes.length < length && this.hasByte(now)) {
      bytes.push(...state.incoming.splice(0, 1));
      state.arrival = state.incoming.length > 0 ? now + state.farByteTime : NEVER;
      if (state.incoming.length === 0) {
        this.emit(outbound.set(now + ACKNOWLEDGE_BITS * this.bitTime, OsSignal.Acknowledge));
      }
    }
    return bytes.length >= length;
  }

  receive({ kind, time, a, bytes, length }: Signal): void {
    const { state } = this;
    if (kind === OsSignal.Bytes) {
      state.incoming = [...bytes.subarray(0, length)];
      state.arrival = time;
      state.farByteTime = a;
    } else if (kind === OsSignal.Acknowledge) {
      state.outgoing.splice(0, state.offered);
      state.offered = 0;
      this.offer(time);
    } else if (kind === OsSignal.Withdraw) state.incoming.splice(1);
  }

  reset(): void {
    Object.assign(this.state, { outgoing: [], offered: 0, incoming: [], arrival: NEVER });
  }

  private offer(now: number): void {
    const { state } = this;
    if (state.offered > 0 || state.outgoing.length === 0) return;
    const byteTime = BYTE_BITS * this.bitTime;
    const run = state.outgoing.slice(0, MAX_SIGNAL_BYTES);
    outbound.set(now + byteTime, OsSignal.Bytes, byteTime).bytes.set(run);
    state.offered = outbound.length = run.length;
    this.emit(outbound);
  }

  private emit(signal: Signal): void {
    this.outlet.cables?.send(this.port, signal);
  }
}

const OS_LINK = section(OsLink, "C100 OS-Link", 1, {
  state: {
    outgoing: ["outgoing", list(BYTE)],
    offered: ["offered", integer(0, MAX_SIGNAL_BYTES)],
    incoming: ["incoming", list(BYTE, MAX_SIGNAL_BYTES)],
    arrival: ["arrival", TIME],
    farByteTime: ["farByteTime", TIME],
  },
});
