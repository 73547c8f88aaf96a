/** What `--stats` prints for a network. */
import { formatRows, formatTable } from "../base/table.js";
import { grouped, percent } from "../base/text.js";
import type { LinkReport, Report } from "../base/report.js";

export function formatNetworkStats(report: Report): string {
  const { nodes, switches = [], instructions, emulatedSeconds, hostSeconds } = report;
  const mips = (seconds: number) => `${(instructions / 1e6 / (seconds || 1)).toFixed(1)} MIPS`;
  const totals = formatRows({
    processors: grouped(nodes.length),
    workers: String(report.workers),
    outcome: `${report.outcome}, status ${report.status}`,
    instructions: grouped(instructions),
    "emulated time": `${emulatedSeconds.toFixed(6)} s (${mips(emulatedSeconds)})`,
    "host time": `${hostSeconds.toFixed(3)} s (${mips(hostSeconds)})`,
    "state hash": report.stateHash,
  });
  const nodeRows = nodes.map(({ name = "", cpu, clockMHz, instructions, cycles, idleCycles }) => [
    name,
    `${cpu} at ${clockMHz} MHz`,
    grouped(instructions),
    percent(idleCycles, cycles),
  ]);
  const linkRow = (name: string, { link, to, bytesSent, busySeconds }: LinkReport) => [
    `${name}.${link}`,
    to,
    grouped(bytesSent),
    percent(busySeconds, emulatedSeconds),
  ];
  const linkRows = [...nodes, ...switches].flatMap(({ name = "", links = [] }) =>
    links.map((link) => linkRow(name, link)),
  );
  return [
    totals,
    formatTable([["node", "chip", "instructions", "idle"], ...nodeRows]),
    formatTable([["link", "to", "bytes sent", "busy"], ...linkRows]),
  ].join("\n\n");
}
