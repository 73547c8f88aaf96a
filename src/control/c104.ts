/** The IMS C104 packet routing switch: a router and its control unit. */

import { section, type Description } from "../base/state.js";
import { PART } from "../base/state-kinds.js";
import { Outlet, type Part, type Signal } from "../chip/part.js";
import { Router, ROUTER } from "../links/c104/router.js";
import { C104_LINKS, readRouting, resetRouting, ROUTING0 } from "../links/c104/routing.js";
import { RoutingRegister, writeRouting } from "../links/c104/routing.js";
import type { DsLink, LinkFault } from "../links/ds/link.js";
import { EVERY_LINK, FULL_SPEED_MULTIPLY, LINK0 } from "../links/ds/registers.js";
import type { Command } from "./protocol.js";
import { SupportUnit, SystemRegister, type SupportChip } from "./support-unit.js";

/** The data links are ports 0 to 31. CLink1 is the port after this. */
export const C104_CLINK0 = C104_LINKS;

/** A guess: a write here reaches the routing registers of all 32 links. */
export const EVERY_ROUTING = 0x7f00;

export class C104 implements Part, SupportChip {
  readonly description: Description = SWITCH;
  readonly ports = C104_LINKS + 2;
  readonly deviceId = 336;
  readonly commands: readonly Command[] = [];
  readonly outlet = new Outlet();
  readonly unit: SupportUnit = new SupportUnit(this.outlet, C104_CLINK0, this);
  readonly router = new Router(this.outlet, this.unit);
  readonly links: readonly DsLink[] = this.router.links;

  get due(): number {
    return this.unit.hasNews ? 0 : Math.min(this.router.due, this.unit.port.due);
  }

  /** Writes registers before the network runs, as the control link would. */
  configure(writes: Iterable<readonly [address: number, value: number]>): this {
    for (const [address, value] of writes) {
      if (!this.unit.write(address, value, 0)) throw new RangeError(`No register ${address}.`);
    }
    return this;
  }

  /** To be called before the network runs. */
  schedule(link: number, fault: LinkFault): void {
    this.links[link].schedule(fault);
    this.router.pollLink(link, 0);
  }

  receive(port: number, signal: Signal): void {
    if (port < C104_LINKS) this.router.receive(port, signal);
    else this.unit.port.receive(port, signal);
  }

  neededAt(port: number, signal: Signal): number {
    if (port < C104_LINKS) return this.router.neededAt(port, signal);
    return this.unit.port.neededAt(port, signal);
  }

  receiveLate(port: number, signal: Signal): void {
    if (port < C104_LINKS) this.router.receive(port, signal);
    else this.unit.port.receiveLate(port, signal);
  }

  advance(now: number): void {
    const { router, unit } = this;
    this.outlet.cables?.deliverBefore(now + 1);
    if (router.due <= now) router.advance(now);
    if (unit.hasNews || unit.port.due <= now) unit.port.advance(now);
  }

  /** Reset, which is its only command beyond the common ones. */
  obey(_command: Command, [level]: readonly number[], now: number): boolean {
    if (level === 1 || level === 2) this.router.reset(now);
    if (level === 1) {
      for (const { routing } of this.router.lanes) resetRouting(routing);
      for (const link of this.links) link.setMode(0, now);
      this.unit.write(SystemRegister.DsLinkPll, FULL_SPEED_MULTIPLY, now);
      this.router.regroup(now);
    }
    return level >= 1 && level <= 3;
  }

  read(address: number): number | undefined {
    const n = linkOf(address, ROUTING0);
    return n === undefined ? n : readRouting(this.router.lanes[n].routing, address & 0xff);
  }

  write(address: number, value: number, now: number): boolean {
    const register = address & 0xff;
    const unit = address - register;
    if (unit === EVERY_LINK || unit === EVERY_ROUTING) {
      const first = (unit === EVERY_LINK ? LINK0 : ROUTING0) + register;
      return this.links.every((_, n) => this.write(first + (n << 8), value, now));
    }
    const routed = linkOf(address, ROUTING0);
    if (routed !== undefined) return this.setRouting(routed, register, value, now);
    const n = linkOf(address, LINK0);
    if (n === undefined || !this.links[n].write(register, value, now)) return false;
    this.router.pollLink(n, now);
    return true;
  }

  private setRouting(n: number, register: number, value: number, now: number): boolean {
    const { router } = this;
    if (register === RoutingRegister.PacketCommand) {
      if (value & 1) router.abandon(n, now);
      return true;
    }
    const isWritten = writeRouting(router.lanes[n].routing, register, value);
    if (register === RoutingRegister.PacketMode) router.regroup(now);
    return isWritten;
  }
}

function linkOf(address: number, base: number): number | undefined {
  const n = (address - base) >> 8;
  return n >= 0 && n < C104_LINKS ? n : undefined;
}

const SWITCH = section(C104, "C104", 1, { unit: ["control", PART], router: ["crossbar", ROUTER] });
