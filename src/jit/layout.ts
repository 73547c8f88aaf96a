/**
 * What the JIT keeps in the Wasm memory, between the registers and RAM. None of it is state. The
 * tables have room for the largest program, but cost only the pages in use: see `reserveMemory`.
 */

import { RAM_BASE } from "../chip/memory.js";
import type { Reg } from "../chip/registers.js";
import { i32, ZERO, type Code } from "./wasm/code.js";

/** Byte addresses of the values that pass between compiled code and the engine. */
export enum Handover {
  Iptr = 0x400,
  Wptr = 0x404,
  Areg = 0x408,
  Breg = 0x40c,
  Creg = 0x410,
  /** The number of the exit taken, or one of the three below. */
  Exit = 0x414,
  /** A long: see `fuel.ts`. */
  Fuel = 0x418,
  /** A double: the cycle at which the fuel runs out. */
  Limit = 0x420,
  /** Whether that is no later than the end of the timeslice. */
  WithinSlice = 0x428,
  /** Added to an address to find its entry, so that address spaces do not meet. */
  SpaceKey = 0x42c,
  /** For a P-process, what turns the offset of its workspace into a logical address. */
  WorkspaceShift = 0x430,
  FirstInternalChannel = 0x434,
  /** The header of the block that the baseline is running. */
  Header = 0x438,
  /** Four `RegionField` records. */
  Regions = 0x440,
}

/** There was no entry to go on at. */
export const NO_ENTRY = -1;
/** The process has stopped running, and the engine must choose the next. */
export const DESCHEDULED = -2;
/** The baseline has met an instruction that it does not handle. Its step is in place of Iptr. */
export const NO_STEP = -3;

/** A P-process's region, cut down to what lies in RAM and needs no device instruction. */
export enum RegionField {
  Start = 0,
  Offset = 4,
  ReadableBytes = 8,
  WritableBytes = 12,
}
export const REGION_SHIFT = 4;

/** A direct-mapped table from the address of a block to the place of its header in `HEADERS`. */
export const INDEX = 0x10000;
export const INDEX_SIZE = 1 << 19;

export const HEADERS = INDEX + 4 * INDEX_SIZE;
export const HEADERS_BYTES = RAM_BASE - HEADERS;

export enum Header {
  Iptr = 0,
  /** The function that runs the block, and the label that it is given. */
  Slot = 4,
  Label = 8,
  /** From Wptr to the lowest workspace word that the unit touches, and the bytes from there. */
  ToLowest = 12,
  Bytes = 16,
  /** From that word to the unit's frame, and to the first word that it stores to unchecked. */
  ToFrame = 20,
  ToStores = 24,
  /** The code map must be below this there. 0 keeps everything out. */
  ProximityLimit = 28,
  /** Runs on the baseline before the engine looks at it again. */
  Countdown = 32,
  Precision = 36,
  /** Two amounts of fuel: what the block adds to it, and what must be left for it to start. */
  Cost = 40,
  Need = 48,
  Steps = 56,
}

/** An instruction as the baseline runs it. */
export enum StepField {
  Opcode = 0,
  Operand = 4,
  Next = 8,
}
export const STEP_BYTES = 12;

export const BASELINE_SLOT = 0;

export const loadRegister = (register: Reg): Code => i32.load(4 * register);

export function storeRegister(register: Reg, value: Code): Code {
  return i32.store(4 * register, ZERO, value);
}
