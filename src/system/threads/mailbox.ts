/** Signals from one thread to another, in shared memory. It is filled in one round and read in the next. */

import { MAX_SIGNAL_BYTES, type Signal } from "../../chip/part.js";

const CAPACITY = 8192;

/** The words of a record, after the two of its time. */
enum Word {
  Address = 2,
  Kind,
  A,
  B,
  Length,
  Bytes = 8,
}

const RECORD_BYTES = 4 * Word.Bytes + MAX_SIGNAL_BYTES;
export const MAILBOX_BYTES = CAPACITY * RECORD_BYTES;

/** A round ends at this many, which leaves room for all that one event can send. */
export const MAILBOX_ENOUGH = CAPACITY / 4;

export class Mailbox {
  private readonly doubles: Float64Array;
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;

  constructor(buffer: SharedArrayBuffer, offset: number) {
    this.doubles = new Float64Array(buffer, offset, MAILBOX_BYTES / 8);
    this.words = new Int32Array(buffer, offset, MAILBOX_BYTES / 4);
    this.bytes = new Uint8Array(buffer, offset, MAILBOX_BYTES);
  }

  write(index: number, address: number, signal: Signal, time: number): void {
    if (index >= CAPACITY) throw new RangeError("One event has sent too many signals.");
    const { words, bytes } = this;
    const at = (index * RECORD_BYTES) / 4;
    this.doubles[at / 2] = time;
    words[at + Word.Address] = address;
    words[at + Word.Kind] = signal.kind;
    words[at + Word.A] = signal.a;
    words[at + Word.B] = signal.b;
    words[at + Word.Length] = signal.length;
    const start = 4 * (at + Word.Bytes);
    for (let byte = 0; byte < signal.length; byte++) bytes[start + byte] = signal.bytes[byte];
  }

  /** Fills in the signal, and returns the address that it was written with. */
  read(index: number, signal: Signal): number {
    const { words, bytes } = this;
    const at = (index * RECORD_BYTES) / 4;
    signal.set(this.doubles[at / 2], words[at + Word.Kind], words[at + Word.A], words[at + Word.B]);
    signal.length = words[at + Word.Length];
    const start = 4 * (at + Word.Bytes);
    for (let byte = 0; byte < signal.length; byte++) signal.bytes[byte] = bytes[start + byte];
    return words[at + Word.Address];
  }
}
