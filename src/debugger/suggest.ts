/** Finds what a mistyped word was meant to be. */

import { suggest as nearest } from "../base/suggest.js";

/** As the assembler does, but in the debugger's quotes, since single ones are part of a name here. */
export function suggest(word: string, words: Iterable<string>, otherwise: string): string {
  return nearest(word, words, "").replaceAll("'", '"') || otherwise;
}
