/**
 * An open file whose tail can be moved often, as the text in an editor's gap buffer can. Its users
 * do not see the gap, but it is on the disk until `closeGap`.
 */
import type { FileHandle } from "../../base/file-system.js";

const COPY_BYTES = 64 * 1024;
/** A tail this short costs little to move, so no gap is left before it. */
const SHORT_TAIL_BYTES = 128 * 1024;
/** A gap that is too small is widened by this part of the tail, so that it seldom is. */
const SPARE_FRACTION = 1 / 16;

export class GappedFile implements FileHandle {
  private gapStart = 0;
  private gapBytes = 0;

  constructor(private readonly handle: FileHandle) {}

  size(): number {
    return this.handle.size() - this.gapBytes;
  }

  read(into: Uint8Array, position: number): number {
    const { handle, gapStart, gapBytes } = this;
    if (gapBytes === 0 || position >= gapStart) return handle.read(into, position + gapBytes);
    return handle.read(into.subarray(0, gapStart - position), position);
  }

  write(bytes: Uint8Array, position: number): void {
    const { handle, gapStart, gapBytes } = this;
    const before = gapBytes === 0 ? 0 : Math.max(0, gapStart - position);
    if (before > 0) handle.write(bytes.subarray(0, before), position);
    if (before < bytes.length) handle.write(bytes.subarray(before), position + before + gapBytes);
  }

  truncate(size: number): void {
    if (size <= this.gapStart) this.gapBytes = 0;
    this.handle.truncate(size + this.gapBytes);
  }

  close(): void {
    try {
      this.closeGap();
    } finally {
      this.handle.close();
    }
  }

  /** Moves everything from an offset on, up or down. What it uncovers must then be written. */
  moveTail(offset: number, distance: number): void {
    const tailBytes = this.size() - offset;
    this.moveGap(offset);
    if (distance > this.gapBytes) this.resizeGap(distance + Math.floor(tailBytes * SPARE_FRACTION));
    this.gapStart += distance;
    this.gapBytes -= distance;
    if (tailBytes <= SHORT_TAIL_BYTES) this.closeGap();
  }

  closeGap(): void {
    if (this.gapBytes > 0) this.resizeGap(0);
  }

  private moveGap(offset: number): void {
    const { gapStart, gapBytes } = this;
    if (offset < gapStart) this.copy(offset, gapStart - offset, gapBytes);
    else this.copy(gapStart + gapBytes, offset - gapStart, -gapBytes);
    this.gapStart = offset;
  }

  private resizeGap(bytes: number): void {
    const size = this.handle.size();
    const gapEnd = this.gapStart + this.gapBytes;
    const distance = bytes - this.gapBytes;
    // If the disk fills, a second try would move some bytes twice.
    this.gapBytes = 0;
    this.copy(gapEnd, size - gapEnd, distance);
    this.handle.truncate(size + distance);
    this.gapBytes = bytes;
  }

  /** The place that the bytes go to may overlap the one that they come from. */
  private copy(start: number, count: number, distance: number): void {
    if (distance === 0 || count <= 0) return;
    const buffer = new Uint8Array(Math.min(count, COPY_BYTES));
    for (let done = 0; done < count; done += COPY_BYTES) {
      const piece = buffer.subarray(0, count - done);
      const from = distance < 0 ? start + done : start + count - done - piece.length;
      const length = this.handle.read(piece, from);
      this.handle.write(piece.subarray(0, length), from + distance);
    }
  }
}
