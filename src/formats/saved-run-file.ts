/**
 * The file that holds a snapshot or a recording: the mark, a version, a SHA-256 of the rest, and
 * then, deflated, a length, that much JSON, and the byte arrays that the JSON points into.
 */
import { createHash } from "node:crypto";
import { closeSync, fsyncSync, openSync, renameSync, rmSync, statSync } from "node:fs";
import { writeFileSync } from "node:fs";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { InputError } from "../base/input-error.js";
import { nodeFiles } from "../platform/node-platform.js";
import { MAX_FILE_BYTES, readBinaryFile } from "./binary-file.js";
import { SAVED_RUN_MARK } from "./saved-run-mark.js";
import { MEGABYTE } from "../base/size.js";

const VERSION = 1;
const VERSION_AT = SAVED_RUN_MARK.length;
const DIGEST_AT = VERSION_AT + 4;
const BODY_AT = DIGEST_AT + 32;
const MAX_BODY_BYTES = 1280 * MEGABYTE;
const MAX_JSON_BYTES = 256 * MEGABYTE;
/** Memory is mostly zeros or code, on which more effort gains little. */
const DEFLATE_LEVEL = 3;

export function damaged(path: string, reason: string): InputError {
  return new InputError(
    `${path}: this snapshot or recording is damaged: ${reason}. Copy it again, or save another.`,
  );
}

/** The file is replaced whole or not at all. `data` may hold maps, bytes and infinities. */
export function writeSavedRunFile(path: string, data: unknown): void {
  const arrays: Uint8Array[] = [];
  const json = Buffer.from(JSON.stringify(encode(data, arrays, { bytes: 0 })));
  const body = Buffer.concat([word(json.length), json, ...arrays]);
  const packed = deflateRawSync(body, { level: DEFLATE_LEVEL });
  const file = Buffer.concat([SAVED_RUN_MARK, word(VERSION), digestOf(packed), packed]);
  if (
    json.length > MAX_JSON_BYTES ||
    body.length > MAX_BODY_BYTES ||
    file.length > MAX_FILE_BYTES
  ) {
    throw new InputError(`${path}: the run is too big to save in ${MAX_FILE_BYTES / MEGABYTE}M.`);
  }
  withTemporary(path, (temporary, descriptor) => {
    writeFileSync(descriptor, file);
    fsyncSync(descriptor);
    renameSync(temporary, path);
  });
}

/** Throws now what writing would throw after the run. */
export function checkWritable(path: string): void {
  withTemporary(path, () => {});
}

export function readSavedRunFile(path: string): unknown {
  const { buffer, byteOffset, length } = readBinaryFile(nodeFiles, path);
  const file = Buffer.from(buffer, byteOffset, length);
  if (length < BODY_AT) throw damaged(path, "it is cut short");
  if (!SAVED_RUN_MARK.equals(file.subarray(0, VERSION_AT))) {
    throw damaged(path, "it does not begin as one does");
  }
  const version = file.readUInt32LE(VERSION_AT);
  if (version !== VERSION) {
    throw new InputError(
      `${path}: this snapshot or recording is damaged, or is from a later release: ` +
        `its format is ${version}, and this release reads ${VERSION}. Update t9000.`,
    );
  }
  const packed = file.subarray(BODY_AT);
  if (!digestOf(packed).equals(file.subarray(DIGEST_AT, BODY_AT))) {
    throw damaged(path, "it is cut short or altered, since its checksum is wrong");
  }
  try {
    const body = inflateRawSync(packed, { maxOutputLength: MAX_BODY_BYTES });
    const arraysAt = 4 + Math.min(body.readUInt32LE(0), MAX_JSON_BYTES);
    const arrays = new Uint8Array(body.buffer, body.byteOffset + arraysAt, body.length - arraysAt);
    return decode(JSON.parse(body.toString("utf8", 4, arraysAt)), arrays);
  } catch {
    throw damaged(path, "its contents cannot be unpacked");
  }
}

function withTemporary(path: string, use: (temporary: string, descriptor: number) => void): void {
  const temporary = `${path}.${process.pid}.tmp`;
  let descriptor: number | undefined;
  try {
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      throw new InputError(`${path}: this is not an ordinary file. Name another.`);
    }
    use(temporary, (descriptor = openSync(temporary, "wx")));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new InputError(`${path}: the file cannot be written (${code}). Check its folder.`);
  } finally {
    if (descriptor !== undefined) {
      closeSync(descriptor);
      rmSync(temporary, { force: true });
    }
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
  arrays.push(value);
  return { $bytes: [used.bytes, (used.bytes += value.length)] };
}

function decode(value: unknown, arrays: Uint8Array): unknown {
  const inner = (item: unknown): unknown => decode(item, arrays);
  if (value === null) return undefined;
  if (typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map(inner);
  if ("$infinity" in value) return value.$infinity === 1 ? Infinity : -Infinity;
  if ("$map" in value) return new Map(inner(value.$map) as [unknown, unknown][]);
  if ("$bytes" in value) return arrays.subarray(...(value.$bytes as [number, number]));
  return mapFields(value, inner);
}

function mapFields(record: object, change: (value: unknown) => unknown): object {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value)]));
}

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

function digestOf(bytes: Uint8Array): Buffer {
  return createHash("sha256").update(bytes).digest();
}
