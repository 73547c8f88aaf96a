/** Where a guest's standard streams lead: a process's own, memory, or a debugger's pane. */

import type { Clock } from "./platform.js";

/** Waits for a full pipe grow to this length, so that a pager that stands open costs nothing. */
const LONGEST_WAIT_MILLISECONDS = 50;

export type OutputName = "stdout" | "stderr";

export interface Console {
  /** Whether a person is typing. If not, when input arrives has no effect on the guest. */
  readonly isInteractive: boolean;

  /** The input that has arrived since the last call: `undefined` for none yet, `null` at its end. */
  read(): Uint8Array | undefined | null;
  /** A terminal gives keys at once and unechoed, or lines when they have been edited. */
  setInputMode(mode: "keys" | "lines"): void;
  /** Sleeps until more input arrives, for at most this long. */
  waitForInput(milliseconds: number): Promise<void>;

  /** Without it, output is taken to reach a terminal just if a person is typing. */
  isTerminal?(output: OutputName): boolean;
  /** `bytes` are valid only during the call. */
  write(output: OutputName, bytes: Uint8Array): void;
  /** Passes output on. False if some must wait for its reader, and the guest should too. */
  flush(): boolean;
  /** Tells the user, not the guest, of something that does not end the run. */
  notify(message: string): void;
}

/** Calls `flush` until it has passed everything on, or the wait is over. */
export async function retryFlush(
  flush: () => boolean,
  clock: Pick<Clock, "sleep">,
  isOver = (): boolean => false,
): Promise<void> {
  for (let tries = 1; !flush() && !isOver(); tries++) {
    await clock.sleep(Math.min(Math.ceil(tries / 16), LONGEST_WAIT_MILLISECONDS));
  }
}

/** Thrown when output can no longer be written. The message says which, why and what to do. */
export class OutputError extends Error {
  override readonly name = "OutputError";

  constructor(
    message: string,
    readonly isClosedPipe: boolean,
  ) {
    super(message);
  }
}
