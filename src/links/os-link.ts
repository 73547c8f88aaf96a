/** An OS-Link with a queue of bytes to send, for a C100, which takes what comes a byte at a time. */

import { section, type Description } from "../base/state.js";
import { BYTE, list, PART } from "../base/state-kinds.js";
import { MAX_SIGNAL_BYTES, NEVER, type Outlet, type Signal } from "../chip/part.js";
import type { LinkFault } from "./ds/link.js";
import { OsPort } from "./os-port.js";

export class OsLink {
  readonly description: Description = OS_LINK;
  private readonly port: OsPort;
  /** Bytes not yet acknowledged. */
  private outgoing: number[] = [];

  /** The speed is in Mbit/s. */
  constructor(outlet: Outlet, port: number, speed: number) {
    this.port = new OsPort(outlet, port, speed);
  }

  get backlog(): number {
    return this.outgoing.length;
  }

  hasByte(now: number): boolean {
    return this.port.arrival <= now;
  }

  /** When a byte that is still coming will have arrived. */
  dueAfter(now: number): number {
    return this.hasByte(now) ? NEVER : this.port.arrival;
  }

  send(bytes: readonly number[], now: number): void {
    this.outgoing.push(...bytes);
    this.offer(now);
  }

  /** Moves bytes that have arrived to a list, until it is this long. Says whether it is. */
  fill(bytes: number[], length: number, now: number): boolean {
    if (bytes.length < length && this.hasByte(now)) bytes.push(...this.port.takeBytes(1, now));
    return bytes.length >= length;
  }

  receive(signal: Signal): void {
    this.outgoing.splice(0, this.port.receive(signal));
    this.offer(signal.time);
  }

  reset(now: number): void {
    this.outgoing = [];
    this.port.withdraw(now);
    this.port.emptyBuffer(now);
  }

  connectHost(): void {
    this.port.isFromHost = true;
  }

  scheduleFault(fault: LinkFault): void {
    this.port.scheduleFault(fault);
  }

  private offer(now: number): void {
    const { port, outgoing } = this;
    if (port.outstanding > 0 || outgoing.length === 0) return;
    const run = Uint8Array.from(outgoing.slice(0, MAX_SIGNAL_BYTES));
    port.send(run, run.length, now);
  }
}

const OS_LINK = section(OsLink, "buffered OS-Link", 1, {
  port: ["link", PART],
  outgoing: ["outgoing", list(BYTE)],
});
