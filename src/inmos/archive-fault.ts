/** What the readers of archives share. */

export interface ToolsetFile {
  /** With `/` between its parts. */
  readonly path: string;
  read(): Uint8Array;
}

/** Its message says what is wrong and what to do, and the archive's name is put before it. */
export class ArchiveFault extends Error {}

export const UNPACK_IT = "Unpack it with another program, and name the directory.";

export function damaged(reason: string): ArchiveFault {
  return new ArchiveFault(`the archive is damaged: ${reason}. Fetch it again.`);
}

export function truncated(): ArchiveFault {
  return new ArchiveFault("the archive is truncated. Fetch it again.");
}

export function slice(bytes: Uint8Array, start: number, length: number): Uint8Array {
  if (!(start >= 0 && length >= 0 && start + length <= bytes.length)) throw truncated();
  return bytes.subarray(start, start + length);
}
