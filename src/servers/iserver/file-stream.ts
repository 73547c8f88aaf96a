/** A guest's stream on a file, whose bytes it reads and writes unchanged. */
import { allocateBytes, appendBytes } from "../../base/bytes.js";
import { type BufferedFile, MAX_POSITION } from "./buffered-file.js";
import { LF, SeekOrigin, type Stream, type StreamError } from "./stream.js";

const WRONG_DIRECTION: StreamError = { errno: 9, text: "Bad file number" };

export interface FileMode {
  readonly reads: boolean;
  readonly writes: boolean;
  readonly appends: boolean;
}

export class FileStream implements Stream {
  atEnd = false;
  /** Where it stands in the host's file. A position is what the guest takes that to be. */
  offset = 0;

  constructor(
    public path: string,
    readonly file: BufferedFile,
    readonly mode: FileMode,
  ) {}

  get error(): StreamError | undefined {
    return this.file.error;
  }

  read(count: number): Uint8Array {
    const bytes = allocateBytes(count);
    if (!this.permits(this.mode.reads)) return bytes.subarray(0, 0);
    let length = 0;
    while (length < count) {
      const piece = this.take(count - length, false);
      if (piece.length === 0) break;
      bytes.set(piece, length);
      length += piece.length;
    }
    if (length < count) this.atEnd = true;
    return bytes.subarray(0, length);
  }

  readLine(limit: number): Uint8Array | undefined {
    if (!this.permits(this.mode.reads)) return undefined;
    let line: Uint8Array = new Uint8Array(0);
    while (line.length < limit) {
      const piece = this.take(limit - line.length, true);
      if (piece.length === 0) {
        this.atEnd = true;
        return line.length > 0 ? line : undefined;
      }
      if (piece.at(-1) === LF) return appendBytes(line, piece.subarray(0, -1));
      line = appendBytes(line, piece.slice());
    }
    return line;
  }

  write(bytes: Uint8Array): boolean {
    if (!this.permits(this.mode.writes)) return false;
    if (this.mode.appends) this.offset = this.file.size();
    return this.put(bytes);
  }

  flush(): boolean {
    return this.file.flush();
  }

  seek(distance: number, origin: SeekOrigin): boolean {
    let position = distance;
    if (origin === SeekOrigin.Current) position += this.tell();
    else if (origin === SeekOrigin.End) position += this.positionOf(this.endOffset());
    else if (origin !== SeekOrigin.Start) return false;
    if (position < 0 || position > MAX_POSITION || !this.flush()) return false;
    this.offset = this.offsetOf(position);
    this.atEnd = false;
    return true;
  }

  tell(): number {
    return this.positionOf(this.offset);
  }

  /** Makes the file end where the stream stands. */
  truncate(): boolean {
    return this.mode.writes && this.file.truncate(this.offset);
  }

  endOffset(): number {
    return this.file.size();
  }

  /** Reads on, by at least a byte unless this is the end. Valid until the next call. */
  protected take(most: number, stopsAfterLine: boolean): Uint8Array {
    const bytes = this.file.bytesFrom(this.offset).subarray(0, most);
    const lineEnd = stopsAfterLine ? bytes.indexOf(LF) : -1;
    const piece = lineEnd < 0 ? bytes : bytes.subarray(0, lineEnd + 1);
    this.offset += piece.length;
    return piece;
  }

  protected put(bytes: Uint8Array): boolean {
    if (!this.file.write(bytes, this.offset)) return false;
    this.offset += bytes.length;
    return true;
  }

  protected positionOf(offset: number): number {
    return offset;
  }

  protected offsetOf(position: number): number {
    return position;
  }

  private permits(isOpenForIt: boolean): boolean {
    if (!isOpenForIt) this.file.error = WRONG_DIRECTION;
    return isOpenForIt;
  }
}
