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
  const zlib = loadZlib();
  if (zlib) return zlib.gunzipSync(packed, { maxOutputLength: mostBytes || 1 });
  const chunks: Uint8Array[] = [];
  const stream = new Gunzip();
  let members = 1;
  stream.onmember = () => members++;
  try {
    feed(stream, packed, chunks, mostBytes);
  } catch (error) {
    // Tapes and modems padded a file after its end.
    if ((error as FlateError).code !== FlateErrorCode.InvalidHeader) throw error;
  }
  const bytes = concatBytes(chunks);
  const isSound = members > 1 || lastIndexOfBytes(packed, gzipTrailer(bytes)) >= 0;
  if (!isSound) throw new Error("wrong checksum");
  return bytes;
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
