/** Tells source files by their names. It is apart so that a command can ask without loading more. */

import { extname } from "../base/paths.js";

export type Language = "occam" | "C";

export const EXTENSIONS: Record<Language, string> = { occam: ".occ", C: ".c" };

export function languageOf(path: string): Language | undefined {
  const extension = extname(path).toLowerCase();
  return (["occam", "C"] as const).find((language) => EXTENSIONS[language] === extension);
}

export function isSource(path: string): boolean {
  return languageOf(path) !== undefined;
}
