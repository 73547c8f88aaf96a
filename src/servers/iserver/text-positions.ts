/**
 * The positions in a text file, as if each of its lines ended in the host's own way.
 *
 * The INMOS C library does not ask where it is. It counts what it has read, with one for a line's
 * end under Unix and two under DOS, and seeks to that. So positions must count alike.
 */
import { BUFFER_BYTES, type BufferedFile } from "./buffered-file.js";
import { CR, LF } from "./stream.js";

/** The file is counted in blocks, so that a seek has only one to read. */
const BLOCK_BYTES = BUFFER_BYTES;

export class TextPositions {
  /** The position at which each block begins, as far as that is known. */
  private readonly blockPositions = [0];

  constructor(
    private readonly file: BufferedFile,
    private readonly newlineBytes: number,
  ) {}

  positionOf(offset: number): number {
    const block = this.countBlocksWhile((known) => (known + 1) * BLOCK_BYTES <= offset);
    return this.countOn(block, offset, Infinity).position;
  }

  offsetOf(position: number): number {
    const block = this.countBlocksWhile((known) => this.endPositionOf(known) <= position);
    return this.countOn(block, Infinity, position).offset;
  }

  /** The first block that the test fails, or else the file's last. */
  private countBlocksWhile(isBefore: (block: number) => boolean): number {
    const { file, blockPositions } = this;
    const unchanged = Math.floor(file.changedFrom / BLOCK_BYTES) + 1;
    blockPositions.length = Math.min(blockPositions.length, unchanged);
    file.changedFrom = Infinity;
    const last = Math.floor(file.size() / BLOCK_BYTES);
    let block = 0;
    while (block < last && isBefore(block)) {
      this.endPositionOf(block);
      block++;
    }
    return block;
  }

  private endPositionOf(block: number): number {
    const { blockPositions } = this;
    blockPositions[block + 1] ??= this.countOn(block, (block + 1) * BLOCK_BYTES, Infinity).position;
    return blockPositions[block + 1];
  }

  /** Counts from the start of a block, as far as it can without passing either limit. */
  private countOn(
    block: number,
    lastOffset: number,
    lastPosition: number,
  ): { offset: number; position: number } {
    const start = block * BLOCK_BYTES;
    const bytes = this.file.read(start, Math.min(lastOffset - start, BLOCK_BYTES));
    /** How far the position is ahead of the offset. */
    let lead = this.blockPositions[block] - start;
    for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) {
      const isAfterCr = (at > 0 ? bytes[at - 1] : this.file.byteAt(start - 1)) === CR;
      const leadAfter = lead + this.newlineBytes - (isAfterCr ? 2 : 1);
      if (start + at + 1 + leadAfter > lastPosition) {
        const offset = Math.min(start + at, lastPosition - lead);
        return { offset, position: offset + lead };
      }
      lead = leadAfter;
    }
    const offset = Math.min(lastOffset, lastPosition - lead);
    return { offset, position: offset + lead };
  }
}
