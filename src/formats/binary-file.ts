import { closeSync, constants, fstatSync, openSync, readFileSync } from "node:fs";
import { InputError } from "../base/input-error.js";

/** Far more than any transputer program, and little enough to read without harm. */
export const MAX_FILE_BYTES = 256 * 1024 * 1024;

/** The whole of an ordinary file that is not empty. */
export function readBinaryFile(path: string): Uint8Array {
  const refuse = (reason: string) => new InputError(`${path}: ${reason}`);
  let descriptor: number;
  try {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT") throw refuse("there is no such file. Check its name and folder.");
    throw refuse(`the file cannot be read (${code}). Check its name and permissions.`);
  }
  try {
    const stats = fstatSync(descriptor);
    if (stats.isDirectory()) throw refuse("this is a directory. Name a file in it.");
    if (!stats.isFile()) throw refuse("this is not an ordinary file.");
    if (stats.size === 0) throw refuse("the file is empty.");
    if (stats.size > MAX_FILE_BYTES)
      throw refuse("the file is too big to be a transputer program.");
    return readFileSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
