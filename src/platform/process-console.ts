/** The standard streams of this process. Stdin is left alone until the guest asks for input. */
import { fstatSync, readSync } from "node:fs";
import type { Console, OutputName } from "../base/console.js";
import { printableLines } from "../base/text.js";
import { flushOutput, type OutputStream, STANDARD_OUTPUTS } from "./process-output.js";

const CTRL_C = 3;
const FILE_CHUNK_BYTES = 64 * 1024;

export class ProcessConsole implements Console {
  /** A failure of a stream that only others have written to is not this console's to report. */
  private readonly used = new Set<OutputStream>();
  private kind?: "terminal" | "pipe" | "file";
  private readonly arrived: Uint8Array[] = [];
  private ended = false;
  private listening = false;
  private isRaw = false;
  private wake?: () => void;

  /** A raw terminal raises no SIGINT, so `onCtrlC` stands in for it. */
  constructor(private readonly onCtrlC: () => void) {}

  get isInteractive(): boolean {
    this.kind ??= kindOfStdin();
    return this.kind === "terminal";
  }

  read(): Uint8Array | undefined | null {
    this.kind ??= kindOfStdin();
    if (this.kind === "file") return readFileChunk();
    if (this.arrived.length > 0) return this.arrived.shift();
    if (this.ended) return null;
    this.listen();
    return undefined;
  }

  setInputMode(mode: "keys" | "lines"): void {
    const isRaw = mode === "keys";
    if (isRaw === this.isRaw || !this.isInteractive) return;
    this.listen();
    this.isRaw = isRaw;
    process.stdin.setRawMode(isRaw);
  }

  waitForInput(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  isTerminal(output: OutputName): boolean {
    return fstatSync(output === "stdout" ? 1 : 2).isCharacterDevice() && process[output].isTTY;
  }

  write(output: OutputName, bytes: Uint8Array): void {
    this.used.add(STANDARD_OUTPUTS[output]);
    STANDARD_OUTPUTS[output].write(bytes);
  }

  flush(): boolean {
    const isDone = flushOutput();
    for (const stream of this.used) stream.check();
    return isDone;
  }

  notify(message: string): void {
    this.write("stderr", Buffer.from(`t9000: ${printableLines(message)}\n`));
  }

  /** Restores the terminal and lets the process end. */
  close(): void {
    this.setInputMode("lines");
    if (this.listening) process.stdin.destroy();
  }

  private listen(): void {
    const { stdin } = process;
    if (!this.listening) {
      this.listening = true;
      const end = (): void => {
        this.ended = true;
        this.wake?.();
      };
      stdin.on("data", (bytes: Buffer) => this.receive(bytes));
      stdin.on("end", end).on("error", end);
    }
    stdin.resume();
  }

  private receive(bytes: Buffer): void {
    if (this.isRaw && bytes.includes(CTRL_C)) this.onCtrlC();
    else this.arrived.push(bytes);
    // An endless pipe must not fill memory. A terminal is always watched, for Ctrl-C.
    if (!this.isInteractive) process.stdin.pause();
    this.wake?.();
  }
}

function kindOfStdin(): "terminal" | "pipe" | "file" {
  const stats = fstatSync(0);
  if (stats.isFile() || stats.isDirectory()) return "file";
  return stats.isCharacterDevice() && process.stdin.isTTY ? "terminal" : "pipe";
}

function readFileChunk(): Uint8Array | null {
  const bytes = Buffer.allocUnsafe(FILE_CHUNK_BYTES);
  try {
    const length = readSync(0, bytes);
    return length > 0 ? bytes.subarray(0, length) : null;
  } catch {
    return null;
  }
}
