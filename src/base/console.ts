/** Where a guest's standard streams lead: a process's own, memory, or a debugger's pane. */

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

  /** `bytes` are valid only during the call. */
  write(output: OutputName, bytes: Uint8Array): void;
  /** Passes output on. False if some must wait for its reader, and the guest should too. */
  flush(): boolean;
  /** Tells the user, not the guest, of something that does not end the run. */
  notify(message: string): void;
}

/** Thrown by a console whose output can no longer be written. */
export class OutputError extends Error {
  override readonly name = "OutputError";

  constructor(
    message: string,
    readonly isClosedPipe: boolean,
  ) {
    super(message);
  }
}
