/** Names of files are bytes. Node would put U+FFFD for each that is not UTF-8, and so confuse them. */
import { readlinkSync, realpathSync } from "node:fs";
import { bytesOfText, hasEscapedBytes, textOfBytes } from "../base/byte-text.js";

/** A name as `node:fs` must be given it. */
export function hostPath(path: string): string | Buffer {
  return hasEscapedBytes(path) ? Buffer.from(bytesOfText(path)) : path;
}

export function realPath(path: string): string {
  return textOfBytes(realpathSync.native(hostPath(path), "buffer"));
}

export function readLink(path: string): string {
  return textOfBytes(readlinkSync(hostPath(path), "buffer"));
}
