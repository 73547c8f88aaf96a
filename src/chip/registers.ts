/**
 * The registers that compiled code shares with the interpreter, as indices of 32-bit words at
 * the bottom of a chip's Wasm memory.
 */
export enum Reg {
  /** The floating-point stack: two words each, low first. A single leaves the high word zero. */
  FA = 0,
  FB = 2,
  FC = 4,
  /** The precision of FA, FB and FC: 0 single, 1 double (§4.1.2). */
  FAType = 6,
  FBType = 7,
  FCType = 8,
  /** 0 towards zero, 1 to nearest, 2 towards +∞, 3 towards −∞ (§4.1.2). */
  Rounding = 9,
  /** The FP_Error flag of a T800 or T805: 0 or 1. */
  FpError = 10,
  /** A T9000's StatusReg, or a classic chip's Error and HaltOnError: see `status.ts`. */
  Status = 11,
  /** Run queues, indexed by adding the priority. */
  Front = 12,
  Back = 14,
  /** The priority of the running process. */
  Priority = 16,
  /** The running process's trap handler, on a T9000. */
  Th = 17,
  /** The operands of `move2dinit`. */
  MoveRows = 18,
  MoveDestinationStride = 19,
  MoveSourceStride = 20,
  /** Set by `intdis`. */
  InterruptsDisabled = 21,
  /** A double: the cycle at which the running low-priority process began its timeslice. */
  SliceStart = 22,
  /** The progress of an interrupted block move: bytes of the row, and whole rows. */
  Ereg = 24,
  Xreg = 25,
  /** The last instruction to trap. */
  Eptr = 26,
  /** Set when a high-priority process becomes ready while a low-priority one runs. */
  InterruptRequested = 27,
  /** The four region descriptors and the other registers of table 5.2. */
  Region = 28,
  Pstate = 32,
  WdescStub = 33,
  WatchLower = 34,
  WatchUpper = 35,
  /** A T9000's timer queues, indexed by adding the priority. Classic chips keep them in memory. */
  TimerHead = 36,
  /** Where the kinds of channel address begin (§11.6). */
  MemStart = 38,
  MinInvalidChannel = 39,
  ExternalRCBase = 40,
  /** What `testpranal` reads: ErrorSinceReset, or that a classic chip was analysed. */
  Analysed = 41,
  /** Set by the Stop command, which ends execution at the next descheduling point (§8.5.4). */
  Stopping = 42,
  /** Set by `setj0break`. */
  J0Break = 43,
  /** The hidden registers that a classic chip's factory test instructions reach. */
  TestD = 44,
  TestE = 45,
  /** The bits that `teststs` loaded, other than Error and HaltOnError. They have no effect. */
  TestStatus = 46,
  /** The state of the interrupted process: see `cpu/interrupts.ts`. */
  Shadow = 48,
}

export const REGISTER_WORDS = 80;

/**
 * The shadow registers, which hold an interrupted process (§3.4), as words from `Reg.Shadow`.
 * The order is that in which `stshadow` stores them.
 */
export enum Shadow {
  Region = 0,
  Pstate = 4,
  WdescStub = 5,
  Th = 6,
  Status = 7,
  Wdesc = 8,
  Iptr = 9,
  Areg = 10,
  Breg = 11,
  Creg = 12,
  Ereg = 13,
  Xreg = 14,
  Move2d = 15,
  Eptr = 18,
  FpStatus = 19,
  FpStack = 20,
  WatchLower = 26,
  WatchUpper = 27,
  /** A T800's FP_Error flag, which no instruction reaches here. */
  FpError = 28,
}

/** Where each block of `ldshadow` and `stshadow` begins, and where the last one ends. */
export const SHADOW_BLOCKS: readonly number[] = [
  Shadow.Region,
  Shadow.Pstate,
  Shadow.Th,
  Shadow.Status,
  Shadow.Wdesc,
  Shadow.FpStatus,
  Shadow.WatchLower,
  Shadow.FpError,
];

/** Views of one register file. Index `doubles` by half a word index. */
export interface Registers {
  readonly words: Int32Array;
  readonly singles: Float32Array;
  readonly doubles: Float64Array;
}

export function viewRegisters(buffer: ArrayBufferLike): Registers {
  return {
    words: new Int32Array(buffer, 0, REGISTER_WORDS),
    singles: new Float32Array(buffer, 0, REGISTER_WORDS),
    doubles: new Float64Array(buffer, 0, REGISTER_WORDS / 2),
  };
}
