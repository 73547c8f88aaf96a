/**
 * The cables of a long control chain, as one part. Relaying a packet through a thousand devices
 * would take thousands of events, so this takes it straight to the device with its label, after
 * the time that those between would have added. Each device has both its control links plugged in
 * here, and cannot tell. Packets contend only on the first cable and the last, and a slower cable
 * between those delays them without stretching them.
 */

import { section, type Description } from "../base/state.js";
import { COUNT, each, integer, list, mapOf, PART, TIME } from "../base/state-kinds.js";
import { MICROSECOND, NEVER, Outlet, type Part, type Signal } from "../chip/part.js";
import { delayed, headerOf, PACKET, PacketPort, type Packet } from "../links/ds/packet-port.js";
import { DsSignal } from "../links/ds/signals.js";
import { DATA_BITS } from "../links/ds/tokens.js";
import { CONTROL_LINK, RELAY_TIME } from "./control-port.js";
import { HEADER_BYTES } from "./protocol.js";

/** Cable k leads to device k. This port is its end at the controller, or at a CLink1. */
const upperEnd = (cable: number): number => 2 * cable;
/** Its end at the CLink0 of device k. */
const lowerEnd = (cable: number): number => 2 * cable + 1;

const ROOT = upperEnd(0);

/** The cables to lay. Each device comes with the port of its CLink0, and CLink1 is the next. */
export function* expressCables<End>(
  controller: End,
  express: End,
  devices: readonly (readonly [device: End, clink0: number])[],
): Generator<[End, number, End, number]> {
  let above: [End, number] = [controller, 0];
  for (const [place, [device, clink0]] of devices.entries()) {
    yield [...above, express, upperEnd(place)];
    yield [express, lowerEnd(place), device, clink0];
    above = [device, clink0 + 1];
  }
}

export class ExpressChain implements Part {
  readonly description: Description = CHAIN;
  readonly ports: number;
  readonly outlet = new Outlet();
  /** Each label's device. */
  private places = new Map<number, number>();
  /** How many cables, from the first, are working. */
  private reach = 0;
  /** Ends that are about to start. */
  private starting: number[] = [];
  /** Packets on their way up, the soonest last. */
  private rising: Packet[] = [];
  /** For each device, when its latest packet reaches the top, since none may overtake. */
  private readonly risenAt: Float64Array;
  private readonly ends: readonly PacketPort[];
  /** The delays down to each device and up from it, as far as they have been worked out. */
  private readonly delays: [down: number[], up: number[]] = [[], []];

  constructor(private readonly devices: number) {
    this.ports = 2 * devices;
    const endAt = (_: unknown, port: number) => new PacketPort(this.outlet, port, CONTROL_LINK);
    this.ends = Array.from({ length: this.ports }, endAt);
    this.risenAt = new Float64Array(devices);
  }

  get due(): number {
    const { rising, starting } = this;
    let due = rising.at(-1)?.from ?? NEVER;
    for (const port of starting) due = Math.min(due, this.ends[port].link.due);
    return due;
  }

  receive(port: number, signal: Signal): void {
    const { time: now, kind } = signal;
    const end = this.ends[port];
    const cable = port >> 1;
    end.link.receive(signal);
    if (kind === DsSignal.Start || kind === DsSignal.Pace) this.passOnStart(port, now);
    if (end.link.takeError()) this.passOnFailure(port, now);
    for (let packet = end.peek(now); packet; packet = end.peek(now)) {
      if (port === upperEnd(cable)) this.sendDown(packet, cable, now);
      else this.sendUp(packet, cable);
      end.drop();
    }
    end.flush(now);
  }

  neededAt(port: number, signal: Signal): number {
    return this.ends[port].link.isSpareCredit(signal) ? NEVER : signal.time;
  }

  advance(now: number): void {
    const { ends } = this;
    this.outlet.cables?.deliverBefore(now + 1);
    if (this.starting.length > 0) {
      for (const port of this.starting) {
        ends[port].link.advance(now);
        ends[port].flush(now);
      }
      this.starting = this.starting.filter((port) => ends[port].link.due !== NEVER);
    }
    for (let next = this.rising.at(-1); next && next.from <= now; next = this.rising.at(-1)) {
      ends[ROOT].send(next);
      this.rising.pop();
    }
    ends[ROOT].flush(now);
  }

  forgetDelays(): void {
    for (const delays of this.delays) delays.length = 0;
  }

  /** What is heard at one end of a cable is repeated at the other. */
  private passOnStart(port: number, now: number): void {
    const { ends } = this;
    const { isHearing, farDataTime } = ends[port].link;
    const { link } = ends[port ^ 1];
    if (!isHearing) return;
    link.output.setSpeed((DATA_BITS * MICROSECOND) / farDataTime, now);
    link.start(now);
    this.starting.push(port ^ 1);
    const delays = this.delays[port & 1];
    delays.length = Math.min(delays.length, port >> 1);
    while (this.reach < this.devices && ends[upperEnd(this.reach)].link.isHearing) {
      this.reach++;
    }
  }

  private passOnFailure(port: number, now: number): void {
    this.ends[port ^ 1].link.reset(now);
    this.reach = Math.min(this.reach, port >> 1);
  }

  /** A packet that no device claims goes to the last that it can reach, as it would by relaying. */
  private sendDown(packet: Packet, cable: number, now: number): void {
    const { places, reach } = this;
    const header = headerOf(packet, HEADER_BYTES);
    if (header !== undefined && places.size < reach && !places.has(header)) {
      places.set(header, places.size);
    }
    const place = header === undefined ? cable : (places.get(header) ?? NEVER);
    const device = Math.max(cable, Math.min(place, reach - 1));
    const end = this.ends[lowerEnd(device)];
    end.send(delayed(packet, this.delay(0, device) - this.delay(0, cable)));
    end.flush(now);
  }

  private sendUp(packet: Packet, device: number): void {
    const { rising, risenAt, reach } = this;
    if (device >= reach) return;
    const from = Math.max(packet.from + this.delay(1, device), risenAt[device]);
    risenAt[device] = from;
    let [low, high] = [0, rising.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (rising[middle].from > from) low = middle + 1;
      else high = middle;
    }
    rising.splice(low, 0, delayed(packet, from - packet.from));
  }

  /** Each device passed adds its relay time, and each cable but the two outermost a token's. */
  private delay(side: 0 | 1, device: number): number {
    const delays = this.delays[side];
    for (let next = delays.length; next <= device; next++) {
      const cable = next > 1 ? this.ends[2 * (next - 1) + side].link.farDataTime : 0;
      delays.push(next === 0 ? 0 : delays[next - 1] + RELAY_TIME + cable);
    }
    return delays[device];
  }
}

const CHAIN = section(
  ExpressChain,
  "control chain",
  1,
  {
    ends: ["ends", each(PART)],
    places: ["places", mapOf(integer(0, 0xffff), COUNT)],
    reach: ["reach", COUNT],
    starting: ["starting", list(COUNT)],
    rising: ["rising", list(PACKET)],
    risenAt: ["risenAt", each(TIME)],
  },
  { afterLoad: (chain) => chain.forgetDelays() },
);
