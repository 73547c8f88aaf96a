/** A command's own text. It may hold names from files, so control characters are escaped. */
import { printableLines } from "../base/text.js";
import { drainOutput, flushOutput, STANDARD_OUTPUTS } from "../platform/process-output.js";

const { stdout, stderr } = STANDARD_OUTPUTS;

/** Writes a line to stderr. */
export function tell(text: string): void {
  stderr.write(Buffer.from(`${printableLines(text)}\n`));
  flushOutput();
}

/** Writes to stdout. If that fails, it is reported when the command ends. */
export function print(text: string): void {
  stdout.write(Buffer.from(printableLines(text)));
  flushOutput();
}

/** Waits for what has been printed. It rejects if some was lost, or the reader has gone. */
export async function printed(): Promise<void> {
  await drainOutput();
  stdout.check();
}
