/**
 * iserver 1.50's files of records, which INMOS's Fortran uses. A record passes through a buffer on
 * the host, in chunks that fit packets. On the disk, a fixed record is just its bytes, a formatted
 * one is a line of text, and an unformatted one has its length in a word before and after it.
 */
import { concatBytes, viewOf } from "../../base/bytes.js";
import type { FileStream } from "./file-stream.js";
import { Refusal, Result, wordBytes } from "./protocol.js";
import { LF, SeekOrigin } from "./stream.js";

const LENGTH_BYTES = 4;
/** As a record's size: there is none in the buffer. */
const NO_RECORD = -1;

export type RecordLayout = "fixed" | "formatted" | "unformatted";

export interface RecordState {
  readonly layout: RecordLayout;
  readonly maxRecordBytes: number;
  /** It grows as needed. Whatever lies beyond it is zero. */
  buffer: Uint8Array;
  recordBytes: number;
  /** Chunks have been put, and their record has yet to be written. */
  isDirty: boolean;
  /** What TELL gives: the records read and written. Seeking does not change it. */
  recordCount: number;
  /** The other needs a seek first. */
  lastTransfer: "read" | "write" | undefined;
  isPastEnd: boolean;
}

export function newRecordState(layout: RecordLayout, maxRecordBytes: number): RecordState {
  return {
    layout,
    maxRecordBytes,
    buffer: new Uint8Array(0),
    recordBytes: NO_RECORD,
    isDirty: false,
    recordCount: 0,
    lastTransfer: undefined,
    isPastEnd: false,
  };
}

/** Its methods throw a `Refusal` with the result that iserver gives. */
export class RecordFile {
  private readonly state: RecordState;
  /** A saved state holds the buffer too, so it must be copied before it is changed. */
  private isBufferShared = true;

  constructor(
    private readonly stream: FileStream,
    state: RecordState,
  ) {
    this.state = { ...state };
  }

  get maxRecordBytes(): number {
    return this.state.maxRecordBytes;
  }

  save(): RecordState {
    this.isBufferShared = true;
    return { ...this.state };
  }

  putChunk(recordBytes: number, offset: number, chunk: Uint8Array, isLast: boolean): void {
    const { state } = this;
    if (state.lastTransfer === "read") throw new Refusal(Result.NoPosition);
    if (recordBytes < 0 || offset < 0) throw new Refusal();
    if (state.recordBytes === NO_RECORD) state.recordBytes = recordBytes;
    const end = offset + chunk.length;
    if (recordBytes > state.recordBytes) throw new Refusal();
    if (Math.max(recordBytes, end) > state.maxRecordBytes) throw new Refusal();
    this.store(chunk, offset);
    state.isDirty = true;
    state.lastTransfer = "write";
    state.isPastEnd = false;
    if (!isLast) return;
    state.recordCount++;
    if (!this.writeRecord(recordBytes)) throw new Refusal();
  }

  getChunk(
    offset: number,
    count: number,
    isFirst: boolean,
  ): { recordBytes: number; chunk: Uint8Array } {
    const { state } = this;
    if (state.lastTransfer === "write") throw new Refusal(Result.NoPosition);
    if (offset < 0 || offset > state.maxRecordBytes) throw new Refusal();
    state.lastTransfer = "read";
    if (isFirst) {
      state.recordCount++;
      if (state.layout === "fixed") state.recordBytes = NO_RECORD;
      const record = this.readRecord();
      this.store(record, 0);
      state.recordBytes = record.length;
    }
    const { recordBytes, buffer } = state;
    if (recordBytes === NO_RECORD) throw new Refusal();
    return { recordBytes, chunk: buffer.subarray(offset, Math.min(offset + count, recordBytes)) };
  }

  /** The distance is in records. */
  seek(distance: number, origin: SeekOrigin): boolean {
    const { state } = this;
    let hasMoved: boolean;
    if (state.layout === "fixed") {
      hasMoved = this.stream.seek(distance * state.maxRecordBytes, origin);
    } else {
      state.recordBytes = NO_RECORD;
      hasMoved =
        state.layout === "formatted"
          ? this.seekLine(distance, origin)
          : this.seekUnformatted(distance, origin);
    }
    if (hasMoved) state.lastTransfer = undefined;
    return hasMoved;
  }

  tell(): number {
    return this.state.recordCount;
  }

  /** The file has been cut short where it stands. */
  noteEnd(): void {
    this.state.isPastEnd = true;
  }

