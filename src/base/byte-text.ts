/**
 * File names, arguments and variables are bytes, and need not be UTF-8. As in Python, a byte that is
 * no part of a UTF-8 character is held in a string as a lone surrogate, U+DC80 to U+DCFF. So any
 * bytes make a string of their own, and come back from it unchanged.
 */

import { concatBytes, utf8Bytes, utf8Text } from "./bytes.js";

const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;
/** What a decoder puts for bytes that are not UTF-8. */
export const REPLACEMENT_CHARACTER = "\ufffd";
const MAX_CHARACTER_BYTES = 4;

export function hasEscapedBytes(text: string): boolean {
  return ESCAPED_BYTE.test(text);
}

export function textOfBytes(bytes: Uint8Array): string {
  const decoded = utf8Text(bytes);
  if (!decoded.includes(REPLACEMENT_CHARACTER)) return decoded;
  let text = "";
  for (let at = 0; at < bytes.length;) {
    const [character] = utf8Text(bytes.subarray(at, at + MAX_CHARACTER_BYTES));
    const encoded = utf8Bytes(character);
    const isSound = encoded.every((byte, index) => byte === bytes[at + index]);
    text += isSound ? character : String.fromCharCode(ESCAPE_BASE + bytes[at]);
    at += isSound ? encoded.length : 1;
  }
  return text;
}

export function bytesOfText(text: string): Uint8Array {
  const pieces = text.split(ESCAPED_BYTE);
  return concatBytes(
    pieces.map((piece, index) =>
      index % 2 === 0 ? utf8Bytes(piece) : [piece.charCodeAt(0) - ESCAPE_BASE],
    ),
  );
}
