/** Whole files, with errors that are fit for the user. */
import { type FileSystem, isSystemError, type SystemError } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";

/** Far more than any transputer program, and little enough to read without harm. */
export const MAX_FILE_BYTES = 256 * 1024 * 1024;

/** The whole of an ordinary file that is not empty. */
export function readBinaryFile(files: FileSystem, path: string): Uint8Array {
  const refuse = (reason: string) => new InputError(`${path}: ${reason}`);
  const { kind = "file", size = 0 } = files.stat(path) ?? {};
  if (kind === "directory") throw refuse("this is a directory. Name a file in it.");
  if (kind !== "file") throw refuse("this is not an ordinary file.");
  if (size > MAX_FILE_BYTES) throw refuse("the file is too big to be a transputer program.");
  let bytes: Uint8Array;
  try {
    bytes = files.read(path);
  } catch (error) {
    const { code } = error as SystemError;
    if (code === "ENOENT") throw refuse("there is no such file. Check its name and folder.");
    throw refuse(`the file cannot be read (${code}). Check its name and permissions.`);
  }
  if (bytes.length === 0) throw refuse("the file is empty.");
  return bytes;
}

/** The file is replaced whole or not at all. */
export function writeBinaryFile(files: FileSystem, path: string, bytes: Uint8Array): void {
  writing(files, path, () => files.write(path, bytes));
}

/** Throws now what writing would throw after the run. */
export function checkWritable(files: FileSystem, path: string): void {
  writing(files, path, () => files.checkWritable(path));
}

function writing(files: FileSystem, path: string, write: () => void): void {
  if ((files.stat(path)?.kind ?? "file") !== "file") {
    throw new InputError(`${path}: this is not an ordinary file. Name another.`);
  }
  try {
    write();
  } catch (error) {
    if (!isSystemError(error)) throw error;
    throw new InputError(`${path}: the file cannot be written (${error.code}). Check its folder.`);
  }
}
