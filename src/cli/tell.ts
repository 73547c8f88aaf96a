/** Where a command's words and products go. */
import { writeFileSync } from "node:fs";
import type { SystemError } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";

/** Writes to stderr. If its reader has gone, the exit status must still be the run's own. */
export function tell(text: string): void {
  process.stderr.once("error", () => {}).write(`${text}\n`);
}

/** Writes to stdout. It rejects if the reader has gone, as `head` does. */
export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    // The callback has the error too, but an event that nobody hears would end the process.
    if (process.stdout.listenerCount("error") === 0) process.stdout.on("error", () => {});
    process.stdout.write(text, (error) => (error ? reject(error) : resolve()));
  });
}

/** In place, since `-o` may name a device or a pipe. */
export function writeFile(path: string, content: Uint8Array | string): void {
  try {
    writeFileSync(path, content);
  } catch (error) {
    throw new InputError(
      `${path}: the file cannot be written (${(error as SystemError).code}). ` +
        `With -o, name a file in a folder that exists and that you may write to.`,
    );
  }
}
