/** An open host file. Guests move at most about 500 bytes a request, so it is buffered both ways. */
import { allocateBytes } from "../../base/bytes.js";
import { type FileHandle, isSystemError } from "../../base/file-system.js";
import { CR, LF, SeekOrigin, type Stream, type StreamError } from "./stream.js";

const BUFFER_BYTES = 32 * 1024;
/** TELL gives a signed word. */
const MAX_POSITION = 0x7fffffff;
/** DOS editors ended a text file with this. */
const CTRL_Z = 26;
const END = -1;
const WRONG_DIRECTION: StreamError = { errno: 9, text: "Bad file number" };

export interface FileMode {
  readonly reads: boolean;
  readonly writes: boolean;
  readonly appends: boolean;
  /** Reading turns CR LF into LF and drops a final Ctrl-Z. Writing never changes a byte. */
  readonly isText: boolean;
}

export class FileStream implements Stream {
  atEnd = false;
  error?: StreamError;
  /** Why bytes that the guest was told were written never reached the file. */
  loss?: string;

  private position = 0;
  /** `buffer` holds `held` bytes of the file from `start`: read from it, or `dirty` and due to it. */
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private start = 0;
  private held = 0;
  private dirty = false;

  constructor(
    public path: string,
    private readonly handle: FileHandle,
    readonly mode: FileMode,
  ) {
    if (mode.appends && !mode.reads) this.position = this.size();
  }

  read(count: number): Uint8Array {
    const bytes = allocateBytes(count);
    let length = 0;
    while (length < count && this.fill()) {
      const from = this.position - this.start;
      const to = Math.min(this.held, from + count - length);
      const plain = this.mode.isText ? this.endOfPlainText(from, to) : to;
      bytes.set(this.buffer.subarray(from, plain), length);
      length += plain - from;
      this.position += plain - from;
      const byte = plain < to ? this.nextByte() : END;
      if (byte !== END) bytes[length++] = byte;
    }
    if (length < count) this.atEnd = true;
    return bytes.subarray(0, length);
  }

  readLine(limit: number): Uint8Array | undefined {
    const line = allocateBytes(limit);
    let length = 0;
    while (length < limit) {
      const byte = this.nextByte();
      if (byte === END) {
        this.atEnd = true;
        if (length === 0) return undefined;
      }
      if (byte === END || byte === LF) break;
      line[length++] = byte;
    }
    return line.subarray(0, length);
  }

  write(bytes: Uint8Array): boolean {
    if (!this.mode.writes) this.error = WRONG_DIRECTION;
    if (!this.mode.writes || this.loss !== undefined) return false;
    if (this.mode.appends) this.position = this.dirty ? this.start + this.held : this.size();
    if (this.position + bytes.length > MAX_POSITION) return false;
    const continues = this.dirty && this.position === this.start + this.held;
    if (!continues || this.held + bytes.length > BUFFER_BYTES) {
      if (!this.forget()) return false;
      this.start = this.position;
      this.dirty = true;
    }
    this.buffer.set(bytes, this.held);
    this.held += bytes.length;
    this.position += bytes.length;
    return true;
  }

  flush(): boolean {
    if (this.dirty) {
      this.dirty = false;
      try {
        this.handle.write(this.buffer.subarray(0, this.held), this.start);
      } catch (error) {
        this.loss = this.noteFailure(error).text;
      }
      this.held = 0;
    }
    return this.loss === undefined;
  }

  /** Empties the buffer, because something else is about to read or change the file. */
  forget(): boolean {
    const flushed = this.flush();
    this.held = 0;
    return flushed;
  }

  seek(offset: number, origin: SeekOrigin): boolean {
    let target = offset;
    if (origin === SeekOrigin.Current) target += this.position;
    else if (origin === SeekOrigin.End) target += this.size();
    else if (origin !== SeekOrigin.Start) return false;
    if (target < 0 || target > MAX_POSITION) return false;
    this.position = target;
    this.atEnd = false;
    return true;
  }

  tell(): number {
    return this.position;
  }

  close(): boolean {
    const flushed = this.flush();
    this.handle.close();
    return flushed;
  }

  private size(): number {
    this.flush();
    return this.handle.size();
  }

  /** Brings the byte at `position` into the buffer. False if there is none. */
  private fill(): boolean {
    if (!this.mode.reads) {
      this.error = WRONG_DIRECTION;
      return false;
    }
    if (this.position >= this.start && this.position < this.start + this.held) return true;
    this.forget();
    this.start = this.position;
    try {
      this.held = this.handle.read(this.buffer, this.start);
    } catch (error) {
      this.noteFailure(error);
    }
    return this.held > 0;
  }

  private endOfPlainText(from: number, to: number): number {
    let index = from;
    while (index < to && this.buffer[index] !== CR && this.buffer[index] !== CTRL_Z) index++;
    return index;
  }

  private peekByte(): number {
    return this.fill() ? this.buffer[this.position - this.start] : END;
  }

  private nextByte(): number {
    const byte = this.peekByte();
    if (byte === END) return END;
    this.position++;
    if (!this.mode.isText) return byte;
    if (byte === CR && this.peekByte() === LF) return this.nextByte();
    return byte === CTRL_Z && this.peekByte() === END ? END : byte;
  }

  private noteFailure(error: unknown): StreamError {
    if (!isSystemError(error)) throw error;
    this.error = { errno: Math.abs(error.errno), text: error.message };
    return this.error;
  }
}
