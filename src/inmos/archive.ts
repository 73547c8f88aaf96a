/** Reads tar, gzip and zip archives in memory. No name in one is ever used as a path on the host. */
import { gunzipSync, inflateRawSync } from "node:zlib";
import { InputError } from "../base/input-error.js";

export interface Entry {
  /** With `/` between its parts. */
  readonly path: string;
  read(): Uint8Array;
}

type Expander = typeof inflateRawSync;
type Unpacker = (packed: Buffer, expand?: Expander) => Buffer;

export const ARCHIVE_NAME = /\.(tar|tgz|tar\.gz|zip)$/i;

/** The larger toolset unpacks to 9 MB. */
const MAX_UNPACKED_BYTES = 256 * 1024 * 1024;
const TAR_BLOCK = 512;
const ZIP_DIRECTORY_END = "PK\x05\x06";
const ZIP_STORED = 0;

/** One limit covers all that it unpacks, however many entries or inner archives share the bytes. */
export class ArchiveReader {
  private bytesLeft = MAX_UNPACKED_BYTES;

  read(name: string, file: Uint8Array): Entry[] {
    const bytes = Buffer.from(file);
    const entries = guarded(name, () => {
      const signature = bytes.toString("latin1", 0, 2);
      if (signature === "PK") return zipEntries(bytes, (...entry) => this.unpack(...entry));
      return tarEntries(signature === "\x1F\x8B" ? this.unpack(bytes, gunzipSync) : bytes);
    });
    return entries.map(({ path, read }) => ({
      path: path.replaceAll("\\", "/"),
      read: () => guarded(name, read),
    }));
  }

  private unpack(packed: Buffer, expand?: Expander): Buffer {
    try {
      const bytes = expand?.(packed, { maxOutputLength: this.bytesLeft }) ?? packed;
      if (bytes.length > this.bytesLeft) throw new RangeError("too big");
      this.bytesLeft -= bytes.length;
      return bytes;
    } catch (error) {
      // Too much was unpacked in finding that out for the next entry to try as well.
      if (error instanceof RangeError) this.bytesLeft = 0;
      throw error;
    }
  }
}

function guarded<Result>(name: string, read: () => Result): Result {
  try {
    return read();
  } catch {
    throw new InputError(
      `${name}: this is not a sound tar, tar.gz or zip archive that unpacks to at most 256 MB. ` +
        `Fetch it again, or unpack it and name the directory.`,
    );
  }
}

function slice(bytes: Buffer, start: number, length: number): Buffer {
  if (!(length >= 0 && start + length <= bytes.length)) throw new RangeError("past the end");
  return bytes.subarray(start, start + length);
}

function tarEntries(bytes: Buffer): Entry[] {
  const entries: Entry[] = [];
  let longName: string | undefined;
  for (let at = 0; at < bytes.length && bytes[at] !== 0;) {
    const header = slice(bytes, at, TAR_BLOCK);
    const field = (start: number, length: number) =>
      header.toString("latin1", start, start + length).split("\0")[0];
    const body = slice(bytes, at + TAR_BLOCK, parseInt(field(124, 12), 8));
    at += TAR_BLOCK * (1 + Math.ceil(body.length / TAR_BLOCK));

    const type = field(156, 1);
    if (type === "L") longName = body.toString("latin1").split("\0")[0];
    else if (type === "x") longName = /^\d+ path=(.*)$/m.exec(body.toString("latin1"))?.[1];
    else {
      const folder = field(257, 6) === "ustar" ? field(345, 155) : "";
      const path = longName ?? `${folder}/${field(0, 100)}`;
      if (type === "0" || type === "") entries.push({ path, read: () => body });
      longName = undefined;
    }
  }
  return entries;
}

function zipEntries(bytes: Buffer, unpack: Unpacker): Entry[] {
  const end = bytes.lastIndexOf(ZIP_DIRECTORY_END, undefined, "latin1");
  if (end < 0) throw new RangeError("no directory");
  let at = bytes.readUInt32LE(end + 16);
  return Array.from({ length: bytes.readUInt16LE(end + 10) }, () => {
    const header = slice(bytes, at, 46);
    const [name, extra, comment] = [28, 30, 32].map((offset) => header.readUInt16LE(offset));
    const path = slice(bytes, at + header.length, name).toString("latin1");
    at += header.length + name + extra + comment;
    const read = (): Buffer => {
      const local = header.readUInt32LE(42);
      const start = local + 30 + bytes.readUInt16LE(local + 26) + bytes.readUInt16LE(local + 28);
      const packed = slice(bytes, start, header.readUInt32LE(20));
      return unpack(packed, header.readUInt16LE(10) === ZIP_STORED ? undefined : inflateRawSync);
    };
    return { path, read };
  });
}
