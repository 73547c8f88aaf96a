/** Joining and comparing bytes, and turning them into text and back. */

const ENCODER = new TextEncoder();
const DECODER = new TextDecoder("utf-8", { ignoreBOM: true });
/** Far fewer than the arguments that a call may have. */
const CHARACTERS_PER_CALL = 8192;
const POOL_BYTES = 8192;

let pool = new ArrayBuffer(0);
let poolUsed = 0;

/** Zeros. Short arrays share a buffer, which is several times quicker than making one for each. */
export function allocateBytes(length: number): Uint8Array {
  if (length > POOL_BYTES / 2) return new Uint8Array(length);
  if (poolUsed + length > pool.byteLength) {
    pool = new ArrayBuffer(POOL_BYTES);
    poolUsed = 0;
  }
  const bytes = new Uint8Array(pool, poolUsed, length);
  poolUsed += length;
  return bytes;
}

export function concatBytes(parts: readonly ArrayLike<number>[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let end = 0;
  for (const part of parts) {
    joined.set(part, end);
    end += part.length;
  }
  return joined;
}

/** With nothing before them, the new bytes are not copied. */
export function appendBytes(held: Uint8Array, more: Uint8Array): Uint8Array {
  return held.length === 0 ? more : concatBytes([held, more]);
}

export function equalBytes(one: Uint8Array, other: Uint8Array): boolean {
  if (one.length !== other.length) return false;
  for (let index = 0; index < one.length; index++) {
    if (one[index] !== other[index]) return false;
  }
  return true;
}

export function holdsAt(bytes: ArrayLike<number>, at: number, part: readonly number[]): boolean {
  return part.every((byte, index) => bytes[at + index] === byte);
}

/** −1 if `part` is not there. */
export function lastIndexOfBytes(bytes: Uint8Array, part: Uint8Array): number {
  const wanted = [...part];
  return bytes.findLastIndex((byte, at) => byte === part[0] && holdsAt(bytes, at, wanted));
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function utf8Bytes(text: string): Uint8Array {
  return ENCODER.encode(text);
}

export function utf8Text(bytes: Uint8Array): string {
  return DECODER.decode(bytes);
}

export function latin1Bytes(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

/** A character for each byte. TextDecoder's "latin1" is really Windows-1252. */
export function latin1Text(bytes: Uint8Array): string {
  let text = "";
  for (let start = 0; start < bytes.length; start += CHARACTERS_PER_CALL) {
    text += String.fromCharCode(...bytes.subarray(start, start + CHARACTERS_PER_CALL));
  }
  return text;
}
