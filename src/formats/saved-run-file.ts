/**
 * The file that holds a snapshot or a recording: the mark, the number of its format, a SHA-256 of
 * the rest, and then, deflated, a length, that much JSON, and the bytes that the JSON points into.
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { deflateSync } from "fflate";
import { concatBytes, equalBytes, utf8Bytes, utf8Text, viewOf } from "../base/bytes.js";
import type { FileSystem } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { littleEndian } from "../base/lists.js";
import { MEGABYTE } from "../base/size.js";
import { MAX_FILE_BYTES, readBinaryFile, writeBinaryFile } from "./binary-file.js";
import { refuseKind } from "./file-kinds.js";
import { inflate } from "./inflate.js";
import { isSavedRun, SAVED_RUN_MARK } from "./saved-run-mark.js";

export const LATEST_FORMAT = 2;

const FORMAT_AT = SAVED_RUN_MARK.length;
const DIGEST_AT = FORMAT_AT + 4;
const BODY_AT = DIGEST_AT + 32;
const MAX_BODY_BYTES = 1280 * MEGABYTE;
const MAX_JSON_BYTES = 256 * MEGABYTE;
/** Memory is mostly zeros or code, on which more effort gains little. */
const DEFLATE_LEVEL = 3;

export interface SavedRunFile {
  readonly format: number;
  /** Plain data, which may hold bytes, infinities and `undefined`. */
  readonly data: unknown;
}

export function damaged(path: string, reason: string): InputError {
  return new InputError(
    `${path}: this snapshot or recording is damaged: ${reason}. Copy it again, or save another.`,
  );
}

/** The file is replaced whole or not at all. */
export function writeSavedRunFile(files: FileSystem, path: string, saved: SavedRunFile): void {
  const tooBig = `${path}: the run is too big to save in ${MAX_FILE_BYTES / MEGABYTE}M.`;
  const arrays: Uint8Array[] = [];
  const used = { bytes: 0 };
  const json = utf8Bytes(JSON.stringify(encode(saved.data, arrays, used)));
  if (json.length > MAX_JSON_BYTES || 4 + json.length + used.bytes > MAX_BODY_BYTES) {
    throw new InputError(tooBig);
  }
  const body = concatBytes([littleEndian(json.length, 4), json, ...arrays]);
  const packed = deflateSync(body, { level: DEFLATE_LEVEL });
  const file = concatBytes([SAVED_RUN_MARK, littleEndian(saved.format, 4), sha256(packed), packed]);
  if (file.length > MAX_FILE_BYTES) throw new InputError(tooBig);
  writeBinaryFile(files, path, file);
}

export function readSavedRunFile(files: FileSystem, path: string): SavedRunFile {
  const file = readBinaryFile(files, path);
  if (!isSavedRun(path, file)) {
    refuseKind(path, file, "a recording", "Name a file that a run has recorded.");
  }
  if (file.length < BODY_AT) throw damaged(path, "it is cut short");
  if (!equalBytes(SAVED_RUN_MARK, file.subarray(0, FORMAT_AT))) {
    throw damaged(path, "it does not begin as one does");
  }
  const format = viewOf(file).getUint32(FORMAT_AT, true);
  if (format < 1 || format > LATEST_FORMAT) {
    throw new InputError(
      `${path}: this snapshot or recording is damaged, or is from a later release: ` +
        `its format is ${format}, and this release reads up to ${LATEST_FORMAT}. Update t9000.`,
    );
  }
  const packed = file.subarray(BODY_AT);
  if (!equalBytes(sha256(packed), file.subarray(DIGEST_AT, BODY_AT))) {
    throw damaged(path, "it is cut short or altered, since its checksum is wrong");
  }
  try {
    const body = inflate(packed, MAX_BODY_BYTES);
    const arraysAt = 4 + Math.min(viewOf(body).getUint32(0, true), MAX_JSON_BYTES);
    const json: unknown = JSON.parse(utf8Text(body.subarray(4, arraysAt)));
    return { format, data: decode(json, body.subarray(arraysAt), { bytes: 0 }) };
  } catch {
    throw damaged(path, "its contents cannot be unpacked");
  }
}

/** What JSON lacks becomes a record with one field, whose name begins with `$`. */
function encode(value: unknown, arrays: Uint8Array[], used: { bytes: number }): unknown {
  const inner = (item: unknown): unknown => encode(item, arrays, used);
  if (value === undefined) return null;
  if (typeof value === "number" && !Number.isFinite(value)) return { $infinity: Math.sign(value) };
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return Array.from(value, inner);
  if (value instanceof Map) return { $map: [...value].map(inner) };
  if (!(value instanceof Uint8Array)) return mapFields(value, inner);
  const start = used.bytes;
  arrays.push(value);
  used.bytes += value.length;
  return { $bytes: [start, used.bytes] };
}

/** Each run of bytes follows the last, so that a small file cannot name the same ones for ever. */
function decode(value: unknown, arrays: Uint8Array, used: { bytes: number }): unknown {
  const inner = (item: unknown): unknown => decode(item, arrays, used);
  if (value === null) return undefined;
  if (typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map(inner);
  if ("$infinity" in value) return value.$infinity === 1 ? Infinity : -Infinity;
  if ("$map" in value) return new Map(inner(value.$map) as [unknown, unknown][]);
  if (!("$bytes" in value)) return mapFields(value, inner);
  const [start, end] = value.$bytes as [number, number];
  if (start !== used.bytes || !(end >= start && end <= arrays.length)) {
    throw new RangeError("Its bytes are out of order.");
  }
  used.bytes = end;
  return arrays.subarray(start, end);
}

function mapFields(record: object, change: (value: unknown) => unknown): object {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value)]));
}
