/** Text in columns. */

const GAP = "  ";
const NAME_WIDTH = 15;

/**
 * Pads each cell to the widest of its column, with a gap after it. Columns from `firstRight` on are
 * set to the right. An empty column takes no room, and nothing pads the end of a row.
 */
export function padCells(rows: readonly (readonly string[])[], firstRight = Infinity): string[][] {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, column) => {
      const isPadded = column < row.length - 1 || column >= firstRight;
      widths[column] = Math.max(widths[column] ?? 0, isPadded ? cell.length : 0);
    });
  }
  return rows.map((row) =>
    row.map((cell, column) => {
      const aligned = column < firstRight ? cell : cell.padStart(widths[column]);
      const isBare = column === row.length - 1 || widths[column] === 0;
      return isBare ? aligned : aligned.padEnd(widths[column]) + GAP;
    }),
  );
}

/** By default, a name and then figures. */
export function formatTable(rows: readonly (readonly string[])[], firstRight = 1): string {
  const lines = padCells(rows, firstRight).map((cells) => cells.join("").trimEnd());
  return lines.join("\n");
}

/** The width is fixed, so that lists which are printed apart line up. */
export function formatRows(rows: Readonly<Record<string, string>>): string {
  const lines = Object.entries(rows).map(([name, value]) => name.padEnd(NAME_WIDTH) + value);
  return lines.join("\n");
}
