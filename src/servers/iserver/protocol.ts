/** The packets of the iserver's SP protocol: a 16-bit length, then a body, all little-endian. */
import { textOfBytes } from "../../base/byte-text.js";
import { allocateBytes, appendBytes } from "../../base/bytes.js";

export enum Tag {
  Open = 10,
  Close = 11,
  Read = 12,
  Write = 13,
  Gets = 14,
  Puts = 15,
  Flush = 16,
  Seek = 17,
  Tell = 18,
  Eof = 19,
  Ferror = 20,
  Remove = 21,
  Rename = 22,
  GetBlock = 23,
  PutBlock = 24,
  IsATty = 25,
  OpenRec = 26,
  GetRec = 27,
  PutRec = 28,
  PutEof = 29,
  GetKey = 30,
  PollKey = 31,
  GetEnv = 32,
  Time = 33,
  System = 34,
  Exit = 35,
  Command = 40,
  Core = 41,
  Version = 42,
  GetInfo = 43,
  FileExists = 80,
  Translate = 81,
  FerrStat = 82,
  CommandArg = 83,
}

export enum Result {
  Success = 0,
  NotImplemented = 1,
  Failure = 129,
  NoResource = 132,
  NoFile = 133,
  Truncated = 134,
  BadId = 135,
  NoPosition = 136,
  EndOfFile = 138,
  /** Not an answer: over linkops, iserver's notice to the gateway that a key has been typed. */
  KeyNotice = 139,
  NoTerminator = 142,
  RecordTooBig = 143,
}

export const MIN_BODY_BYTES = 6;
/** iserver 1.50's, with the two bytes of the length. 1.42h's is 1,024. */
export const MAX_PACKET_BYTES = 4096;
const MAX_BODY_BYTES = MAX_PACKET_BYTES - 2;
/** A guest that goes on sending while a request waits must not fill the host's memory. */
const MAX_UNSERVED_BYTES = 1 << 20;
/** The longest string that fits the INMOS libraries' 510-byte reply buffers. */
export const MAX_STRING_BYTES = 507;

export const MALFORMED_PACKET = "A packet sent to the host is malformed";
export const NOT_A_PACKET = "The program does not seem to speak the iserver's protocol";

/** The guest broke the protocol, so that serving it cannot go on. */
export class ProtocolError extends Error {
  override readonly name = "ProtocolError";
}

/** A request that the host will not or cannot carry out. The guest is told, and runs on. */
export class Refusal extends Error {
  override readonly name = "Refusal";

  /** `notice` is for the user, when it is our rule and not the file system that refuses. */
  constructor(
    readonly result = Result.Failure,
    readonly notice?: string,
  ) {
    super(notice);
  }
}

/** Finds the packets in a link's bytes, however the guest split them into messages. */
export class PacketReader {
  /** The bytes that have arrived and are not yet part of a returned packet. */
  unfinished: Uint8Array = new Uint8Array(0);

  push(bytes: Uint8Array): void {
    if (this.unfinished.length > MAX_UNSERVED_BYTES) {
      throw new ProtocolError("the guest keeps sending, though its last request has no reply yet");
    }
    this.unfinished = appendBytes(this.unfinished, bytes);
  }

  /** The body of the next packet, if all of it is here. */
  next(): Uint8Array | undefined {
    const bytes = this.unfinished;
    if (bytes.length < 2) return undefined;
    const length = bytes[0] | (bytes[1] << 8);
    if (length < MIN_BODY_BYTES || length > MAX_BODY_BYTES) {
      throw new ProtocolError(
        `its length is ${length}, and must be from ${MIN_BODY_BYTES} to ${MAX_BODY_BYTES}`,
      );
    }
    if (bytes.length < 2 + length) return undefined;
    this.unfinished = bytes.subarray(2 + length);
    return bytes.subarray(2, 2 + length);
  }
}

/** Reads the fields that follow a request's tag, in order. */
export class Request {
  private position = 1;

  constructor(private readonly body: Uint8Array) {}

  byte(): number {
    return this.body[this.advance(1)];
  }

  count(): number {
    return this.byte() | (this.byte() << 8);
  }

  word(): number {
    return this.count() | (this.count() << 16);
  }

  bytes(): Uint8Array {
    const start = this.advance(this.count());
    return this.body.subarray(start, this.position);
  }

  cString(): Uint8Array {
    return untilZero(this.bytes());
  }

  /** A name or command. */
  text(): string {
    return textOfBytes(this.cString());
  }

  private advance(length: number): number {
    if (this.position + length > this.body.length) {
      const name = Tag[this.body[0]].toUpperCase();
      throw new ProtocolError(`the fields of a ${name} overrun its ${this.body.length} bytes`);
    }
    this.position += length;
    return this.position - length;
  }
}

/** A reply as it goes on the link, padded with zeros to an even body of at least the minimum. */
export function reply(
  result: Result,
  fields: readonly number[] = [],
  data?: Uint8Array,
): Uint8Array {
  const used = 1 + fields.length + (data ? 2 + data.length : 0);
  const length = Math.max(MIN_BODY_BYTES, used + (used & 1));
  const packet = allocateBytes(2 + length);
  packet[0] = length;
  packet[1] = length >> 8;
  packet[2] = result;
  let end = 3;
  for (const byte of fields) packet[end++] = byte;
  if (data) {
    packet[end++] = data.length;
    packet[end++] = data.length >> 8;
    packet.set(data, end);
  }
  return packet;
}

export function countBytes(count: number): number[] {
  return [count & 0xff, (count >> 8) & 0xff];
}

export function wordBytes(word: number): number[] {
  return [...countBytes(word), ...countBytes(word >> 16)];
}

/** The result and the count. */
const READ_HEADER_BYTES = 3;

/** iserver pads no reply, and some guests take from READ's only as much as its count says. */
export function unpadded(packet: Uint8Array): Uint8Array {
  const length = READ_HEADER_BYTES + (packet[3] | (packet[4] << 8));
  const trimmed = packet.slice(0, 2 + length);
  trimmed.set(countBytes(length));
  return trimmed;
}

/** iserver hands strings to C, for which a zero ends them. */
export function untilZero(bytes: Uint8Array): Uint8Array {
  const end = bytes.indexOf(0);
  return end < 0 ? bytes : bytes.subarray(0, end);
}
