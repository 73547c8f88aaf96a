/** The C100's two conversions between a DS-Link and an OS-Link (C100 §1.4). */

import { changeItems, fields, type Data } from "../../base/state.js";
import { BYTE, COUNT, FLAG, list, optional, PART } from "../../base/state-kinds.js";
import type { Outlet, Signal } from "../../chip/part.js";
import { T9000_LINK } from "../ds/link.js";
import { packetAt, PacketPort, TERMINATOR, type Packet } from "../ds/packet-port.js";
import { EOM, EOP, type Terminator } from "../ds/tokens.js";
import { PACKET_BYTES } from "../vcp/vlcb.js";
import { OsLink } from "../os-link.js";

/** Ports 0 to 3 of a C100 are the DS-Links, and the next four their OS-Links. */
export const C100_OS_LINK0 = 4;
export const C100_CLINK0 = 8;

export class Pair {
  /** Bytes from the OS-Link that are not yet a packet. */
  gathered: number[] = [];
  /** In a byte stream: how many more the T9000 has asked for, with those gathered. */
  wanted = 0;
  hasAnnounced = false;
  awaitsAcknowledge = false;
  /** Whether a reset may have lost bytes of the input that the T9000 last began. */
  hasLostInput = false;
  /** The terminator of a packet that has yet to be acknowledged. */
  unacknowledged: Terminator | undefined = undefined;

  readonly ds: PacketPort;
  readonly os: OsLink;

  /** The OS-Link's speed is in Mbit/s. */
  constructor(outlet: Outlet, number: number, osSpeed: number) {
    this.ds = new PacketPort(outlet, number, T9000_LINK);
    this.os = new OsLink(outlet, C100_OS_LINK0 + number, osSpeed);
  }

  /** Passes a signal to the DS-Link, and says whether that has had an error. */
  receive(signal: Signal): boolean {
    const { link } = this.ds;
    const { errors } = link;
    link.receive(signal);
    return link.errors > errors;
  }

  /** An error on the DS-Link resets the rest of the pair, localized or not (C100 §1.7.3). */
  resetConversion(now: number): void {
    this.ds.dropPackets(now);
    this.os.reset(now);
    this.hasLostInput ||= this.gathered.length > 0 || this.awaitsAcknowledge;
    this.gathered = [];
    this.wanted = 0;
    this.hasAnnounced = this.awaitsAcknowledge = false;
    this.unacknowledged = undefined;
  }

  reset(now: number): void {
    this.ds.link.reset(now);
    this.resetConversion(now);
    this.ds.link.start(now);
  }

  dueAfter(now: number): number {
    return Math.min(this.ds.dueAfter(now), this.os.dueAfter(now));
  }

  /** Brings the DS-Link up to date, before and after the conversion. */
  advance(now: number, convert: () => void): void {
    const { ds } = this;
    ds.link.advance(now);
    ds.flush(now);
    convert();
    ds.peek(now);
    ds.flush(now);
  }
}

/** The number of the pair is added to each (C100 table 1.8). */
enum ConversionError {
  Overlong = 0x10,
  ZeroCount = 0x20,
}

/** The headers of a byte stream (C100 table 1.4). */
export const DATA_HEADER = 0;
export const COUNT_HEADER = 1;
/**
 * Our own, for the count of an input that waited while its link was reset. By C100 §1.6.1 that input
 * stops if a packet was lost, and goes on if none was. Only the far end knows which.
 */
export const REPEATED_COUNT_HEADER = 2;

/** The far end of a T9000's input, which is a C100 or a host. */
interface Supplier {
  wanted: number;
  hasAnnounced: boolean;
  hasLostInput: boolean;
}

export function isCount([header]: readonly number[]): boolean {
  return header === COUNT_HEADER || header === REPEATED_COUNT_HEADER;
}

