/** The server's side of linkops, by which INMOS's tools reach a link on an IMS B300 over TCP. */
import { concatBytes, equalBytes, utf8Bytes, viewOf } from "../../base/bytes.js";
import { range } from "../../base/lists.js";
import { type LinkAdaptor, Timeout } from "./adaptor.js";
import type { Client, Task } from "./client.js";
import { MAX_PACKET_BYTES, ProtocolError, Result, wordBytes } from "../iserver/protocol.js";

export const GREETING = utf8Bytes("inmos.com(tcplink-linkops-01.00)");
const SERVICE_BYTES = 40;
const SPACE = 32;
const NAME_BYTES = 65;
const OPEN_BYTES = SERVICE_BYTES + 1 + NAME_BYTES;
const HEADER_BYTES = 3;
const MAX_DATA_BYTES = 8192;
/**
 * After a poll has found no key, iserver sends this when one is typed. It is for the gateway, which
 * may answer polls itself until then. We forward every poll, and so have no use for it.
 */
const KEY_NOTICE = Uint8Array.of(2, 0, Result.KeyNotice, 0);
/** How long a peek or poke may take, and a transfer whose client wants to move on. */
const TIMEOUT_SECONDS = 1;
const BOOT_POKE = 0;
const BOOT_PEEK = 1;
/** The root's number. A classic network's other chips have none. */
const PROCESSOR = [0, 0, 0, 0];

enum LinkOp {
  Open = 1,
  Close,
  WriteLink,
  ReadLink,
  Reset,
  Analyse,
  TestError,
  Poke16,
  Poke32,
  Peek16,
  Peek32,
  ErrorDetect,
  ErrorIgnore,
  CommsSynchronous,
  CommsAsynchronous,
  AsyncWrite,
  Restart,
}

/** Added to a command's tag, it gives its reply's. */
const REPLY = 64;

enum Event {
  Message = 128,
  Request,
  ErrorTransition,
}

enum OpStatus {
  Success = 0,
  TargetUnavailable = 5,
  BadRequest = 10,
  BadOperation,
  TargetError,
  TimedOut,
}

/** The bytes of a command's fields, before any data, where it has some that are used. */
const FIELD_BYTES: Partial<Record<LinkOp, number>> = {
  [LinkOp.WriteLink]: 2,
  [LinkOp.ReadLink]: 4,
  [LinkOp.Poke32]: 8,
  [LinkOp.Peek32]: 10,
};

export function refuseLinkops(client: Client): void {
  answerOpen(client, OpStatus.TargetUnavailable);
}

function answerOpen(client: Client, status: OpStatus): void {
  const reply = new Uint8Array(OPEN_BYTES + 1).fill(SPACE, 0, SERVICE_BYTES);
  reply.set(GREETING);
  reply.set([REPLY + LinkOp.Open, status, ...utf8Bytes("t9000")], SERVICE_BYTES);
  client.send(reply);
}

function halfWord(value: number): number[] {
  return [value >> 8, value & 0xff];
}

export class Linkops {
  /** Whether the guest's output is being forwarded as iserver requests. */
  private isAsynchronous = false;
  private detectsError = false;
  private reportedError = false;
  private requestBytes: number | undefined = undefined;

  constructor(
    private readonly client: Client,
    private readonly adaptor: LinkAdaptor,
  ) {}

  /** Throws a `ProtocolError`, once the client has been told of it. */
  *serve(): Task {
    const { client } = this;
    try {
      if (!(yield* this.receive(OPEN_BYTES))) return;
      if (client.take(OPEN_BYTES)[SERVICE_BYTES] !== LinkOp.Open) {
        throw new ProtocolError("the greeting must be padded to 40 bytes and followed by tag 1");
      }
      answerOpen(client, OpStatus.Success);
      while (yield* this.serveCommand());
    } catch (error) {
      if (error instanceof ProtocolError) {
        this.send(Event.Message, [1], utf8Bytes(`${error.message}\0`));
      }
      throw error;
    }
  }

  /** False when there will be no more. */
  private *serveCommand(): Task<boolean> {
    const { client } = this;
    if (!(yield* this.receive(HEADER_BYTES))) return false;
    const [high, low, tag] = client.take(HEADER_BYTES);
    const length = 256 * high + low - HEADER_BYTES;
    const fields = FIELD_BYTES[tag as LinkOp] ?? 0;
    if (!(tag in LinkOp) || tag === LinkOp.Open) throw new ProtocolError(`${tag} is no command`);
    if (length < fields || length > fields + MAX_DATA_BYTES + 8) {
      throw new ProtocolError(`${LinkOp[tag]} cannot be ${length + HEADER_BYTES} bytes long`);
    }
    if (!(yield* this.receive(length))) return false;
    yield* this.obey(tag, client.take(length));
    return tag !== LinkOp.Close;
  }

  private *receive(bytes: number): Task<boolean> {
    const { client } = this;
    for (;;) {
      this.sendEvents();
      if (!client.isBehind && client.pending.length >= bytes) return true;
      if (!client.isBehind && client.hasEnded) return false;
      yield Infinity;
    }
  }

