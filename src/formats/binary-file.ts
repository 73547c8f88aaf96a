/** Whole files, with errors that are fit for the user. */
import { type FileSystem, isSystemError, type SystemError } from "../base/file-system.js";
import { refuse } from "../base/input-error.js";
import { adviceFor, cannotWrite } from "../base/system-errors.js";

/** Far more than any transputer program, and little enough to read without harm. */
export const MAX_FILE_BYTES = 256 * 1024 * 1024;

/** The whole of an ordinary file that is not empty. */
export function readBinaryFile(files: FileSystem, path: string): Uint8Array {
  const { kind = "file", size = 0 } = files.stat(path) ?? {};
  if (kind === "directory") refuse(path, "this is a directory. Name a file in it.");
  if (kind !== "file") refuse(path, "this is not an ordinary file.");
  if (size > MAX_FILE_BYTES) refuse(path, "the file is too big to be a transputer program.");
  let bytes: Uint8Array;
  try {
    bytes = files.read(path);
  } catch (error) {
    const { code } = error as SystemError;
    if (code === "ENOENT") refuse(path, "there is no such file. Check its name and folder.");
    const advice = adviceFor(code) ?? "Check its name and permissions.";
    refuse(path, `the file cannot be read (${code}). ${advice}`);
  }
  if (bytes.length === 0) refuse(path, "the file is empty.");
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
    refuse(path, "this is not an ordinary file. Name another.");
  }
  try {
    write();
  } catch (error) {
    if (!isSystemError(error)) throw error;
    refuse(path, cannotWrite("the file", error.code));
  }
}
