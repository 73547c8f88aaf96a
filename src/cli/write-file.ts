import { writeFileSync } from "node:fs";
import type { SystemError } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";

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
