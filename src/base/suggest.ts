/** Finds what a mistyped word was meant to be. */

import { quote } from "./text.js";

/** Counts insertions, deletions, substitutions and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const substituted = rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, substituted);
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
  }
  return rows[a.length][b.length];
}

/** A sentence offering the candidates nearest to a mistyped word, or else the `otherwise` one. */
export function suggest(word: string, candidates: Iterable<string>, otherwise: string): string {
  // A suggestion is a courtesy, so it gets a fixed amount of work.
  let work = 10_000_000;
  let best = word.length > 4 ? 2 : 1;
  let nearest: string[] = [];
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) > best) continue;
    work -= word.length * candidate.length;
    if (work < 0) break;
    const distance = editDistance(word, candidate);
    if (distance < best) [best, nearest] = [distance, []];
    if (distance === best) nearest.push(quote(candidate));
  }
  return nearest.length > 0 ? `Did you mean ${nearest.slice(0, 4).join(" or ")}?` : otherwise;
}
