import { basename } from "node:path";
import type { Profile } from "../analysis/profiler.js";
import { byProcedure, byProcess, procedureName, processName } from "../analysis/summary.js";
import type { Symbols } from "../analysis/symbols.js";
import { sum } from "../base/lists.js";
import { formatTable } from "../base/table.js";
import { grouped, percent, printable } from "../base/text.js";

const ROWS = 10;

/** What `--profile` prints. Shares are of the cycles for which the processor was busy. */
export function formatHotPlaces(profile: Profile, symbols: Symbols): string {
  const processes = byProcess(profile);
  const busy = sum(processes.map(({ cycles }) => cycles));
  const cells = (cycles: number) => [grouped(cycles), percent(cycles, busy)];
  const located = (address: number): string => {
    const source = symbols.lineAt(address);
    const name = symbols.describe(address);
    return source ? `${name} (${printable(basename(source.file))}:${source.line})` : name;
  };
  const procedureRows = byProcedure(profile).map(({ entry, own, total, calls }) => {
    return [procedureName(entry, symbols), ...cells(own), percent(total, busy), grouped(calls)];
  });
  const places = [...profile.places].sort(([, a], [, b]) => b - a).slice(0, ROWS);
  return [
    [
      ["procedure", "own cycles", "share", "with callees", "calls"],
      ...procedureRows.slice(0, ROWS),
    ],
    [
      ["block", "cycles", "share"],
      ...places.map(([at, cycles]) => [located(at), ...cells(cycles)]),
    ],
    [
      ["process", "cycles", "share"],
      ...processes
        .slice(0, ROWS)
        .map(({ process, cycles }) => [processName(process, symbols), ...cells(cycles)]),
    ],
  ]
    .map((rows) => formatTable(rows))
    .join("\n\n");
}
