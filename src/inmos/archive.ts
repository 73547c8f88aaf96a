/** Reads tar, gzip and zip archives in memory. No name in one is ever used as a path on the host. */
import { lastIndexOfBytes, latin1Bytes, latin1Text, viewOf } from "../base/bytes.js";
import { InputError } from "../base/input-error.js";
import { gunzip, inflate } from "../formats/inflate.js";

export interface ToolsetFile {
  /** With `/` between its parts. */
  readonly path: string;
  read(): Uint8Array;
}

type Decompressor = typeof inflate;
type Unpacker = (packed: Uint8Array, expand?: Decompressor) => Uint8Array;

export const ARCHIVE_NAME = /\.(tar|tgz|tar\.gz|zip)$/i;

/** The larger toolset unpacks to 9 MB. */
const MAX_UNPACKED_BYTES = 256 * 1024 * 1024;
const TAR_BLOCK = 512;
const ZIP_DIRECTORY_END = latin1Bytes("PK\x05\x06");
const ZIP_STORED = 0;

/** One limit covers all that it unpacks, however many entries or inner archives share the bytes. */
export class ArchiveReader {
  private bytesLeft = MAX_UNPACKED_BYTES;

  read(name: string, bytes: Uint8Array): ToolsetFile[] {
    const entries = guarded(name, () => {
      const signature = latin1Text(bytes.subarray(0, 2));
      if (signature === "PK") return zipEntries(bytes, (...entry) => this.unpack(...entry));
      return tarEntries(signature === "\x1F\x8B" ? this.unpack(bytes, gunzip) : bytes);
    });
    return entries.map(({ path, read }) => ({
      path: path.replaceAll("\\", "/"),
      read: () => guarded(name, read),
    }));
  }

  private unpack(packed: Uint8Array, expand?: Decompressor): Uint8Array {
    try {
      const bytes = expand?.(packed, this.bytesLeft) ?? packed;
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

function slice(bytes: Uint8Array, start: number, length: number): Uint8Array {
  if (!(length >= 0 && start + length <= bytes.length)) throw new RangeError("past the end");
  return bytes.subarray(start, start + length);
}

function tarEntries(bytes: Uint8Array): ToolsetFile[] {
  const entries: ToolsetFile[] = [];
  let longName: string | undefined;
  for (let at = 0; at < bytes.length && bytes[at] !== 0;) {
    const header = slice(bytes, at, TAR_BLOCK);
    const field = (start: number, length: number) =>
      latin1Text(header.subarray(start, start + length)).split("\0")[0];
    const body = slice(bytes, at + TAR_BLOCK, parseInt(field(124, 12), 8));
    at += TAR_BLOCK * (1 + Math.ceil(body.length / TAR_BLOCK));

    const type = field(156, 1);
    if (type === "L") longName = latin1Text(body).split("\0")[0];
    else if (type === "x") longName = /^\d+ path=(.*)$/m.exec(latin1Text(body))?.[1];
    else {
      const folder = field(257, 6) === "ustar" ? field(345, 155) : "";
      const path = longName ?? `${folder}/${field(0, 100)}`;
      if (type === "0" || type === "") entries.push({ path, read: () => body });
      longName = undefined;
    }
  }
  return entries;
}

function zipEntries(bytes: Uint8Array, unpack: Unpacker): ToolsetFile[] {
  const end = lastIndexOfBytes(bytes, ZIP_DIRECTORY_END);
  const file = viewOf(bytes);
  if (end < 0) throw new RangeError("no directory");
  let at = file.getUint32(end + 16, true);
  return Array.from({ length: file.getUint16(end + 10, true) }, () => {
    const header = viewOf(slice(bytes, at, 46));
    const [name, extra, comment] = [28, 30, 32].map((offset) => header.getUint16(offset, true));
    const path = latin1Text(slice(bytes, at + header.byteLength, name));
    at += header.byteLength + name + extra + comment;
    const read = (): Uint8Array => {
      const local = header.getUint32(42, true);
      const skipped = file.getUint16(local + 26, true) + file.getUint16(local + 28, true);
      const packed = slice(bytes, local + 30 + skipped, header.getUint32(20, true));
      return unpack(packed, header.getUint16(10, true) === ZIP_STORED ? undefined : inflate);
    };
    return { path, read };
  });
}
