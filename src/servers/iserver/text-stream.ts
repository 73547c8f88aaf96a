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

/** What writing some text over a file comes to. */
interface Overlay {
  readonly written: readonly number[];
  /** The offset after the last byte that it replaces. */
  readonly replacedEnd: number;
  /** For each line end that changes size, how far the bytes after it move. */
  readonly moves: { offset: number; distance: number }[];
  readonly splitsLineEnd: boolean;
}

export class TextStream extends FileStream {
  /** The offset of an LF whose CR the last write covered. To the next write it is one byte. */
  halfLineEnd: number | undefined = undefined;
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
    if (offset >= file.size() || text.length === 0) return super.put(Uint8Array.from(text));
    const { written, replacedEnd, moves, splitsLineEnd } = this.overlay(text);
    const growth = offset + written.length - replacedEnd;
    if (growth !== 0 && !file.moveTail(Math.min(replacedEnd, file.size()), growth)) return false;
    for (const move of moves.toReversed()) this.onTailMoved(this, move.offset, move.distance);
    this.halfLineEnd = splitsLineEnd ? offset + written.length : undefined;
    return super.put(Uint8Array.from(written));
  }

  protected override positionOf(offset: number): number {
    return this.positions.positionOf(offset);
  }

  protected override offsetOf(position: number): number {
    return this.positions.offsetOf(position);
  }

  private overlay(text: readonly number[]): Overlay {
    const { file } = this;
    const { newline } = this.identity;
    const written: number[] = [];
    const moves: Overlay["moves"] = [];
    let replacedEnd = this.offset;
    for (let at = 0; at < text.length;) {
      const foreignEnd = this.foreignLineEndAt(replacedEnd);
      if (!foreignEnd) {
        written.push(text[at++]);
        replacedEnd++;
        continue;
      }
      if (holdsAt(text, at, newline)) {
        written.push(...foreignEnd);
      } else {
        written.push(...text.slice(at, at + newline.length));
        const distance = newline.length - foreignEnd.length;
        moves.push({ offset: replacedEnd + foreignEnd.length, distance });
      }
      at += newline.length;
      // The text ends where DOS would have had the CR, so the LF stays.
      if (at > text.length) return { written, replacedEnd, moves, splitsLineEnd: true };
      replacedEnd += foreignEnd.length;
    }
    const splitsLineEnd = file.byteAt(replacedEnd - 1) === CR && file.byteAt(replacedEnd) === LF;
    return { written, replacedEnd, moves, splitsLineEnd };
  }

  /** The bytes of a line end that is not the host's own, if one begins here. */
  private foreignLineEndAt(offset: number): readonly number[] | undefined {
    const { file } = this;
    const byte = file.byteAt(offset);
    if (this.identity.newline[0] === LF) {
      return byte === CR && file.byteAt(offset + 1) === LF ? [CR, LF] : undefined;
    }
    const isAlone = byte === LF && file.byteAt(offset - 1) !== CR;
    return isAlone && offset !== this.halfLineEnd ? [LF] : undefined;
  }
}
