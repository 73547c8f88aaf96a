/** What `--report` writes. Programs read it, so fields may be added but never changed. */
import { Digest } from "../base/digest.js";
import { TEXT } from "../base/state-kinds.js";
import { SECOND } from "../chip/part.js";
import type { Machine } from "../machine/machine.js";
import type { Ending } from "../base/ending.js";
import type { DeviceSummary } from "./summary.js";
import type { System } from "./system.js";

export const REPORT_VERSION = 1;

export interface Counts {
  /** Not counting prefixes. */
  readonly instructions: number;
  readonly cycles: number;
  /** Only where the T9000's pipeline is timed. */
  readonly groups?: number;
  readonly emulatedSeconds: number;
  /** Of the whole state at the end. Only those of one release can be compared. */
  readonly stateHash: string;
}

export interface LinkReport {
  readonly link: number;
  /** The other end of its cable, as `name.link`, or `host`. */
  readonly to: string;
  readonly bytesSent: number;
  /** The time for which its outgoing wire carried data. */
  readonly busySeconds: number;
}

export interface SwitchReport {
  readonly name: string;
  readonly links: readonly LinkReport[];
}

/** Only a node of a network has a name and links. */
export interface NodeReport extends Counts, Partial<SwitchReport> {
  readonly cpu: string;
  readonly clockMHz: number;
  readonly memoryBytes: number;
  readonly idleCycles: number;
}

export interface Report extends Counts, Ending {
  /** Of this layout. */
  readonly version: number;
  readonly hostSeconds: number;
  readonly nodes: readonly NodeReport[];
  /** Only for a network. */
  readonly switches?: readonly SwitchReport[];
  readonly workers?: number;
}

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
