/** Files, on a disk or in memory. */

export interface FileSystem {
  read(path: string): Uint8Array;
}
