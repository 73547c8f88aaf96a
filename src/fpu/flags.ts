/**
 * What an operation reports beside its result. Exceptions use the bits of the T9000's status
 * word. FPError, all that a T800 records, accompanies the three serious ones.
 */
import { Status } from "../chip/status.js";
import type { Real } from "./format.js";

export const Flag = {
  None: 0,
  /** The result is below the normal range: an underflow, even if exact, when that is trapped. */
  Tiny: 1,
  /** The comparison is true. */
  Holds: 2,
  NotFiniteOperand: Status.FPError,
  Invalid: Status.FPInvalidOp | Status.FPError,
  DivideByZero: Status.FPDivideByZero | Status.FPError,
  Overflow: Status.FPOverflow | Status.FPError,
  Underflow: Status.FPUnderflow,
  Inexact: Status.FPInexact,
} as const;

/** The flags that belong in the status word. */
export const EXCEPTIONS = ~(Flag.Tiny | Flag.Holds);

export interface FlaggedReal extends Real {
  readonly flags: number;
}

export function flagged({ format, bits }: Real, flags: number): FlaggedReal {
  return { format, bits, flags };
}
