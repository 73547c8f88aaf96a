/** Decompresses with fflate's streams, since its one-call functions cannot stop at a limit. */
import { FlateErrorCode, type FlateError, Gunzip, gzipSync, Inflate } from "fflate";
import { concatBytes, lastIndexOfBytes, viewOf } from "../base/bytes.js";
import { loadZlib } from "./packages.js";

/** A step can unpack to a thousand times as much before the limit is checked. */
const STEP_BYTES = 16 * 1024;
/** The checksum and the length. */
const GZIP_TRAILER_BYTES = 8;

/** Throws a RangeError if the result would be longer than `mostBytes`. */
export function inflate(packed: Uint8Array, mostBytes: number): Uint8Array {
  const zlib = loadZlib();
  if (zlib) return zlib.inflateRawSync(packed, { maxOutputLength: mostBytes || 1 });
  const chunks: Uint8Array[] = [];
  feed(new Inflate(), packed, chunks, mostBytes);
  return concatBytes(chunks);
}

/** The same, for a gzip file. */
export function gunzip(packed: Uint8Array, mostBytes: number): Uint8Array {
  try {
    const bytes = loadZlib()?.gunzipSync(packed, { maxOutputLength: mostBytes || 1 });
    if (bytes) return bytes;
  } catch (error) {
    // zlib takes any padding but zeros for damage, so fflate has the last word.
    if (error instanceof RangeError) throw error;
  }
  const chunks: Uint8Array[] = [];
  const stream = new Gunzip();
  /** Where each member begins, in the file and among the chunks. */
  const members = [{ offset: 0, chunk: 0 }];
  stream.onmember = (offset) => members.push({ offset, chunk: chunks.length });
  try {
    feed(stream, packed, chunks, mostBytes);
  } catch (error) {
    // Tapes and modems padded a file after its end.
    if ((error as FlateError).code !== FlateErrorCode.InvalidHeader) throw error;
  }
  const parts = members.map(({ offset, chunk }, index) => {
    const next = members.at(index + 1);
    const bytes = concatBytes(chunks.slice(chunk, next?.chunk));
    const member = packed.subarray(offset, next?.offset);
    if (lastIndexOfBytes(member, gzipTrailer(bytes)) < 0) throw new Error("wrong checksum");
    return bytes;
  });
  return parts.length === 1 ? parts[0] : concatBytes(parts);
}

/** fflate writes checksums, but neither checks them nor exports its function. */
function gzipTrailer(bytes: Uint8Array): Uint8Array {
  return gzipSync(bytes, { level: 0 }).subarray(-GZIP_TRAILER_BYTES);
}

export function crc32(bytes: Uint8Array): number {
  return viewOf(gzipTrailer(bytes)).getUint32(0, true);
}

function feed(
  stream: Inflate | Gunzip,
  packed: Uint8Array,
  chunks: Uint8Array[],
  mostBytes: number,
): void {
  let length = 0;
  stream.ondata = (chunk) => {
    length += chunk.length;
    if (length > mostBytes) throw new RangeError("too big");
    chunks.push(chunk);
  };
  for (let at = 0; at < packed.length; at += STEP_BYTES) {
    stream.push(packed.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= packed.length);
  }
}
