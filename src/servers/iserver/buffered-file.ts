/** An open host file. Guests move a few hundred bytes a request, so it is buffered both ways. */
import { type FileHandle, isSystemError } from "../../base/file-system.js";
import { adviceFor } from "../../base/system-errors.js";
import { GappedFile } from "./gapped-file.js";
import type { StreamError } from "./stream.js";

export const BUFFER_BYTES = 32 * 1024;
const SEARCH_BYTES = 4096;
/** TELL gives a signed word. */
export const MAX_POSITION = 0x7fffffff;
/** In place of a byte, past the end. */
export const END = -1;

const TOO_LARGE: StreamError = { errno: 27, text: "File too large" };

export class BufferedFile {
  /** The last failure. */
  error: StreamError | undefined = undefined;
  /** Why bytes of the guest's never reached the file. From then on, every write fails. */
  loss: string | undefined = undefined;
  /** The least offset at which it may have changed, since whoever cares last reset this. */
  changedFrom = Infinity;

  /** `buffer` holds `held` bytes of the file from `start`: read from it, or `dirty` and due to it. */
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private start = 0;
  private held = 0;
  private dirty = false;

  private readonly handle: GappedFile;

  constructor(handle: FileHandle) {
    this.handle = new GappedFile(handle);
  }

  size(): number {
    return Math.max(this.handle.size(), this.dirty ? this.start + this.held : 0);
  }

  /** Some of the bytes from an offset on, valid until the next call. None at the end. */
  bytesFrom(offset: number): Uint8Array {
    this.fill(offset);
    return this.buffer.subarray(offset - this.start, this.held);
  }

  byteAt(offset: number): number {
    return offset >= 0 && this.fill(offset) ? this.buffer[offset - this.start] : END;
  }

  /** A copy, which is short if the file is. */
  read(offset: number, count: number): Uint8Array {
    const bytes = new Uint8Array(count);
    let length = 0;
    while (length < count && this.fill(offset + length)) {
      const piece = this.bytesFrom(offset + length).subarray(0, count - length);
      bytes.set(piece, length);
      length += piece.length;
    }
    return bytes.subarray(0, length);
  }

  /** The offset of the last such byte before `end`, or −1. */
  lastIndexOf(byte: number, end: number): number {
    for (let to = end; to > 0; to -= SEARCH_BYTES) {
      const from = Math.max(0, to - SEARCH_BYTES);
      const index = this.read(from, to - from).lastIndexOf(byte);
      if (index >= 0) return from + index;
    }
    return -1;
  }

  write(bytes: Uint8Array, offset: number): boolean {
    if (this.loss !== undefined) return false;
    if (offset + bytes.length > MAX_POSITION) return this.lose(TOO_LARGE);
    this.changedFrom = Math.min(this.changedFrom, offset);
    for (let done = 0; done < bytes.length; done += BUFFER_BYTES) {
      const piece = bytes.subarray(done, done + BUFFER_BYTES);
      const continues = this.dirty && offset + done === this.start + this.held;
      if (!continues || this.held + piece.length > BUFFER_BYTES) {
        if (!this.empty()) return false;
        this.start = offset + done;
        this.dirty = true;
      }
      this.buffer.set(piece, this.held);
      this.held += piece.length;
    }
    return true;
  }

  /** Moves everything from an offset on, up or down. */
  moveTail(offset: number, distance: number): boolean {
    if (!this.empty()) return false;
    if (this.size() + distance > MAX_POSITION) return this.lose(TOO_LARGE);
    this.changedFrom = Math.min(this.changedFrom, offset, offset + distance);
    return this.change(() => this.handle.moveTail(offset, distance));
  }

  truncate(size: number): boolean {
    this.changedFrom = Math.min(this.changedFrom, size);
    return this.empty() && this.change(() => this.handle.truncate(size));
  }

  /** It may leave a gap on the disk, because the C library asks for this after every 4K. */
  flush(): boolean {
    if (this.dirty) {
      const bytes = this.buffer.subarray(0, this.held);
      this.dirty = false;
      this.held = 0;
      this.change(() => this.handle.write(bytes, this.start));
    }
    return this.loss === undefined;
  }

  /** Makes the file on the disk what the guest takes it to be. */
  writeOut(): void {
    this.flush();
    this.change(() => this.handle.closeGap());
  }

  /** Something else is about to read or change the file. */
  forget(): void {
    this.writeOut();
    this.empty();
    this.changedFrom = 0;
  }

  /** A file server may report a full disk only now. */
  close(): boolean {
    const flushed = this.flush();
    return this.change(() => this.handle.close()) && flushed;
  }

  private empty(): boolean {
    const flushed = this.flush();
    this.held = 0;
    return flushed;
  }

  /** Brings the byte at an offset into the buffer. False if there is none. */
  private fill(offset: number): boolean {
    if (offset >= this.start && offset < this.start + this.held) return true;
    this.empty();
    this.start = offset;
    try {
      this.held = this.handle.read(this.buffer, offset);
    } catch (error) {
      this.error = streamError(error);
    }
    return this.held > 0;
  }

  private change(action: () => void): boolean {
    try {
      action();
      return true;
    } catch (error) {
      return this.lose(
        streamError(error),
        isSystemError(error) ? adviceFor(error.code) : undefined,
      );
    }
  }

  private lose(error: StreamError, advice = ""): false {
    this.error = error;
    this.loss ??= `${error.text}. ${advice}`.trimEnd();
    return false;
  }
}

/** Node's message is like `ENOSPC: no space left on device, write`. The middle is `strerror`'s. */
function streamError(error: unknown): StreamError {
  if (!isSystemError(error)) throw error;
  const text = /^\w+: ([^,]+)/.exec(error.message)?.[1] ?? error.code;
  return { errno: Math.abs(error.errno), text: text[0].toUpperCase() + text.slice(1) };
}
