import { BYTES, converted } from "../base/state-kinds.js";

/** Bytes on their way, first in and first out. */
export class ByteQueue {
  private buffer = new Uint8Array(1024);
  private start = 0;
  private end = 0;

  get length(): number {
    return this.end - this.start;
  }

  /** What it holds, which is only lent. */
  get bytes(): Uint8Array {
    return this.buffer.subarray(this.start, this.end);
  }

  push(bytes: ArrayLike<number>): void {
    if (this.end + bytes.length > this.buffer.length) {
      const held = this.bytes;
      const needed = 2 * (held.length + bytes.length);
      if (needed > this.buffer.length) this.buffer = new Uint8Array(needed);
      this.buffer.set(held);
      this.start = 0;
      this.end = held.length;
    }
    this.buffer.set(bytes, this.end);
    this.end += bytes.length;
  }

  shift(): number {
    return this.buffer[this.start++];
  }

  take(count = this.length): Uint8Array {
    this.start += count;
    return this.buffer.slice(this.start - count, this.start);
  }
}

export const BYTE_QUEUE = converted(
  BYTES,
  (queue: ByteQueue) => queue.bytes,
  (bytes, queue) => {
    queue.take();
    queue.push(bytes);
    return queue;
  },
);
