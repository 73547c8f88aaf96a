/** The summary that `--stats` prints. */
import type { Totals } from "../analysis/counters.js";
import { sum } from "../base/lists.js";
import { formatRows, formatTable } from "../base/table.js";
import { grouped, percent } from "../base/text.js";
import type { HitCounts, MemoryStalls, MemoryStatistics } from "../cache/statistics.js";
import { STALL_CAUSES } from "../cpu/grouper/grouper.js";
import type { Report } from "../base/report.js";

const MEMORY_STALL_NAMES: Readonly<Record<keyof MemoryStalls, string>> = {
  workspaceMiss: "workspace cache miss",
  bankConflict: "cache bank conflict",
  fetchMiss: "fetch miss",
  readMiss: "read miss",
  writeMiss: "write miss",
  uncached: "uncached access",
  cacheInstruction: "flush or invalidate",
};

/** What is known of a run beside its report. */
export interface Details extends Totals {
  readonly memory: MemoryStatistics | undefined;
  /** Whether the run was watched, at a cost in host time. */
  readonly wasSlowed: boolean;
}

export function formatStats(report: Report, details: Details): string {
  const { groups } = report;
  const parts = [formatTotals(report, details)];
  if (groups !== undefined) parts.push(formatCycles(report, groups, details));
  if (details.memory) parts.push(formatMemory(details.memory));
  return parts.join("\n\n");
}

function formatTotals(report: Report, { flops, wasSlowed }: Details): string {
  const { instructions, groups, cycles, emulatedSeconds, hostSeconds } = report;
  const [{ cpu, clockMHz, memoryBytes, idleCycles }] = report.nodes;
  const millions = (count: number, seconds: number) => count / 1e6 / (seconds || 1);
  const mips = (seconds: number) => `${millions(instructions, seconds).toFixed(1)} MIPS`;
  const mflops = `${millions(flops, emulatedSeconds).toFixed(2)} MFLOPS`;
  const perGroup = (count: number) => (instructions / (count || 1)).toFixed(2);
  const slowed = wasSlowed ? "; slowed by counting, which --report alone does not do" : "";
  return formatRows({
    processor: `${cpu} at ${clockMHz} MHz with ${memoryBytes / 1024}K`,
    outcome: `${report.outcome}, status ${report.status}`,
    instructions: grouped(instructions),
    ...(groups !== undefined && {
      groups: `${grouped(groups)} (${perGroup(groups)} instructions per group)`,
    }),
    "FP operations": grouped(flops),
    cycles: `${grouped(cycles)} (${percent(idleCycles, cycles)} idle)`,
    "emulated time": `${emulatedSeconds.toFixed(6)} s (${mips(emulatedSeconds)}, ${mflops})`,
    "host time": `${hostSeconds.toFixed(3)} s (${mips(hostSeconds)}${slowed})`,
    "state hash": report.stateHash,
  });
}

function formatCycles({ cycles, nodes }: Report, groups: number, details: Details): string {
  const { stalls, memory } = details;
  const memoryCauses = Object.keys(MEMORY_STALL_NAMES) as (keyof MemoryStalls)[];
  const uses: [use: string, cycles: number][] = [["issuing a group", groups]];
  for (const cause of STALL_CAUSES) uses.push([`lost: ${cause}`, stalls[cause]]);
  if (memory) {
    for (const key of memoryCauses)
      uses.push([`lost: ${MEMORY_STALL_NAMES[key]}`, memory.stalls[key]]);
  }
  const [{ idleCycles }] = nodes;
  const rest = cycles - idleCycles - sum(uses.map(([, count]) => count));
  uses.push(["operands, copying, scheduling", rest], ["idle", idleCycles]);
  const rows = uses.map(([use, count]) => [use, grouped(count), percent(count, cycles)]);
  return formatTable([["use of cycles", "cycles", "share"], ...rows]);
}

function formatMemory(memory: MemoryStatistics): string {
  const rate = (name: string, { hits, misses }: HitCounts): string[] => {
    const count = hits + misses;
    return [name, grouped(count), grouped(misses), count > 0 ? percent(hits, count) : "-"];
  };
  return formatTable([
    ["memory", "count", "misses", "hit rate"],
    rate("workspace cache reads", memory.workspace),
    rate("main cache fetches", memory.fetch),
    rate("main cache reads", memory.read),
    rate("main cache writes", memory.write),
    rate("DRAM page accesses", memory.page),
    ["uncached accesses", grouped(memory.uncached)],
    ["lines written back", grouped(memory.writeBacks)],
    ["refreshes", grouped(memory.refreshes)],
  ]);
}
