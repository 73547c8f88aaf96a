import type { Console, OutputName } from "../base/console.js";
import { ProcessInput } from "./process-input.js";
import { ProcessOutput } from "./process-output.js";

/** The standard streams of this process. Call `close` to restore the terminal. */
export class ProcessConsole implements Console {
  private readonly input: ProcessInput;
  private readonly output = new ProcessOutput();

  constructor(onCtrlC: () => void) {
    this.input = new ProcessInput(onCtrlC);
  }

  get isInteractive(): boolean {
    return this.input.isTerminal;
  }

  read(): Uint8Array | undefined | null {
    return this.input.read();
  }

  setInputMode(mode: "keys" | "lines"): void {
    this.input.setRaw(mode === "keys");
  }

  waitForInput(milliseconds: number): Promise<void> {
    return this.input.wait(milliseconds);
  }

  write(output: OutputName, bytes: Uint8Array): void {
    this.output.write(output, bytes);
  }

  flush(): boolean {
    return this.output.flush();
  }

  notify(message: string): void {
    this.output.write("stderr", Buffer.from(`t9000: ${message}\n`));
  }

  close(): void {
    this.input.close();
  }
}
