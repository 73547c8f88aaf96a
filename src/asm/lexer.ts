/** Splits source text into statements. */

import { quote } from "../base/text.js";
import { hex } from "../chip/words.js";
import { fail, type SourcePlace } from "./diagnostics.js";
import { MAX_LINE_LENGTH, MAX_NAME_LENGTH } from "./limits.js";

export interface Token extends SourcePlace {
  readonly kind: "name" | "directive" | "number" | "string" | "character" | "mark";
  readonly text: string;
  /** The text in lower case, since letter case matters only inside quotes. */
  readonly key: string;
}

/** Never empty. A label and its colon make a statement of their own. */
export type Statement = readonly Token[];

const PATTERNS: readonly (readonly [Token["kind"], RegExp])[] = [
  ["name", /[a-z_][\w.]*|@[\w.]+/iy],
  ["number", /(?:#|0x)\w*|\d+(?:\.\d*)?e[+-]\d+|\d[\w.]*/iy],
  ["directive", /\.[a-z]\w*/iy],
  ["mark", /<<|>>|[<>=!]=|&&|\|\||[-+*/%&|^~!<>=(),:;$[\]]/y],
  ["string", /"(?:[^"\\]|\\.)*"/sy],
  ["character", /'(?:[^'\\]|\\.)*'/sy],
];

const SPACE_AND_COMMENT = /\s*(?:(?:--|\/\/).*)?/sy;

function endOfMatch(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : at;
}

function readToken(source: string, at: number, file: string, line: number): Token {
  const column = at + 1;
  for (const [kind, pattern] of PATTERNS) {
    const text = source.slice(at, endOfMatch(pattern, source, at));
    if (text === "") continue;
    const token = { kind, text, key: text.toLowerCase(), file, line, column };
    if (kind === "name" && text.length > MAX_NAME_LENGTH) {
      fail(token, `this name is longer than ${MAX_NAME_LENGTH} characters. Shorten it.`);
    }
    return token;
  }
  const place = { file, line, column };
  if (`"'`.includes(source[at])) fail(place, `the closing ${source[at]} is missing on this line.`);
  const point = source.codePointAt(at) ?? 0;
  fail(
    place,
    `unexpected character ${quote(String.fromCodePoint(point))} (U+${hex(point, 4).slice(1)}). ` +
      `Outside strings use plain ASCII, and start comments with '--'.`,
  );
}

export function* readStatements(source: string, file: string): Generator<Statement> {
  let line = 0;
  for (const [, text] of source.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    line++;
    if (text.length > MAX_LINE_LENGTH) {
      const message = `this line is longer than ${MAX_LINE_LENGTH} characters. Split it.`;
      fail({ file, line, column: 1 }, message);
    }
    let tokens: Token[] = [];
    let at = endOfMatch(SPACE_AND_COMMENT, text, 0);
    while (at < text.length) {
      const token = readToken(text, at, file, line);
      at = endOfMatch(SPACE_AND_COMMENT, text, at + token.text.length);
      if (token.key !== ";") tokens.push(token);
      if (token.key === ";" || (token.key === ":" && tokens.length === 2)) {
        if (tokens.length > 0) yield tokens;
        tokens = [];
      }
    }
    if (tokens.length > 0) yield tokens;
  }
}
