/** The host's end of the link that carries its byte stream. */

import { MAX_SIGNAL_BYTES, MICROSECOND, NEVER, Outlet } from "../../chip/part.js";
import type { Part, Signal } from "../../chip/part.js";
import { ByteQueue } from "../../links/byte-queue.js";
import { HOST_LATENCY_MICROSECONDS } from "../../machine/devices.js";
import { OsPort } from "./os-port.js";

export const HOST_LATENCY = HOST_LATENCY_MICROSECONDS * MICROSECOND;

/** A part that a server reads and writes between events. It is always in the main thread. */
export interface HostEnd extends Part {
  /** While this is true the network is paused, for the bytes to be taken. */
  readonly hasOutput: boolean;
  /** Bytes sent that the guest has not yet input. */
  readonly unread: number;
  /** The bytes are to leave no sooner than now, nor than HOST_LATENCY after the last came. */
  send(bytes: Uint8Array, now: number): void;
  take(): Uint8Array;
  /** Why the run cannot go on, such as a failure to boot. Any part of the host's may say so. */
  readonly complaint?: string;
}

/** A link adaptor on an OS-Link, which takes bytes as fast as they come. */
export class OsHostEnd implements HostEnd {
  readonly ports = 1;
  readonly outlet = new Outlet();
  readonly port: OsPort;
  readonly state;

  constructor(speed: number) {
    this.port = new OsPort(this.outlet, 0, speed);
    const queues = { outgoing: new ByteQueue(), incoming: new ByteQueue() };
    this.state = { port: this.port.state, ...queues, sendAt: 0, heardAt: -HOST_LATENCY };
  }

  get hasOutput(): boolean {
    return this.state.incoming.length > 0;
  }

  get unread(): number {
    return this.state.outgoing.length + this.port.state.outstanding;
  }

  get due(): number {
    return Math.min(this.takeAt, this.sendAt);
  }

  send(bytes: Uint8Array, now: number): void {
    const { state } = this;
    if (this.unread === 0) state.sendAt = Math.max(now, state.heardAt + HOST_LATENCY);
    state.outgoing.push(bytes);
  }

  take(): Uint8Array {
    return this.state.incoming.take();
  }

  receive(_port: number, signal: Signal): void {
    this.port.receive(signal);
    this.advance(signal.time);
  }

  advance(now: number): void {
    const { port, state } = this;
    const { incoming, outgoing } = state;
    if (this.takeAt <= now) incoming.push(port.takeBytes(port.available, (state.heardAt = now)));
    if (this.sendAt > now) return;
    const length = Math.min(outgoing.length, MAX_SIGNAL_BYTES);
    port.send(outgoing.take(length), length, now);
  }

  private get takeAt(): number {
    const { port } = this;
    return port.available > 0 ? port.timeToTake(port.available, 0) : NEVER;
  }

  private get sendAt(): number {
    const { outgoing, sendAt, port } = this.state;
    return outgoing.length > 0 && port.outstanding === 0 ? sendAt : NEVER;
  }
}
