/**
 * A stream on a text file whose lines may end in LF, in CR LF, or some in each. The guest reads
 * either as LF, and a new line that it writes ends in the host's way.
 */
import { holdsAt } from "../../base/bytes.js";
import { type BufferedFile, END } from "./buffered-file.js";
import { type FileMode, FileStream } from "./file-stream.js";
import type { HostIdentity } from "./host-identity.js";
import { CR, LF } from "./stream.js";
import { TextPositions } from "./text-positions.js";

/** DOS editors ended a text file with this. */
const CTRL_Z = 26;
const NEWLINE = Uint8Array.of(LF);
const NOTHING = new Uint8Array(0);

/** Unix programs often open binary data as text, since there it makes no difference. */
export function needsConversion(
  file: BufferedFile,
  { writes }: FileMode,
  { convertsText }: HostIdentity,
): boolean {
  if (convertsText !== "from DOS") return convertsText === "always";
  const start = file.bytesFrom(0);
  if (start.includes(0)) return false;
  // What a Unix guest writes, it must read back, even if that is CR LF.
  return !writes || start.some((byte, at) => byte === CR && start[at + 1] === LF);
}

export class TextStream extends FileStream {
  private readonly positions: TextPositions;

  constructor(
    path: string,
    file: BufferedFile,
    mode: FileMode,
    private readonly identity: HostIdentity,
    private readonly onTailMoved: (writer: TextStream, offset: number, distance: number) => void,
  ) {
    super(path, file, mode);
    this.positions = new TextPositions(file, identity.newline.length);
  }

  override endOffset(): number {
    const size = this.file.size();
    return this.file.byteAt(size - 1) === CTRL_Z ? size - 1 : size;
  }

  /** A final Ctrl-Z would hide what is added after it. */
  dropEndMark(): void {
    const end = this.endOffset();
    if (end < this.file.size()) this.file.truncate(end);
  }

  protected override take(most: number, stopsAfterLine: boolean): Uint8Array {
    const { file, offset } = this;
    const bytes = file.bytesFrom(offset).subarray(0, most);
    let plain = 0;
    while (plain < bytes.length && bytes[plain] !== CR && bytes[plain] !== CTRL_Z) {
      if (bytes[plain++] === LF && stopsAfterLine) break;
    }
    if (plain > 0 || bytes.length === 0) return super.take(plain, false);
    const [byte] = bytes;
    const next = file.byteAt(offset + 1);
    if (byte === CTRL_Z && (next === END || this.identity.stopsAtCtrlZ)) return NOTHING;
    if (byte !== CR || next !== LF) return super.take(1, false);
    this.offset += 2;
    return NEWLINE;
  }

  /**
   * A line end that is written over another leaves that as it was. If text replaces one of the
   * other system's, the rest of the file is moved, so that it keeps its positions.
   */
  protected override put(bytes: Uint8Array): boolean {
    const { file, offset } = this;
    const { newline } = this.identity;
    const text: number[] = [];
    for (const byte of bytes) {
      if (byte === LF) text.push(...newline);
      else text.push(byte);
    }
    const size = file.size();
    if (offset >= size) return super.put(Uint8Array.from(text));
    const written: number[] = [];
    let replacedEnd = offset;
    for (let at = 0; at < text.length;) {
      const foreignEnd = this.foreignLineEndAt(replacedEnd);
      if (!foreignEnd) {
        written.push(text[at++]);
        replacedEnd++;
        continue;
      }
      const covered = text.slice(at, at + newline.length);
      written.push(...(holdsAt(text, at, newline) ? foreignEnd : covered));
      replacedEnd += foreignEnd.length;
      at += covered.length;
    }
    const growth = offset + written.length - replacedEnd;
    if (growth !== 0) {
      const tail = Math.min(replacedEnd, size);
      if (!file.moveTail(tail, growth)) return false;
      this.onTailMoved(this, tail, growth);
    }
    return super.put(Uint8Array.from(written));
  }

  protected override positionOf(offset: number): number {
    return this.positions.positionOf(offset);
  }

  protected override offsetOf(position: number): number {
    return this.positions.offsetOf(position);
  }

  /** The bytes of a line end that is not the host's own, if one begins here. */
  private foreignLineEndAt(offset: number): readonly number[] | undefined {
    const { file } = this;
    const byte = file.byteAt(offset);
    if (this.identity.newline[0] === LF) {
      return byte === CR && file.byteAt(offset + 1) === LF ? [CR, LF] : undefined;
    }
    return byte === LF && file.byteAt(offset - 1) !== CR ? [LF] : undefined;
  }
}
