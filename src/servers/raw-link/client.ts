/**
 * Serving a client, written as straight code. It yields when it must wait, giving the milliseconds
 * after which to resume it even if neither the client nor the board has changed.
 */
export type Task<Result = void> = Generator<number, Result, void>;

/** An outside host program. */
export interface Client {
  /** What it has sent, and has not been taken. */
  readonly pending: Uint8Array;
  /** So much is pending that no more is being read. */
  readonly isPaused: boolean;
  /** It will send no more, but may still be listening. */
  readonly hasEnded: boolean;
  /** Whether it has yet to read what it was last sent. */
  readonly isBehind: boolean;
  /** Why it can be sent no more. */
  readonly loss: Error | undefined;
  onChange: () => void;
  take(most: number): Uint8Array;
  send(bytes: Uint8Array): void;
}
