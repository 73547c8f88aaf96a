/** How a run ended. */

import { record } from "./state.js";
import { integer, oneOf, optional, TEXT } from "./state-kinds.js";

export interface Ending {
  /** `exit` is the guest's own doing, whatever its status. */
  readonly outcome: "exit" | "deadlock" | "error" | "limit";
  /** The status for the process: the guest's, or one of `ExitStatus`. */
  readonly status: number;
  /** The cause, for the user. Absent when the guest exited. */
  readonly message?: string;
}

export enum ExitStatus {
  ErrorHalt = 3,
  BadInput = 4,
  Deadlock = 5,
  Limit = 6,
  /** A fault in the emulator itself: `EX_SOFTWARE` of sysexits.h. */
  InternalError = 70,
  /** As a shell reports death by a signal: add the signal's number. */
  Signal = 128,
  ClosedPipe = 141,
}

export function failure(status: ExitStatus, message: string): Ending {
  if (status === ExitStatus.Deadlock) return { outcome: "deadlock", status, message };
  return { outcome: status === ExitStatus.Limit ? "limit" : "error", status, message };
}

export const ENDING = record<Ending>({
  outcome: ["outcome", oneOf("exit", "deadlock", "error", "limit")],
  status: ["status", integer(0, 255)],
  message: ["message", optional(TEXT)],
});