  private *obey(command: LinkOp, body: Uint8Array): Task {
    const fields = viewOf(body);
    const { adaptor } = this;
    const reply = (...parts: ArrayLike<number>[]): void => this.send(REPLY + command, ...parts);
    switch (command) {
      case LinkOp.WriteLink: {
        const written = yield* this.write(body.subarray(2), fields.getUint16(0) / 10);
        return reply([OpStatus.Success], halfWord(written));
      }
      case LinkOp.AsyncWrite:
        if (!equalBytes(body, KEY_NOTICE)) yield* this.write(body, 0);
        return;
      case LinkOp.ReadLink: {
        const data = yield* this.read(fields.getUint16(2), fields.getUint16(0) / 10);
        return reply([OpStatus.Success], data);
      }
      case LinkOp.Reset:
      case LinkOp.Analyse:
        this.requestBytes = undefined;
        return command === LinkOp.Reset ? adaptor.reset() : adaptor.analyse();
      case LinkOp.TestError:
        return reply([adaptor.board.errorPin ? OpStatus.TargetError : OpStatus.Success], PROCESSOR);
      case LinkOp.Poke32:
        return reply([yield* this.poke(fields.getInt32(4), body.subarray(8))]);
      case LinkOp.Peek32: {
        const words = fields.getUint16(4);
        const data = yield* this.peek(fields.getInt32(6), words);
        const status = data.length === 4 * words ? OpStatus.Success : OpStatus.TimedOut;
        return reply([status], PROCESSOR, data);
      }
      case LinkOp.Poke16:
        return reply([OpStatus.BadOperation]);
      case LinkOp.Peek16:
        return reply([OpStatus.BadOperation], PROCESSOR);
      case LinkOp.ErrorDetect:
      case LinkOp.ErrorIgnore:
        this.detectsError = command === LinkOp.ErrorDetect;
        return;
      case LinkOp.CommsAsynchronous:
        this.isAsynchronous = true;
        this.reportedError = false;
        return;
      default:
        // Close, CommsSynchronous and Restart.
        if (command === LinkOp.Restart) this.detectsError = false;
        this.isAsynchronous = false;
        this.requestBytes = undefined;
        return reply([OpStatus.Success]);
    }
  }

  private *write(bytes: Uint8Array, seconds: number): Task<number> {
    const { adaptor } = this;
    let written = 0;
    yield* this.persist(seconds, () => {
      const piece = bytes.subarray(written, written + adaptor.room);
      adaptor.write(piece);
      written += piece.length;
      return written === bytes.length;
    });
    return written;
  }

  private *read(count: number, seconds: number): Task<Uint8Array> {
    const { received } = this.adaptor;
    checkCount(count);
    yield* this.persist(seconds, () => received.length >= count);
    return received.take(Math.min(count, received.length));
  }

  private *poke(address: number, data: Uint8Array): Task<OpStatus> {
    if (data.length % 4 !== 0) return OpStatus.BadOperation;
    const commands = range(data.length / 4).flatMap((word) => [
      BOOT_POKE,
      ...wordBytes(address + 4 * word),
      ...data.subarray(4 * word, 4 * word + 4),
    ]);
    const written = yield* this.write(Uint8Array.from(commands), TIMEOUT_SECONDS);
    const { link } = this.adaptor.board.guest;
    yield* this.persist(TIMEOUT_SECONDS, () => link.unread === 0);
    return written === commands.length && link.unread === 0 ? OpStatus.Success : OpStatus.TimedOut;
  }

  private *peek(address: number, words: number): Task<Uint8Array> {
    checkCount(4 * words);
    const commands = range(words).flatMap((word) => [BOOT_PEEK, ...wordBytes(address + 4 * word)]);
    yield* this.write(Uint8Array.from(commands), TIMEOUT_SECONDS);
    return yield* this.read(4 * words, TIMEOUT_SECONDS);
  }

  /** Tries until it is done or the time is up. 0 is for ever, or until the client gives up. */
  private *persist(seconds: number, attempt: () => boolean): Task {
    const { adaptor, client } = this;
    let timeout = seconds > 0 ? new Timeout(adaptor, seconds) : undefined;
    while (!attempt() && !timeout?.hasPassed) {
      const next = client.pending.at(HEADER_BYTES - 1);
      if (client.hasEnded || next === LinkOp.Close || next === LinkOp.Restart) {
        timeout ??= new Timeout(adaptor, TIMEOUT_SECONDS);
      }
      this.sendEvents();
      yield timeout?.nap ?? Infinity;
    }
  }

  private sendEvents(): void {
    // As on a board, iserver is to see Error before it serves a request that was made with it set.
    this.reportError();
    while (this.isAsynchronous && !this.client.isBehind && this.forwardRequest());
  }

  private reportError(): void {
    const { client, adaptor } = this;
    if (!this.isAsynchronous || !this.detectsError || client.isBehind) return;
    if (adaptor.board.errorPin === this.reportedError) return;
    this.reportedError = !this.reportedError;
    this.send(Event.ErrorTransition, PROCESSOR, [Number(this.reportedError)]);
  }

  /** False if no whole request has come. */
  private forwardRequest(): boolean {
    const { received } = this.adaptor;
    if (this.requestBytes === undefined) {
      if (received.length < 2) return false;
      this.requestBytes = viewOf(received.take(2)).getUint16(0, true);
    }
    const length = this.requestBytes;
    if (length === 0 || length + 2 > MAX_PACKET_BYTES) {
      this.send(Event.Request, [OpStatus.BadRequest]);
      this.isAsynchronous = false;
    } else if (received.length < length) return false;
    else {
      const prefix = [OpStatus.Success, ...halfWord(length).reverse()];
      this.send(Event.Request, prefix, received.take(length));
    }
    this.requestBytes = undefined;
    return true;
  }

  private send(tag: number, ...parts: ArrayLike<number>[]): void {
    const packet = concatBytes([[0, 0, tag], ...parts]);
    packet.set(halfWord(packet.length));
    this.client.send(packet);
  }
}

function checkCount(bytes: number): void {
  if (bytes <= MAX_DATA_BYTES) return;
  throw new ProtocolError(`a reply holds at most ${MAX_DATA_BYTES} bytes, not ${bytes}`);
}
