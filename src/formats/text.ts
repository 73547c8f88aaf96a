/** Turns the bytes of a text file into a string, however an editor of any age saved it. */

import { latin1Text } from "../base/bytes.js";

/** What Windows puts at #80 to #9F, where Latin-1 has control codes that no text uses. */
const WINDOWS_EXTRAS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";

const DOS_END_OF_FILE = "\x1A";
const SAMPLE_BYTES = 1024;

/** Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character. */
function wideEncoding(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0];
  sample.forEach((byte, index) => (zeros[index & 1] += Number(byte === 0)));
  const [even, odd] = zeros;
  if (Math.abs(even - odd) <= sample.length / 8) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

function decodeCharacters(bytes: Uint8Array): string {
  const wide = wideEncoding(bytes);
  // DOS's `copy` ends even UTF-16 with a Ctrl-Z of one byte.
  const hasOddEnd = bytes.length % 2 === 1 && bytes.at(-1) === DOS_END_OF_FILE.charCodeAt(0);
  if (wide) return new TextDecoder(wide).decode(hasOddEnd ? bytes.subarray(0, -1) : bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return latin1Text(bytes)
      .replace(/^\xEF\xBB\xBF/, "")
      .replace(/[\x80-\x9F]/g, (control) => WINDOWS_EXTRAS[control.charCodeAt(0) - 0x80]);
  }
}

/**
 * Reads UTF-8 or UTF-16, with or without a byte-order mark, and otherwise Latin-1. In the result,
 * every line ends in LF alone.
 */
export function decodeText(bytes: Uint8Array): string {
  const text = decodeCharacters(bytes);
  // An editor may have added a line end after the mark.
  const { length } = text.trimEnd();
  let end = text[length - 1] === DOS_END_OF_FILE ? length : text.length;
  while (text[end - 1] === DOS_END_OF_FILE) end--;
  return text.slice(0, end).replace(/\r\r?\n|\r/g, "\n");
}
