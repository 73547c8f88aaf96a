/** The guest's console, as lines of text for a pane. No control code gets through it. */

import type { Console, OutputName } from "../base/console.js";

const MAX_LINES = 2000;
const MAX_COLUMNS = 1024;
const TAB_WIDTH = 8;
/** An escape sequence that goes on for longer than this is taken to have ended. */
const MAX_SEQUENCE = 256;
const ESCAPE = "\x1B";
const END_OF_INPUT = "\x04";
const ERASERS = "\b\x7F";

/** Whether a sequence that began with an escape is whole: CSI, a string, or a plain one. */
function isWhole(sequence: string): boolean {
  const last = sequence[sequence.length - 1];
  if (sequence[1] === "[") return sequence.length > 2 && last >= "@";
  if ("]PX^_".includes(sequence[1])) return last === "\x07" || sequence.endsWith(`${ESCAPE}\\`);
  return last >= "0";
}

export class GuestTerminal implements Console {
  readonly isInteractive = true;
  /** Told of messages for the user. */
  notify: (message: string) => void = () => {};
  private readonly finished: string[] = [];
  private current: string[] = [];
  private column = 0;
  private sequence = "";
  private readonly decoders = { stdout: new TextDecoder(), stderr: new TextDecoder() };
  private mode: "keys" | "lines" = "lines";
  /** The line that is being typed, and the input that the guest has yet to read. */
  private typed: string[] = [];
  private readonly arrived: (Uint8Array | null)[] = [];
  private wake = () => {};

  get lines(): string[] {
    return [...this.finished.slice(-MAX_LINES), [...this.current, ...this.typed].join("")];
  }

  /** As a terminal would: a line is echoed and can be corrected, and keys go straight through. */
  type(key: string): void {
    if (this.mode === "keys") this.send(key);
    else if (key === "\r") this.send(`${this.takeTyped("\n")}\n`);
    else if (key === END_OF_INPUT) this.send(this.takeTyped("") || null);
    else if (ERASERS.includes(key)) this.typed.pop();
    else if (key >= " " && this.typed.length < MAX_COLUMNS) this.typed.push(key);
  }

  read(): Uint8Array | undefined | null {
    return this.arrived[0] === null ? null : this.arrived.shift();
  }

  setInputMode(mode: "keys" | "lines"): void {
    this.mode = mode;
    if (mode === "keys" && this.typed.length > 0) this.send(this.typed.splice(0).join(""));
  }

  waitForInput(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
      setTimeout(resolve, milliseconds).unref();
    });
  }

  write(output: OutputName, bytes: Uint8Array): void {
    for (const character of this.decoders[output].decode(bytes, { stream: true }))
      this.put(character);
  }

  flush(): boolean {
    return true;
  }

  private takeTyped(ending: string): string {
    const text = this.typed.splice(0).join("");
    for (const character of text + ending) this.put(character);
    return text;
  }

  private send(text: string | null): void {
    this.arrived.push(text === null ? null : Buffer.from(text));
    this.wake();
  }

  private put(character: string): void {
    if (character === "\n") this.endLine();
    else if (this.sequence !== "" || character === ESCAPE) this.swallow(character);
    else if (character === "\r") this.column = 0;
    else if (character === "\b") this.column = Math.max(0, this.column - 1);
    else if (character === "\t")
      for (let left = TAB_WIDTH - (this.column % TAB_WIDTH); left > 0; left--) this.put(" ");
    else if (!/\p{C}/u.test(character)) {
      this.current[this.column++] = character;
      if (this.column === MAX_COLUMNS) this.endLine();
    }
  }

  private swallow(character: string): void {
    const sequence = this.sequence + character;
    const hasEnded = sequence.length > 1 && (isWhole(sequence) || sequence.length > MAX_SEQUENCE);
    this.sequence = hasEnded ? "" : sequence;
    if (sequence === `${ESCAPE}[K`) this.current.length = this.column;
  }

  private endLine(): void {
    this.finished.push(this.current.join(""));
    if (this.finished.length >= 2 * MAX_LINES) this.finished.splice(0, MAX_LINES);
    this.current = [];
    this.column = 0;
    this.sequence = "";
  }
}
