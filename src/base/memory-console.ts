import { type Console, OutputError, type OutputName } from "./console.js";
import { MEGABYTE } from "./size.js";

/** For each stream. A guest that prints without end must not fill the host's memory. */
const MAX_OUTPUT_BYTES = 256 * MEGABYTE;

/** A console whose input is all known at the start, and whose output is kept. */
export class MemoryConsole implements Console {
  readonly isInteractive = false;
  readonly notices: string[] = [];
  private readonly outputs = {
    stdout: { buffer: new Uint8Array(0), length: 0 },
    stderr: { buffer: new Uint8Array(0), length: 0 },
  };

  constructor(private input: Uint8Array | null = null) {}

  read(): Uint8Array | null {
    const { input } = this;
    this.input = null;
    return input;
  }

  setInputMode(): void {}

  async waitForInput(): Promise<void> {}

  write(output: OutputName, bytes: Uint8Array): void {
    const kept = this.outputs[output];
    const end = kept.length + bytes.length;
    if (end > MAX_OUTPUT_BYTES) {
      const message =
        `${output} has reached ${MAX_OUTPUT_BYTES / MEGABYTE}M, which is the most that is kept ` +
        `in memory. Have the program write to a file.`;
      throw new OutputError(message, false);
    }
    if (end > kept.buffer.length) {
      const larger = new Uint8Array(Math.min(2 * end, MAX_OUTPUT_BYTES));
      larger.set(kept.buffer);
      kept.buffer = larger;
    }
    kept.buffer.set(bytes, kept.length);
    kept.length = end;
  }

  flush(): boolean {
    return true;
  }

  notify(message: string): void {
    this.notices.push(message);
  }

  written(output: OutputName): Uint8Array {
    const { buffer, length } = this.outputs[output];
    return buffer.slice(0, length);
  }
}
