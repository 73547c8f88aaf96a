/** A link adaptor on an OS-Link, which takes bytes as fast as they come. */

import { section, type Description } from "../../base/state.js";
import { PART, TIME } from "../../base/state-kinds.js";
import { MAX_SIGNAL_BYTES, NEVER, Outlet, type Signal } from "../../chip/part.js";
import { OsPort, OsSignal } from "../../links/os-port.js";
import { HostBuffers, type HostEnd } from "./host-end.js";

export class OsHostEnd implements HostEnd {
  readonly description: Description = OS_HOST_END;
  readonly ports = 1;
  readonly outlet = new Outlet();
  readonly buffers = new HostBuffers();
  private readonly port: OsPort;
  private openedAt = NEVER;

  constructor(speed: number) {
    this.port = new OsPort(this.outlet, 0, speed);
  }

  get unread(): number {
    return this.buffers.outgoing.length + this.port.outstanding;
  }

  get due(): number {
    return Math.min(this.takeAt, this.sendAt);
  }

  queue(bytes: Uint8Array, now: number): void {
    this.buffers.send(bytes, now, this.unread > 0);
  }

  open(now: number): void {
    this.openedAt = now;
  }

  /** The host has reset the chip, and does not listen to what was on its way. */
  restart(now: number): void {
    this.openedAt = Math.max(this.openedAt, now + this.port.wireTime + 1);
  }

  receive(_port: number, signal: Signal): void {
    this.port.receive(signal, this.openedAt);
    // A host that was not listening has no use for the first byte of a message that was given up.
    if (signal.kind === OsSignal.Withdraw && this.openedAt > signal.time) this.port.discard();
    this.advance(signal.time);
  }

  advance(now: number): void {
    const { port, buffers } = this;
    if (this.takeAt <= now) buffers.hear(port.takeBytes(port.available, now), now);
    if (this.sendAt > now) return;
    const length = Math.min(buffers.outgoing.length, MAX_SIGNAL_BYTES);
    port.send(buffers.outgoing.take(length), length, now);
  }

  private get takeAt(): number {
    const { port } = this;
    return port.available > 0 ? port.timeToTake(port.available, this.openedAt) : NEVER;
  }

  private get sendAt(): number {
    const { outgoing, sendAt } = this.buffers;
    return outgoing.length > 0 && this.port.outstanding === 0 ? sendAt : NEVER;
  }
}

const OS_HOST_END = section(OsHostEnd, "OS-Link adaptor", 1, {
  port: ["link", PART],
  buffers: ["buffers", PART],
  openedAt: ["openedAt", TIME],
});
