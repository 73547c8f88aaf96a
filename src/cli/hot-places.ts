import type { Profile } from "../analysis/profiler.js";
import { byProcedure, byProcess, procedureName, processName } from "../analysis/summary.js";
import type { Symbols } from "../analysis/symbols.js";
import { sum } from "../base/lists.js";
import { formatTable } from "../base/table.js";
import { grouped, percent } from "../base/text.js";

const ROWS = 10;

/** What `--profile` prints. Shares are of the cycles for which the processor was busy. */
export function formatHotPlaces(profile: Profile, symbols: Symbols): string {
  const processes = byProcess(profile);
  const busy = sum(processes.map(({ cycles }) => cycles));
  const cells = (cycles: number) => [grouped(cycles), percent(cycles, busy)];
  const procedures = byProcedure(profile).slice(0, ROWS);
  const procedureRows = procedures.map(({ entry, own, total, calls }) => {
    return [procedureName(entry, symbols), ...cells(own), percent(total, busy), grouped(calls)];
  });
  const places = [...profile.places].sort(([, a], [, b]) => b - a).slice(0, ROWS);
  const placeRows = places.map(([at, cycles]) => [symbols.locate(at), ...cells(cycles)]);
  const processRows = processes
    .slice(0, ROWS)
    .map(({ process, cycles }) => [processName(process, symbols), ...cells(cycles)]);
  return [
    formatTable([["procedure", "own cycles", "share", "with callees", "calls"], ...procedureRows]),
    formatTable([["block", "cycles", "share"], ...placeRows]),
    formatTable([["process", "cycles", "share"], ...processRows]),
  ].join("\n\n");
}
