/** The streams of an outside host program, with a bound on what is held for each. */
import type { Readable, Writable } from "node:stream";
import { appendBytes } from "../base/bytes.js";
import type { Client } from "../servers/raw-link/client.js";

/** Reading pauses at this, which is more than any linkops packet. */
const INPUT_BYTES = 64 * 1024;

export class StreamClient implements Client {
  pending: Uint8Array = new Uint8Array(0);
  hasEnded = false;
  loss: Error | undefined = undefined;
  onChange: () => void = () => {};

  constructor(
    private readonly input: Readable,
    private readonly output: Writable,
  ) {
    input.on("data", (bytes: Uint8Array) => {
      this.pending = appendBytes(this.pending, bytes);
      if (this.isPaused) input.pause();
      this.onChange();
    });
    input.on("end", () => {
      this.hasEnded = true;
      this.onChange();
    });
    output.on("drain", () => this.onChange());
    for (const stream of new Set([input, output])) {
      stream.on("error", (error: Error) => {
        this.loss ??= error;
        this.onChange();
      });
    }
  }

  get isPaused(): boolean {
    return this.pending.length >= INPUT_BYTES;
  }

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
