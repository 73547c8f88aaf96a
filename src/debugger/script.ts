/** Runs commands from a file or a pipe, with plain text for output. */

import { utf8Bytes } from "../base/bytes.js";
import { InputError } from "../base/input-error.js";
import { type Console, type OutputName, retryFlush } from "../base/console.js";
import { execute } from "./commands/table.js";
import { plain } from "./line.js";
import type { DebugSession } from "./session.js";

const NEWLINE = 10;

/** Lets the guest and the debugger share stdout, so that each line of ours stands alone. */
export class SharedConsole implements Console {
  private isMidLine = false;

  /** If `hasInput` is false the guest finds its input ended, since the commands are using it. */
  constructor(
    private readonly streams: Console,
    private readonly hasInput: boolean,
  ) {}

  get isInteractive(): boolean {
    return this.hasInput && this.streams.isInteractive;
  }

  read(): Uint8Array | undefined | null {
    return this.hasInput ? this.streams.read() : null;
  }

  setInputMode(mode: "keys" | "lines"): void {
    if (this.hasInput) this.streams.setInputMode(mode);
  }

  waitForInput(milliseconds: number): Promise<void> {
    return this.streams.waitForInput(milliseconds);
  }

  write(output: OutputName, bytes: Uint8Array): void {
    if (output === "stdout" && bytes.length > 0) this.isMidLine = bytes.at(-1) !== NEWLINE;
    this.streams.write(output, bytes);
  }

  flush(): boolean {
    return this.streams.flush();
  }

  notify(message: string): void {
    this.streams.notify(message);
  }

  writeLine(text: string): void {
    this.write("stdout", utf8Bytes(`${this.isMidLine ? "\n" : ""}${text}\n`));
  }
}

export interface Script {
  /** For messages. */
  readonly name: string;
  readonly lines: Iterable<string> | AsyncIterable<string>;
}

/** A bad command is reported and passed over. Returns how many there were. */
export async function runScript(
  session: DebugSession,
  console: SharedConsole,
  { name, lines }: Script,
): Promise<number> {
  session.print = (...printed) => printed.forEach((line) => console.writeLine(plain(line)));
  let [number, failures] = [0, 0];
  if (session.isOver) return 0;
  for await (const line of lines) {
    number++;
    try {
      await execute(session, line);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failures++;
      console.notify(plain(`${name}:${number}: ${error.message}`));
    }
    await retryFlush(
      () => console.flush(),
      session.platform.clock,
      () => session.isOver,
    );
    if (session.isOver) break;
  }
  return failures;
}
