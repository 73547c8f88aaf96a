/** The values of numbers and quoted text. */

import { utf8Bytes } from "../base/bytes.js";
import { quote } from "../base/text.js";
import { fail } from "./diagnostics.js";
import type { Token } from "./lexer.js";

const ESCAPES = new Map(
  Object.entries({ n: 10, r: 13, t: 9, e: 27, 0: 0, "\\": 92, '"': 34, "'": 39 }),
);

export function integerValue(token: Token): number {
  const digits = token.key.replaceAll("_", "").replace("#", "0x");
  if (!/^(\d+|0x[\da-f]+|0b[01]+)$/.test(digits)) {
    fail(token, `${quote(token.text)} is not an integer. Write one as 42, #2A, 0x2A or 0b101010.`);
  }
  const value = Number(digits);
  if (value > 0xffffffff) fail(token, `${quote(token.text)} does not fit in 32 bits.`);
  return value | 0;
}

/** Text is UTF-8, apart from `\xNN`, which is any one byte. */
export function stringBytes(token: Token): number[] {
  const parts = token.text.slice(1, -1).matchAll(/\\x([\da-fA-F]{2})|\\(.)|[^\\]+/gs);
  return [...parts].flatMap(({ 0: text, 1: byte, 2: letter, index }) => {
    if (byte) return parseInt(byte, 16);
    if (!letter) return [...utf8Bytes(text)];
    return (
      ESCAPES.get(letter) ??
      fail(
        { ...token, column: token.column + index + 1 },
        `unknown escape ${quote(text)}. Use \\n, \\r, \\t, \\e, \\0, \\\\, \\", \\' or \\xNN.`,
      )
    );
  });
}

export function stringText(token: Token): string {
  return new TextDecoder().decode(Uint8Array.from(stringBytes(token)));
}

export function characterValue(token: Token): number {
  const bytes = stringBytes(token);
  if (bytes.length === 1) return bytes[0];
  fail(token, `single quotes hold one byte, not ${bytes.length}. Put a string in double quotes.`);
}

const DECIMAL = /^(\d+)(?:\.(\d*))?(?:e([+-]?\d+))?$/;

/**
 * Rounding to a double and then to a single goes wrong when the double lies half way between two
 * singles but the decimal number does not. Exact arithmetic then picks the side.
 */
function nearestSingle(double: number, [, whole, fraction = "", power = "0"]: string[]): number {
  const below = Math.fround(double * (1 - Number.EPSILON));
  const above = Math.fround(double * (1 + Number.EPSILON));
  if (below === above) return below;
  const exponent = BigInt(Number(power) - fraction.length);
  const scale = 150; // makes every single, and every half-way point, an integer
  const middle = BigInt((below + Math.min(above, 2 ** 128)) * 2 ** (scale - 1));
  const digits = BigInt(whole + fraction) << BigInt(scale);
  const excess =
    exponent < 0 ? digits - middle * 10n ** -exponent : digits * 10n ** exponent - middle;
  return excess < 0 ? below : excess > 0 ? above : Math.fround(double);
}

/** The nearest IEEE 754 number of 4 or 8 bytes to an unsigned decimal, `inf` or `nan`. */
export function realValue(token: Token, width: number): number {
  if (token.key === "inf") return Infinity;
  if (token.key === "nan") return NaN;
  const parts = DECIMAL.exec(token.key);
  if (!parts) {
    fail(token, `${quote(token.text)} is not a real number. Write one as 1.5, 2e-3, inf or nan.`);
  }
  const value = width === 4 ? nearestSingle(Number(token.key), parts) : Number(token.key);
  if (value === Infinity) fail(token, `${quote(token.text)} is too large for ${width * 8} bits.`);
  return value;
}
