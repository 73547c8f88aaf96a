/** The C100's two conversions between a DS-Link and an OS-Link (C100 §1.4). */

import { fields } from "../../base/state.js";
import { BYTE, COUNT, FLAG, list, optional, PART } from "../../base/state-kinds.js";
import { packetAt, TERMINATOR, type Packet, type PacketPort } from "../ds/packet-port.js";
import { EOM, EOP, type Terminator } from "../ds/tokens.js";
import { PACKET_BYTES } from "../vcp/vlcb.js";
import type { OsLink } from "../os-link.js";

export interface Pair {
  readonly ds: PacketPort;
  readonly os: OsLink;
  readonly state: ReturnType<typeof createConversion>;
}

/** The number of the pair is added to each (C100 table 1.8). */
export enum ConversionError {
  Overlong = 0x10,
  ZeroCount = 0x20,
}

export type Converter = (pair: Pair, now: number, fail: (error: ConversionError) => void) => void;

export function createConversion() {
  return {
    /** Bytes from the OS-Link that are not yet a packet. */
    gathered: [] as number[],
    /** In a byte stream: how many more the T9000 has asked for, with those gathered. */
    wanted: 0,
    hasAnnounced: false,
    awaitsAcknowledge: false,
    /** The terminator of a packet that has yet to be acknowledged. */
    unacknowledged: undefined as Terminator | undefined,
  };
}

/** The headers of a byte stream (C100 table 1.4). */
export const DATA_HEADER = 0;
export const COUNT_HEADER = 1;

/** §1.4.1. Guesses: the FIFO holds two packets, and only data is acknowledged. */
export const convertByteStream: Converter = (pair, now) => {
  const { ds, os, state } = pair;
  for (let packet = ds.take(now); packet; packet = ds.take(now)) convertPacket(pair, packet, now);
  const mayHold = state.unacknowledged === EOP ? PACKET_BYTES : 0;
  if (state.unacknowledged && os.backlog <= mayHold) {
    ds.send(packetAt(now, [DATA_HEADER], EOP));
    state.unacknowledged = undefined;
  }
  const length = Math.min(state.wanted, PACKET_BYTES);
  if (length > 0 && os.fill(state.gathered, length, now) && !state.awaitsAcknowledge) {
    state.wanted -= length;
    const bytes = [DATA_HEADER, ...state.gathered.splice(0, length)];
    ds.send(packetAt(now, bytes, state.wanted > 0 ? EOP : EOM));
    state.awaitsAcknowledge = true;
  }
  if (state.wanted === 0 && os.hasByte(now) && !state.hasAnnounced) {
    ds.send(packetAt(now, [DATA_HEADER], EOM));
    state.hasAnnounced = true;
  }
};

function convertPacket({ os, state }: Pair, { bytes, end }: Packet, now: number): void {
  const [header, ...data] = bytes;
  if (header === COUNT_HEADER) {
    state.wanted = data.slice(0, 4).reduceRight((count, byte) => count * 256 + byte, 0);
    state.hasAnnounced = false;
  } else if (end === EOP && data.length === 0) state.awaitsAcknowledge = false;
  else {
    os.send(data, now);
    state.unacknowledged = end;
  }
}

const IS_EOM = 0x80;
const LONGEST_TO_OS = 34;
const SHORTEST_TO_OS = 7;

/** §1.4.2. A packet from the OS-Link is gathered whole, even one too long for the chip's FIFO. */
export const convertPackets: Converter = ({ ds, os, state }, now, fail) => {
  while (os.backlog === 0) {
    const packet = ds.take(now);
    if (!packet) break;
    const { bytes, end } = packet;
    const padding = Array<number>(Math.max(SHORTEST_TO_OS - bytes.length, 0)).fill(0);
    if (bytes.length > LONGEST_TO_OS) fail(ConversionError.Overlong);
    else os.send([bytes.length | (end === EOM ? IS_EOM : 0), ...bytes, ...padding], now);
  }
  const { gathered } = state;
  if (ds.backlog > 0 || !os.fill(gathered, 1, now)) return;
  if (!os.fill(gathered, 1 + (gathered[0] & ~IS_EOM), now)) return;
  const [count, ...bytes] = gathered.splice(0);
  if (bytes.length === 0) fail(ConversionError.ZeroCount);
  else ds.send(packetAt(now, bytes, count & IS_EOM ? EOM : EOP));
};

export const PAIR = fields<Pair>({
  ds: ["DSLink", PART],
  os: ["OSLink", PART],
  state: {
    gathered: ["gathered", list(BYTE)],
    wanted: ["wanted", COUNT],
    hasAnnounced: ["hasAnnounced", FLAG],
    awaitsAcknowledge: ["awaitsAcknowledge", FLAG],
    unacknowledged: ["unacknowledged", optional(TERMINATOR)],
  },
});