  /** Before the file is closed. */
  writeUnfinishedRecord(): void {
    const { isDirty, recordBytes, maxRecordBytes } = this.state;
    if (isDirty && recordBytes >= 0) this.writeRecord(Math.min(recordBytes, maxRecordBytes));
  }

  private store(bytes: Uint8Array, offset: number): void {
    const { state } = this;
    const { buffer } = state;
    const end = offset + bytes.length;
    if (end > buffer.length || this.isBufferShared) {
      const doubled = Math.min(2 * buffer.length, state.maxRecordBytes);
      state.buffer = new Uint8Array(end > buffer.length ? Math.max(end, doubled) : buffer.length);
      state.buffer.set(buffer);
      this.isBufferShared = false;
    }
    state.buffer.set(bytes, offset);
  }

  private writeRecord(length: number): boolean {
    const { state, stream } = this;
    const record = new Uint8Array(length);
    record.set(state.buffer.subarray(0, length));
    state.isDirty = false;
    state.recordBytes = NO_RECORD;
    if (state.layout === "fixed") return stream.write(record);
    if (state.layout === "formatted") return stream.write(concatBytes([record, [LF]]));
    return stream.write(concatBytes([wordBytes(length), record, wordBytes(length)]));
  }

  private readRecord(): Uint8Array {
    const { layout, maxRecordBytes, isPastEnd } = this.state;
    if (isPastEnd) throw new Refusal(Result.EndOfFile);
    if (layout === "fixed") return this.readExactly(maxRecordBytes);
    return layout === "formatted" ? this.readLine() : this.readUnformatted();
  }

  /** iserver looks two bytes past the longest record for its line end. */
  private readLine(): Uint8Array {
    const { stream, state } = this;
    const line = stream.readLine(state.maxRecordBytes + 2);
    if (line && !stream.atEnd && line.length <= state.maxRecordBytes + 1) return line;
    if (!line || line.length <= state.maxRecordBytes) throw this.passEnd();
    state.recordBytes = 0;
    throw new Refusal(Result.NoTerminator);
  }

  private readUnformatted(): Uint8Array {
    const length = wordIn(this.readExactly(LENGTH_BYTES));
    if (length < 0 || length > this.state.maxRecordBytes) {
      this.state.recordBytes = 0;
      throw new Refusal(length < 0 ? Result.Failure : Result.RecordTooBig);
    }
    const record = this.readExactly(length);
    if (wordIn(this.readExactly(LENGTH_BYTES)) !== length) throw new Refusal();
    return record;
  }

  private readExactly(count: number): Uint8Array {
    const bytes = this.stream.read(count);
    if (bytes.length < count) throw this.passEnd();
    return bytes;
  }

  private passEnd(): Refusal {
    this.state.isPastEnd = true;
    return new Refusal(Result.EndOfFile);
  }

  /** It can only rewind, stay, or go back by one. The end of the file counts as a record. */
  private seekLine(distance: number, origin: SeekOrigin): boolean {
    const { stream, state } = this;
    const isBackspace = distance === -1 && origin === SeekOrigin.Current;
    if (!isBackspace && (distance !== 0 || origin === SeekOrigin.End)) return false;
    const { isPastEnd } = state;
    state.isPastEnd = false;
    if (!isBackspace) return stream.seek(0, origin);
    if (isPastEnd) return stream.seek(0, SeekOrigin.End);
    stream.offset = stream.file.lastIndexOf(LF, stream.offset - 1) + 1;
    stream.atEnd = false;
    return true;
  }

  private seekUnformatted(distance: number, origin: SeekOrigin): boolean {
    const { stream, state } = this;
    if (!stream.seek(0, origin)) return false;
    let left = distance;
    if (origin === SeekOrigin.Start) state.isPastEnd = false;
    if (left < 0 && state.isPastEnd) {
      state.isPastEnd = false;
      left++;
    }
    for (; left > 0; left--) {
      const length = this.readLength();
      if (length < 0 || !stream.seek(length + LENGTH_BYTES, SeekOrigin.Current)) return false;
    }
    for (; left < 0; left++) {
      if (!stream.seek(-LENGTH_BYTES, SeekOrigin.Current)) return false;
      const length = this.readLength();
      if (length < 0 || !stream.seek(-length - 2 * LENGTH_BYTES, SeekOrigin.Current)) return false;
    }
    return true;
  }

  private readLength(): number {
    const bytes = this.stream.read(LENGTH_BYTES);
    return bytes.length < LENGTH_BYTES ? NO_RECORD : wordIn(bytes);
  }
}

function wordIn(bytes: Uint8Array): number {
  return viewOf(bytes).getInt32(0, true);
}
