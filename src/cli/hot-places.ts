import type { NodeProfile } from "../analysis/speedscope.js";
import type { Profile } from "../analysis/profiler.js";
import { byProcedure, byProcess, procedureName, processName } from "../analysis/summary.js";
import type { Symbols } from "../analysis/symbols.js";
import { sum } from "../base/lists.js";
import { formatTable } from "../base/table.js";
import { grouped, percent } from "../base/text.js";

const ROWS = 10;

/** What `--profile` prints. Of several nodes, it lists the busiest, and looks into the first. */
export function formatProfiles(nodes: readonly NodeProfile[]): string {
  const busiest = nodes
    .map((node) => ({ ...node, busy: sum(byProcess(node.profile).map(({ cycles }) => cycles)) }))
    .sort((one, other) => other.busy - one.busy);
  const [{ name, profile, symbols }] = busiest;
  if (nodes.length === 1) return formatHotPlaces(profile, symbols);
  const total = sum(busiest.map(({ busy }) => busy));
  const rows = busiest
    .slice(0, ROWS)
    .map((node) => [node.name, grouped(node.busy), percent(node.busy, total)]);
  const table = formatTable([["node", "busy cycles", "share"], ...rows]);
  return [table, `On ${name}:`, formatHotPlaces(profile, symbols)].join("\n\n");
}

/** Shares are of the cycles for which the processor was busy. */
function formatHotPlaces(profile: Profile, symbols: Symbols): string {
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
