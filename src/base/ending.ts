/** How a run ended. */

import type { Ending } from "./report.js";
import { record } from "./state.js";
import { integer, oneOf, optional, TEXT } from "./state-kinds.js";

export type { Ending };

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

export function isSignal({ outcome, status }: Ending): boolean {
  return outcome === "error" && status > ExitStatus.Signal;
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
