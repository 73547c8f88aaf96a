/**
 * Bounds the host memory that a chip's decoded blocks take. The bound starts low, and is raised only
 * for code that runs more than once, which that of a process astray in data does not. It changes no
 * result.
 */

import { MEGABYTE } from "../base/size.js";

/** About what each takes of the JavaScript heap, with the JIT's notes. */
const BLOCK_BYTES = 700;
const INSTRUCTION_BYTES = 110;

const FIRST_LIMIT = MEGABYTE / 4;
/** The INMOS compilers need 15 MB, in 2 MB of RAM. */
const CEILING_FOR_EACH_BYTE_OF_RAM = 16;
/** A chip with little RAM may have the first. Many share the second, but each may have the third. */
const SMALL_CHIP_CEILING = 8 * MEGABYTE;
const SMALL_CHIPS_TOGETHER = 96 * MEGABYTE;
const LOWEST_CEILING = 2 * MEGABYTE;
const HIGHEST_CEILING = 64 * MEGABYTE;
/** Code is being reused if this many instructions run for each that is decoded. */
const REUSE = 1.5;
/** Enough for a loop that fills the largest bound. */
const MAX_RESTARTS = (2 * HIGHEST_CEILING) / FIRST_LIMIT;

export interface HeapSharing {
  readonly chips: number;
  /** The host's limit. The chips' code may take half of it. */
  readonly heapBytes?: number;
}

export function heapBytesOfBlock(instructions: number): number {
  return BLOCK_BYTES + INSTRUCTION_BYTES * instructions;
}

export class CodeBudget {
  /** Whether what was last decoded was not used again. */
  isAstray = false;
  private ceiling = SMALL_CHIP_CEILING;
  private used = 0;
  private limit = FIRST_LIMIT;
  /** Since the bound was last reached: the chip's count of instructions then, and those decoded. */
  private instructionsBefore = 0;
  private decoded = 0;
  /** Where decoding has begun afresh. To come to one of these again is to be in a long loop. */
  private readonly restarts = new Set<number>();
  private isLooping = false;
  /** Whether that loop has been found not to fit, so that to keep its blocks would be in vain. */
  private isLoopTooLong = false;

  /** Sets how far the bound may be raised. */
  fit(memoryBytes: number, { chips, heapBytes = Infinity }: HeapSharing = { chips: 1 }): void {
    const small = Math.min(SMALL_CHIP_CEILING, SMALL_CHIPS_TOGETHER / chips);
    const wanted = Math.max(CEILING_FOR_EACH_BYTE_OF_RAM * memoryBytes, small, LOWEST_CEILING);
    const allowed = Math.min(HIGHEST_CEILING, heapBytes / 2 / chips);
    this.ceiling = Math.max(FIRST_LIMIT, Math.min(wanted, allowed));
  }

  add(instructions: number): void {
    this.used += heapBytesOfBlock(instructions);
  }

  remove(instructions: number): void {
    this.used -= heapBytesOfBlock(instructions);
  }

  /** Notes a block that was decoded because the processor had come to it. */
  noteMiss(address: number, instructions: number): void {
    this.decoded += instructions;
    this.isLooping ||= this.restarts.has(address);
  }

  /** Whether all must be forgotten before more is decoded, with this many instructions run. */
  mustClear(instructions: number): boolean {
    if (this.used <= this.limit) return false;
    const isReused = instructions - this.instructionsBefore > REUSE * this.decoded;
    this.instructionsBefore = instructions;
    this.decoded = 0;
    this.isLoopTooLong = !isReused && (this.isLoopTooLong || this.used > this.ceiling);
    this.isAstray = !isReused && (!this.isLooping || this.isLoopTooLong);
    this.limit = this.isAstray ? FIRST_LIMIT : Math.min(2 * this.used, this.ceiling);
    return this.used > this.limit;
  }

  /** Notes the first block after a clearing. */
  noteRestart(address: number): void {
    this.isLooping = false;
    if (this.restarts.size >= MAX_RESTARTS) this.restarts.clear();
    this.restarts.add(address);
  }
}
