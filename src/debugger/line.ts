/** What commands print and panes show: text, with parts that a screen may set off. */

import { padCells } from "../base/table.js";
import { printable } from "../base/text.js";

export type Tone = "dim" | "name" | "current" | "changed" | "good" | "bad" | "key" | "cursor";

export interface Span {
  readonly text: string;
  readonly tone?: Tone;
}

export type Line = string | readonly (string | Span)[];

export function toned(tone: Tone | undefined, text: string): Span {
  return { text, tone };
}

/** Nothing in the result can move the cursor or change the terminal. */
export function spansOf(line: Line): Span[] {
  return (typeof line === "string" ? [line] : line).map((part) =>
    typeof part === "string" ? { text: printable(part) } : toned(part.tone, printable(part.text)),
  );
}

export function plain(line: Line): string {
  const texts = spansOf(line).map(({ text }) => text);
  return texts.join("").trimEnd();
}

/** Pads each column but the last to its widest cell. With no rows, it says `otherwise`. */
export function table(rows: readonly (readonly (string | Span)[])[], otherwise?: string): Line[] {
  if (rows.length === 0 && otherwise) return [otherwise];
  const cells = rows.map(spansOf);
  const padded = padCells(cells.map((row) => row.map(({ text }) => text)));
  return cells.map((row, at) => row.map(({ tone }, column) => toned(tone, padded[at][column])));
}
