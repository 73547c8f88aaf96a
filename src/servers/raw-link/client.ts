/** The streams of an outside host program, with a bound on what is held for each. */
import type { Readable, Writable } from "node:stream";
import { concatBytes } from "../../base/bytes.js";

/** Reading pauses at this, which is more than any linkops packet. */
const INPUT_BYTES = 64 * 1024;

/**
 * Serving a client, written as straight code. It yields when it must wait, giving the milliseconds
 * after which to resume it even if neither the client nor the board has stirred.
 */
export type Task<Result = void> = Generator<number, Result, void>;

export class Client {
  /** What it has sent, and has not been taken. */
  pending: Uint8Array = new Uint8Array(0);
  /** It will send no more, but may still be listening. */
  hasEnded = false;
  /** Why it can be sent no more. */
  loss: Error | undefined = undefined;
  onStir: () => void = () => {};

  constructor(
    private readonly input: Readable,
    private readonly output: Writable,
  ) {
    input.on("data", (bytes: Uint8Array) => {
      this.pending = concatBytes([this.pending, bytes]);
      if (this.isPaused) input.pause();
      this.onStir();
    });
    input.on("end", () => {
      this.hasEnded = true;
      this.onStir();
    });
    output.on("drain", () => this.onStir());
    for (const stream of new Set([input, output])) {
      stream.on("error", (error: Error) => {
        this.loss ??= error;
        this.onStir();
      });
    }
  }

  get isPaused(): boolean {
    return this.pending.length >= INPUT_BYTES;
  }

  /** Whether it has yet to read what it was last sent. */
  get isBehind(): boolean {
    return this.output.writableNeedDrain;
  }

  take(most: number): Uint8Array {
    const bytes = this.pending.subarray(0, most);
    this.pending = this.pending.subarray(most);
    if (!this.isPaused) this.input.resume();
    return bytes;
  }

  send(bytes: Uint8Array): void {
    this.output.write(bytes);
  }
}
