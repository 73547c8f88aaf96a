/** The lines of a listing or of NDL. */
import { type Place, refuse } from "../../base/input-error.js";

const MOST_LINES = 500_000;
export const LONGEST_LINE = 4096;
const TAB_COLUMNS = 8;

/** Not blank, and with single spaces between its words. */
export interface ListingLine {
  readonly text: string;
  readonly indent: number;
  readonly place: Place;
}

export function linesOf(path: string, text: string): ListingLine[] {
  const all = text.split("\n", MOST_LINES + 1);
  if (all.length > MOST_LINES) refuse(path, `a description may have at most ${MOST_LINES} lines.`);
  return all.flatMap((written, index): ListingLine[] => {
    const start = written.search(/\S/);
    if (start < 0) return [];
    const indent = written.slice(0, start).replaceAll("\t", " ".repeat(TAB_COLUMNS)).length;
    return [{ text: written.trim().replace(/\s+/g, " "), indent, place: `${path}:${index + 1}` }];
  });
}

export function checkLineLengths(lines: readonly ListingLine[]): void {
  const long = lines.find((line) => line.text.length > LONGEST_LINE);
  if (long) refuse(long.place, `a line may hold at most ${LONGEST_LINE} characters.`);
}
