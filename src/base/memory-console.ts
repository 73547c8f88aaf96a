import { concatBytes } from "./bytes.js";
import type { Console, OutputName } from "./console.js";

/** A console whose input is all known at the start, and whose output is kept. */
export class MemoryConsole implements Console {
  readonly isInteractive = false;
  readonly notices: string[] = [];
  private readonly chunks: Record<OutputName, Uint8Array[]> = { stdout: [], stderr: [] };

  constructor(private input: Uint8Array | null = null) {}

  read(): Uint8Array | null {
    const { input } = this;
    this.input = null;
    return input;
  }

  setInputMode(): void {}

  async waitForInput(): Promise<void> {}

  write(output: OutputName, bytes: Uint8Array): void {
    this.chunks[output].push(new Uint8Array(bytes));
  }

  flush(): boolean {
    return true;
  }

  notify(message: string): void {
    this.notices.push(message);
  }

  written(output: OutputName): Uint8Array {
    return concatBytes(this.chunks[output]);
  }
}
