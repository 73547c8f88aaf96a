/** The process's stdin. It is left alone until the guest asks for input. */
import { fstatSync, readSync } from "node:fs";

const CTRL_C = 3;
const FILE_CHUNK_BYTES = 64 * 1024;

export class ProcessInput {
  private kind?: "terminal" | "pipe" | "file";
  private readonly arrived: Uint8Array[] = [];
  private ended = false;
  private listening = false;
  private isRaw = false;
  private wake?: () => void;

  /** A raw terminal raises no SIGINT, so `onCtrlC` stands in for it. */
  constructor(private readonly onCtrlC: () => void) {}

  get isTerminal(): boolean {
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

  setRaw(isRaw: boolean): void {
    if (isRaw === this.isRaw || !this.isTerminal) return;
    this.listen();
    this.isRaw = isRaw;
    process.stdin.setRawMode(isRaw);
  }

  wait(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  /** Restores the terminal and lets the process end. */
  close(): void {
    this.setRaw(false);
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
    if (!this.isTerminal) process.stdin.pause();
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