export function acceptCount(supplier: Supplier, packet: readonly number[]): void {
  if (packet[0] === COUNT_HEADER) supplier.hasLostInput = false;
  supplier.wanted = supplier.hasLostInput ? 0 : countOf(packet);
  supplier.hasAnnounced = false;
}

/** The number of bytes that a packet asks for. Four of its bytes at most count. */
function countOf(packet: readonly number[]): number {
  let count = 0;
  for (let at = Math.min(packet.length - 1, 4); at > 0; at--) count = count * 256 + packet[at];
  return count;
}

/** §1.4.1. Guesses: the FIFO holds two packets, and only data is acknowledged. */
export function convertByteStream(pair: Pair, now: number): void {
  const { ds, os } = pair;
  for (let packet = ds.take(now); packet; packet = ds.take(now)) convertPacket(pair, packet, now);
  const mayHold = pair.unacknowledged === EOP ? PACKET_BYTES : 0;
  if (pair.unacknowledged && os.backlog <= mayHold) {
    ds.send(packetAt(now, [DATA_HEADER], EOP));
    pair.unacknowledged = undefined;
  }
  const length = Math.min(pair.wanted, PACKET_BYTES);
  if (length > 0 && os.fill(pair.gathered, length, now) && !pair.awaitsAcknowledge) {
    pair.wanted -= length;
    const bytes = [DATA_HEADER, ...pair.gathered.splice(0, length)];
    ds.send(packetAt(now, bytes, pair.wanted > 0 ? EOP : EOM));
    pair.awaitsAcknowledge = true;
  }
  if (pair.wanted === 0 && os.hasByte(now) && !pair.hasAnnounced) {
    ds.send(packetAt(now, [DATA_HEADER], EOM));
    pair.hasAnnounced = true;
  }
}

function convertPacket(pair: Pair, { bytes, end }: Packet, now: number): void {
  const data = bytes.slice(1);
  if (isCount(bytes)) acceptCount(pair, bytes);
  else if (end === EOP && data.length === 0) pair.awaitsAcknowledge = false;
  else {
    pair.os.send(data, now);
    pair.unacknowledged = end;
  }
}

const IS_EOM = 0x80;
const LONGEST_TO_OS = 34;
const SHORTEST_TO_OS = 7;

/** §1.4.2. A packet from the OS-Link is gathered whole, even one too long for the chip's FIFO. */
export function convertPackets(
  { ds, os, gathered }: Pair,
  now: number,
  fail: (error: ConversionError) => void,
): void {
  while (os.backlog === 0) {
    const packet = ds.take(now);
    if (!packet) break;
    const { bytes, end } = packet;
    const padding = Array<number>(Math.max(SHORTEST_TO_OS - bytes.length, 0)).fill(0);
    if (bytes.length > LONGEST_TO_OS) fail(ConversionError.Overlong);
    else os.send([bytes.length | (end === EOM ? IS_EOM : 0), ...bytes, ...padding], now);
  }
  if (ds.backlog > 0 || !os.fill(gathered, 1, now)) return;
  if (!os.fill(gathered, 1 + (gathered[0] & ~IS_EOM), now)) return;
  const [count, ...bytes] = gathered.splice(0);
  if (bytes.length === 0) fail(ConversionError.ZeroCount);
  else ds.send(packetAt(now, bytes, count & IS_EOM ? EOM : EOP));
}

export const PAIR = fields<Pair>({
  ds: ["DSLink", PART],
  os: ["OSLink", PART],
  gathered: ["gathered", list(BYTE)],
  wanted: ["wanted", COUNT],
  hasAnnounced: ["hasAnnounced", FLAG],
  awaitsAcknowledge: ["awaitsAcknowledge", FLAG],
  hasLostInput: ["hasLostInput", FLAG],
  unacknowledged: ["unacknowledged", optional(TERMINATOR)],
});

/** Version 1 of either C100's section did not note what a reset had lost. */
export function upgradePairs(saved: Data): Data {
  return changeItems(saved, "pairs", (pair) => ({ ...pair, hasLostInput: false }));
}
