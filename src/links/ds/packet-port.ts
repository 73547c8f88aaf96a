/** A DS-Link as seen by a unit that deals in whole packets. */

import { Queue, queueOf } from "../../base/queue.js";
import { record, section, type Description } from "../../base/state.js";
import { BYTE, choice, COUNT, list, optional, PART, TIME } from "../../base/state-kinds.js";
import { NEVER, TIME_ZERO, type Outlet, type Signal } from "../../chip/part.js";
import { DsLink, type LinkDesign } from "./link.js";
import { arrivalOf, carriesTokens } from "./signals.js";
import { EOM, EOP, isData, type Terminator } from "./tokens.js";

export interface Packet {
  /** The header and then the data. */
  readonly bytes: readonly number[];
  /** Bytes may be sent with none, to be followed by more. */
  readonly end: Terminator | undefined;
  /** When its first token and its last arrive, or are ready to be sent. */
  readonly from: number;
  readonly until: number;
}

/** Bytes past this many in one packet are lost, so that an endless packet cannot fill the host. */
const MAX_PACKET_BYTES = 65_536;

export function packetAt(time: number, bytes: readonly number[], end?: Terminator): Packet {
  return { bytes, end, from: time, until: time };
}

export function delayed({ bytes, end, from, until }: Packet, delay: number): Packet {
  return { bytes, end, from: from + delay, until: until + delay };
}

/** The value of a header of one or two bytes. */
export function headerOf({ bytes }: Packet, headerBytes: number): number | undefined {
  if (bytes.length < headerBytes) return undefined;
  return headerBytes === 1 ? bytes[0] : bytes[0] | (bytes[1] << 8);
}

export function headerBytesOf(header: number, length: number): number[] {
  return length === 1 ? [header & 0xff] : [header & 0xff, (header >> 8) & 0xff];
}

export class PacketPort {
  readonly description: Description = PACKET_PORT;
  readonly link: DsLink;
  private readonly outgoing = new Queue<Packet>();
  /** How much of the first of those has been given to the link. */
  private sent = 0;
  partial: number[] = [];
  partialFrom = TIME_ZERO;
  incoming: Packet | undefined = undefined;

  constructor(outlet: Outlet, port: number, design: LinkDesign) {
    this.link = new DsLink(outlet, port, design);
  }

  /** Packets that the link has yet to take the whole of. */
  get backlog(): number {
    return this.outgoing.length;
  }

  /** Whether any of a packet is known of, and has yet to be dropped. */
  get isReceiving(): boolean {
    return this.incoming !== undefined || this.partial.length > 0 || this.link.input.hasToken;
  }

  /** When the link has work, or a packet that is still coming will be whole. */
  dueAfter(now: number): number {
    const until = this.incoming?.until ?? NEVER;
    return Math.min(this.link.due, until > now ? until : NEVER);
  }

  /**
   * `Part.neededAt`, for a unit that calls `peek` on every signal, and waits for whole packets. A run
   * of tokens can be put off until its last has come, or until one of them is to be answered by an FCT.
   */
  neededAt(signal: Signal): number {
    const { link } = this;
    if (link.isSpareCredit(signal)) return NEVER;
    const isTakenAtOnce = link.isUp && !this.incoming && !link.input.hasToken;
    if (!isTakenAtOnce || !carriesTokens(signal)) return signal.time;
    return arrivalOf(signal, link.input.tokensBeforeFct);
  }

  /** `Part.receiveLate`, for such a unit. */
  receiveLate(signal: Signal): void {
    const { link } = this;
    link.receive(signal);
    if (carriesTokens(signal)) this.peek(signal.time);
    link.output.flush();
  }

  /** The next packet, as soon as all of it is known of. Those behind it wait in the link. */
  peek(now: number): Packet | undefined {
    if (this.incoming) return this.incoming;
    const { input } = this.link;
    const { partial } = this;
    let at = Math.max(now, input.lastTakenAt);
    while (input.hasToken) {
      at = Math.max(at, input.arrival);
      const token = input.take(at);
      if (partial.length === 0) this.partialFrom = at;
      if (!isData(token)) {
        const end = token as Terminator;
        this.incoming = { bytes: partial, end, from: this.partialFrom, until: at };
        this.partial = [];
        break;
      }
      if (partial.length < MAX_PACKET_BYTES) partial.push(token);
    }
    return this.incoming;
  }

  /** Moves on from the packet that `peek` gave. */
  drop(): void {
    this.incoming = undefined;
  }

  /** The next packet, if the whole of it has arrived. */
  take(now: number): Packet | undefined {
    const packet = this.peek(now);
    if (!packet || packet.until > now) return undefined;
    this.drop();
    return packet;
  }

  send(packet: Packet): void {
    this.outgoing.push(packet);
  }

  /** As `send`, but the link is given at once what it has room for. */
  sendNow(packet: Packet, now: number): void {
    if (this.outgoing.length > 0 || !this.feed(packet, now)) this.outgoing.push(packet);
  }

  /** Resets the link, and forgets every packet. */
  clear(now: number): void {
    this.link.reset(now);
    this.dropPackets(now);
  }

  /** Forgets every packet, on a link that is silent. */
  dropPackets(now: number): void {
    this.link.dropTokens(now);
    this.outgoing.refill([]);
    this.partial = [];
    this.sent = this.partialFrom = 0;
    this.incoming = undefined;
  }

  /** Gives the link all that it has room for. To be called before each event ends. */
  flush(now: number): void {
    const { outgoing } = this;
    while (outgoing.length > 0 && this.feed(outgoing.first, now)) outgoing.shift();
    this.link.output.flush();
  }

  private feed({ bytes, end, from, until }: Packet, now: number): boolean {
    const { output } = this.link;
    const { length } = bytes;
    const spacing = (until - from) / Math.max(length, 1);
    for (; this.sent < length; this.sent++) {
      if (!output.hasRoom) return false;
      output.put(bytes[this.sent], Math.max(now, from + Math.floor(this.sent * spacing)));
    }
    if (end !== undefined) {
      if (!output.hasRoom) return false;
      output.put(end, Math.max(now, until));
    }
    this.sent = 0;
    return true;
  }
}

export const TERMINATOR = choice<Terminator>({ EOP, EOM });

export const PACKET = record<Packet>({
  bytes: ["bytes", list(BYTE)],
  end: ["terminator", optional(TERMINATOR)],
  from: ["from", TIME],
  until: ["until", TIME],
});

const PACKET_PORT = section(PacketPort, "packet port", 1, {
  link: ["link", PART],
  outgoing: ["outgoing", queueOf(PACKET)],
  sent: ["sent", COUNT],
  partial: ["partial", list(BYTE, MAX_PACKET_BYTES)],
  partialFrom: ["partialFrom", TIME],
  incoming: ["incoming", optional(PACKET)],
});
