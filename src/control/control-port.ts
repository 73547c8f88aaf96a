/**
 * A device's place in the control daisy chain (§8.3): CLink0 and CLink1, its label, the relaying of
 * packets for other devices, and acknowledges. Its own messages go whole to a handler.
 */

import { section, type Description } from "../base/state.js";
import { FLAG, integer, PART, TIME, unhashed } from "../base/state-kinds.js";
import { MICROSECOND, NEVER, TIME_ZERO, type Outlet, type Signal } from "../chip/part.js";
import type { DsLink, LinkDesign } from "../links/ds/link.js";
import { headerBytesOf, headerOf, packetAt, PacketPort } from "../links/ds/packet-port.js";
import { delayed, type Packet } from "../links/ds/packet-port.js";
import { CLINK0, CLINK1 } from "../links/ds/registers.js";
import { EOM, EOP } from "../links/ds/tokens.js";
import { Command, ErrorCode, HEADER_BYTES } from "./protocol.js";

/** Guesses: the time that a device adds to a relayed packet, and room for the longest command. */
export const RELAY_TIME = MICROSECOND;
export const CONTROL_LINK: LinkDesign = { inputTokens: 32, outputTokens: 1 };
const UP_LINK: LinkDesign = { ...CONTROL_LINK, startsItself: true };

export interface MessageHandler {
  /** A message for this device, with its header. */
  receive(message: Uint8Array): void;
  /** Its next message, with its header. Asked for only when the last has been acknowledged. */
  take(): Uint8Array | undefined;
  record(code: ErrorCode): void;
}

const NONE = -1;
const START_BYTES = 2 * HEADER_BYTES + 1;

export class ControlPort {
  readonly description: Description = CONTROL_PORT;
  label = NONE;
  returnHeader = NONE;
  awaitsAcknowledge = false;
  servedAt = TIME_ZERO;
  readonly clink0: DsLink;
  readonly clink1: DsLink;
  private readonly up: PacketPort;
  private readonly down: PacketPort;

  /** CLink0 is the part's `firstPort`, and CLink1 the next. */
  constructor(
    outlet: Outlet,
    private readonly firstPort: number,
    private readonly handler: MessageHandler,
  ) {
    this.up = new PacketPort(outlet, firstPort, UP_LINK);
    this.down = new PacketPort(outlet, firstPort + 1, CONTROL_LINK);
    this.clink0 = this.up.link;
    this.clink1 = this.down.link;
  }

  get due(): number {
    return Math.min(this.up.dueAfter(this.servedAt), this.down.dueAfter(this.servedAt));
  }

  /** The control link whose registers hold a configuration address, if either does. */
  linkAt(address: number): DsLink | undefined {
    const unit = address & 0xff00;
    if (unit === CLINK0) return this.clink0;
    return unit === CLINK1 ? this.clink1 : undefined;
  }

  receive(port: number, signal: Signal): void {
    this.endAt(port).link.receive(signal);
    this.advance(signal.time);
  }

  /** `Part.neededAt`. A packet for another device is relayed as soon as it begins. */
  neededAt(port: number, signal: Signal): number {
    const { time, length, bytes } = signal;
    const end = this.endAt(port);
    if (this.due <= time) return time;
    if (end.link.isSpareCredit(signal)) return NEVER;
    const beginsPacket = end === this.up && !end.isReceiving && length >= HEADER_BYTES;
    const isOurs = beginsPacket && (bytes[0] | (bytes[1] << 8)) === this.label;
    return isOurs ? end.neededAt(signal) : time;
  }

  receiveLate(port: number, signal: Signal): void {
    this.endAt(port).receiveLate(signal);
  }

  /** To be called when due, and whenever the handler has something new to send. */
  advance(now: number): void {
    const { up, down } = this;
    this.servedAt = now;
    up.link.advance(now);
    up.flush(now);
    down.link.advance(now);
    down.flush(now);
    // A fault on CLink0 is for the neighbour to report (§8.5.3).
    if (down.link.takeError()) this.handler.record(ErrorCode.CLink1);
    for (let packet = up.peek(now); packet && this.sort(packet, now); packet = up.peek(now))
      up.drop();
    this.sendPending(now);
    for (let packet = down.peek(now); packet && relay(packet, up, now); packet = down.peek(now))
      down.drop();
    up.flush(now);
    down.flush(now);
  }

  private endAt(port: number): PacketPort {
    return port === this.firstPort ? this.up : this.down;
  }

  /** Deals with a packet from CLink0, unless it must wait. */
  private sort(packet: Packet, now: number): boolean {
    const header = headerOf(packet, HEADER_BYTES);
    if (this.label === NONE) this.label = header ?? NONE;
    const isOurs = header === this.label;
    if (!isOurs && header !== undefined && this.clink1.isStarted) {
      return relay(packet, this.down, now);
    }
    if (packet.until > now) return false;
    if (isOurs && packet.end === EOM) this.accept(packet.bytes, now);
    else if (isOurs && packet.bytes.length === HEADER_BYTES && this.awaitsAcknowledge) {
      this.awaitsAcknowledge = false;
    } else this.handler.record(ErrorCode.Protocol);
    return true;
  }

  /** A repeated Start is acknowledged under the old return header (§8.4). */
  private accept(message: readonly number[], now: number): void {
    const [, , code, low, high] = message;
    const old = this.returnHeader;
    if (code === Command.Start && message.length === START_BYTES) {
      this.returnHeader = low | (high << 8);
    }
    if (code === Command.RecoverError) this.awaitsAcknowledge = false;
    const header = old === NONE ? this.returnHeader : old;
    if (header !== NONE) this.up.send(packetAt(now, headerBytesOf(header, HEADER_BYTES), EOP));
    this.handler.receive(new Uint8Array(message));
  }

  private sendPending(now: number): void {
    const message = this.awaitsAcknowledge ? undefined : this.handler.take();
    if (!message) return;
    this.awaitsAcknowledge = true;
    const bytes: number[] = [];
    for (let at = 0; at < message.length; at++) bytes.push(message[at]);
    this.up.send(packetAt(now, bytes, EOM));
  }
}

/** One packet at a time waits to be relayed, so the device's own have their turn. */
function relay(packet: Packet, onward: PacketPort, now: number): boolean {
  onward.flush(now);
  if (onward.backlog > 0) return false;
  onward.send(delayed(packet, RELAY_TIME));
  return true;
}

const CONTROL_PORT = section(ControlPort, "control links", 1, {
  up: ["CLink0", PART],
  down: ["CLink1", PART],
  label: ["label", integer(NONE, 0xffff)],
  returnHeader: ["returnHeader", integer(NONE, 0xffff)],
  awaitsAcknowledge: ["awaitsAcknowledge", FLAG],
  servedAt: ["servedAt", unhashed(TIME)],
});
