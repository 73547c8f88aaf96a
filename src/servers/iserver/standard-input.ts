/** Stream 0 and the keyboard, which share one buffer. */
import { appendBytes } from "../../base/bytes.js";
import type { Console } from "../../base/console.js";
import { CR, LF, NOT_YET, type Stream } from "./stream.js";

/** Today's terminals send the first for the key for which a PC sent the second. */
const DELETE = 127;
const BACKSPACE = 8;

export class StandardInput implements Stream {
  atEnd = false;
  hasGivenAny = false;
  /** Told of the bytes that the guest consumes. */
  onTake: ((bytes: Uint8Array) => void) | undefined;
  /** The last byte was a CR taken as Enter, so an LF after it belongs to the same Enter. */
  afterCr = false;
  /** What has come from the console, and the guest has yet to read. */
  unread: Uint8Array = new Uint8Array(0);
  private ended = false;

  /** Under DOS it is a text stream, in which CR LF is read as LF. */
  constructor(
    private readonly console: Console,
    private readonly isDosText = false,
  ) {}

  get isTerminal(): boolean {
    return this.console.isInteractive;
  }

  /** The next key, with any line ending as CR; `undefined` at the end of the input. */
  readKey(): number | undefined | typeof NOT_YET {
    this.console.setInputMode("keys");
    if (!this.gather(1)) return NOT_YET;
    if (this.unread.length === 0) return undefined;
    const [key] = this.take(1);
    if (key === DELETE && this.console.isInteractive) return BACKSPACE;
    this.afterCr = key === CR && !this.console.isInteractive;
    return key === LF ? CR : key;
  }

  read(count: number): Uint8Array | typeof NOT_YET {
    this.console.setInputMode("lines");
    if (this.isDosText) return this.readDosText(count);
    if (!this.gather(count)) return NOT_YET;
    if (this.unread.length < count) this.atEnd = true;
    return this.take(count);
  }

  readLine(limit: number): Uint8Array | undefined | typeof NOT_YET {
    this.console.setInputMode("lines");
    for (let length = 0; length < limit; length++) {
      if (!this.gather(length + 1)) return NOT_YET;
      if (length === this.unread.length) {
        this.atEnd = true;
        return length === 0 ? undefined : this.take(length);
      }
      const byte = this.unread[length];
      if (byte === CR || byte === LF) {
        this.afterCr = byte === CR;
        return this.take(length + 1).subarray(0, length);
      }
    }
    return this.take(limit);
  }

  private readDosText(count: number): Uint8Array | typeof NOT_YET {
    const text: number[] = [];
    let length = 0;
    while (text.length < count) {
      if (!this.gather(length + 1)) return NOT_YET;
      if (length === this.unread.length) break;
      const isCr = this.unread[length] === CR;
      if (isCr && !this.gather(length + 2)) return NOT_YET;
      if (isCr && this.unread[length + 1] === LF) length++;
      text.push(this.unread[length++]);
    }
    if (text.length < count) this.atEnd = true;
    this.take(length);
    return Uint8Array.from(text);
  }

  /** True once `count` bytes are here, or all that there will ever be. */
  private gather(count: number): boolean {
    for (;;) {
      if (this.afterCr && this.unread.length > 0) {
        if (this.unread[0] === LF) this.take(1);
        this.afterCr = false;
      }
      if (this.unread.length >= count || this.ended) return true;
      const more = this.console.read();
      if (more === undefined) return false;
      if (more === null) this.ended = true;
      else this.unread = appendBytes(this.unread, more);
    }
  }

  private take(count: number): Uint8Array {
    const taken = this.unread.subarray(0, count);
    this.unread = this.unread.subarray(taken.length);
    if (taken.length === 0) return taken;
    this.hasGivenAny = true;
    this.onTake?.(taken);
    return taken;
  }
}
