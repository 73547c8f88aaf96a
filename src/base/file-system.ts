/**
 * Files, on a disk or in memory. Unless a method says otherwise, it fails with a `SystemError`.
 * A name may hold any bytes, in the way of `byte-text.ts`.
 */

import type { Paths } from "./paths.js";

export interface FileSystem {
  readonly paths: Paths;
  /** Holds the emulator's own `boards` and `programs/include`. */
  readonly packageFolder: string;

  /** Follows symbolic links. Undefined if nothing can be found there, for whatever reason. */
  stat(path: string): FileStatus | undefined;
  /** The same, but of a link itself. */
  lstat(path: string): FileStatus | undefined;
  /** The names in a directory, sorted. Empty if it cannot be read. */
  list(directory: string): string[];
  /** An absolute path that holds no link. */
  realPath(path: string): string;
  readLink(path: string): string;

  read(path: string): Uint8Array;
  /** The file is replaced whole or not at all. */
  write(path: string, bytes: Uint8Array): void;
  /** Fails as `write` would, and changes nothing. */
  checkWritable(path: string): void;
  /** Undefined unless it is an ordinary file. It does not follow a link, or wait for a pipe. */
  open(path: string, mode: OpenMode): FileHandle | undefined;
  remove(path: string): void;
  rename(from: string, to: string): void;
}

export interface FileStatus {
  readonly kind: "file" | "directory" | "link" | "other";
  readonly size: number;
}

export interface OpenMode {
  readonly reads?: boolean;
  readonly writes?: boolean;
  /** Every write goes to the end, whatever position it names. */
  readonly appends?: boolean;
  readonly creates?: boolean;
  readonly truncates?: boolean;
}

export interface FileHandle {
  size(): number;
  /** Gives the number of bytes read, which is 0 at the end. */
  read(into: Uint8Array, position: number): number;
  write(bytes: Uint8Array, position: number): void;
  truncate(size: number): void;
  close(): void;
}

/** An error from the operating system, in the form that Node gives it. */
export interface SystemError extends Error {
  /** Such as `ENOENT`. */
  readonly code: string;
  readonly errno: number;
  readonly syscall: string;
}

export function isSystemError(error: unknown): error is SystemError {
  return error instanceof Error && "syscall" in error;
}

export function isFile(files: FileSystem, path: string): boolean {
  return files.stat(path)?.kind === "file";
}
