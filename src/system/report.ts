/** Makes a run's report. */

import { Digest } from "../base/digest.js";
import { TEXT } from "../base/state-kinds.js";
import { SECOND } from "../chip/part.js";
import type { Machine } from "../machine/machine.js";
import type { Ending, NodeReport, Report } from "../base/report.js";
import type { DeviceSummary } from "./summary.js";
import type { System } from "./system.js";

const REPORT_VERSION = 1;

export function reportNode(machine: Machine, stateHash: string): NodeReport {
  const { model, clockMHz, memoryBytes, instructions, cycles, idleCycles } = machine;
  return {
    cpu: model.name,
    clockMHz,
    memoryBytes,
    instructions,
    cycles,
    ...(model.isPipelined && { groups: machine.groups }),
    emulatedSeconds: cycles / (clockMHz * 1e6),
    stateHash,
    idleCycles,
  };
}

/** The counts are sums over the nodes, but `cycles` is the whole run by the root's clock. */
export function makeReport(
  system: System,
  summaries: readonly DeviceSummary[],
  ending: Ending,
  hostSeconds: number,
): Report {
  const { plan, isNetwork } = system.spec;
  const nodes = summaries.flatMap(({ name, report, links }): NodeReport[] => {
    if (!report) return [];
    return [isNetwork ? { name, ...report, links } : report];
  });
  const total = (count: "instructions" | "groups") =>
    nodes.reduce((sum, node) => sum + (node[count] ?? 0), 0);
  const { cycles, emulatedSeconds } = system.shard.sole
    ? nodes[0]
    : { cycles: system.cycles, emulatedSeconds: system.now / SECOND };
  const switches = summaries
    .filter(({ device }) => plan.devices[device].kind === "c104")
    .map(({ name, links }) => ({ name, links }));
  return {
    version: REPORT_VERSION,
    ...ending,
    instructions: total("instructions"),
    cycles,
    ...(nodes.some(({ groups }) => groups !== undefined) && { groups: total("groups") }),
    emulatedSeconds,
    stateHash: joinHashes(summaries.map(({ stateHash }) => stateHash)),
    hostSeconds,
    ...(isNetwork && { workers: system.threads }),
    nodes,
    ...(isNetwork && { switches }),
  };
}

/** A system of one device has that device's hash. */
export function joinHashes(hashes: readonly string[]): string {
  if (hashes.length === 1) return hashes[0];
  const digest = new Digest();
  for (const hash of hashes) TEXT.hash(hash, digest);
  return digest.toString();
}
