/** Reads tar, gzip and zip archives in memory. No name in one is ever used as a path on the host. */
import { latin1Text } from "../base/bytes.js";
import { refuse } from "../base/input-error.js";
import { kindOfFile } from "../formats/file-kinds.js";
import { gunzip } from "../formats/inflate.js";
import { ArchiveFault, type ToolsetFile, UNPACK_IT } from "./archive-fault.js";
import { isTar, tarEntries } from "./tar.js";
import { isZip, type Unpacker, zipEntries } from "./zip.js";

export const ARCHIVE_NAME = /\.(tar|tgz|tar\.(gz|z|bz2|xz|zst)|zip|7z|rar|lzh)$/i;

/** The larger toolset unpacks to 9 MB. */
const MAX_UNPACKED_BYTES = 256 * 1024 * 1024;
const GZIP_SIGNATURE = "\x1F\x8B";

/** One limit covers all that it unpacks, however many entries or inner archives share the bytes. */
export class ArchiveReader {
  private bytesLeft = MAX_UNPACKED_BYTES;

  read(name: string, bytes: Uint8Array): ToolsetFile[] {
    return guarded(name, () => this.entries(name, bytes)).map(({ path, read }) => ({
      path: path.replaceAll("\\", "/"),
      read: () => guarded(name, read),
    }));
  }

  private entries(name: string, file: Uint8Array): ToolsetFile[] {
    const isGzip = latin1Text(file.subarray(0, 2)) === GZIP_SIGNATURE;
    const bytes = isGzip ? this.unpack(file, gunzip) : file;
    if (!bytes) {
      throw new ArchiveFault(
        "the archive is damaged or truncated: it does not match its CRC. Fetch it again.",
      );
    }
    if (isTar(bytes)) return tarEntries(bytes);
    if (isZip(bytes)) return zipEntries(bytes, this.unpack);
    const { what = "binary data" } = kindOfFile(name, bytes) ?? {};
    const cure = what.includes("archive")
      ? UNPACK_IT
      : "Name the directory or the archive that holds the whole toolset.";
    const packing = isGzip ? " in a gzip file" : "";
    throw new ArchiveFault(
      `this is ${what}${packing}, not a sound tar, tar.gz or zip archive. ${cure}`,
    );
  }

  private readonly unpack: Unpacker = (packed, expand) => {
    try {
      const bytes = expand?.(packed, this.bytesLeft) ?? packed;
      if (bytes.length > this.bytesLeft) throw new RangeError("too big");
      this.bytesLeft -= bytes.length;
      return bytes;
    } catch (error) {
      if (!(error instanceof RangeError)) return undefined;
      // Too much was unpacked in finding that out for the next entry to try as well.
      this.bytesLeft = 0;
      throw new ArchiveFault(
        `only an archive that unpacks to at most 256 MB is read. ${UNPACK_IT}`,
      );
    }
  };
}

function guarded<Result>(name: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (error instanceof ArchiveFault) refuse(name, error.message);
    throw error;
  }
}
