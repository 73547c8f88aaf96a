/** What `--report` writes. Programs read it, so fields may be added but never changed. */
import type { Machine } from "../machine/machine.js";
import type { Ending } from "../base/ending.js";

export const REPORT_VERSION = 1;

export interface Counts {
  /** Not counting prefixes. */
  readonly instructions: number;
  readonly cycles: number;
  /** Only where the T9000's pipeline is timed. */
  readonly groups?: number;
  readonly emulatedSeconds: number;
  /** Of all registers and memory at the end. */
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

export function reportNode(machine: Machine, stateHash = machine.stateHash()): NodeReport {
  const { model, clockMHz, memoryBytes, idleCycles } = machine;
  return { cpu: model.name, clockMHz, memoryBytes, ...countsOf(machine, stateHash), idleCycles };
}

export function makeReport(machine: Machine, ending: Ending, hostSeconds: number): Report {
  const counts = countsOf(machine, machine.stateHash());
  const nodes = [reportNode(machine, counts.stateHash)];
  return { version: REPORT_VERSION, ...ending, ...counts, hostSeconds, nodes };
}

function countsOf(machine: Machine, stateHash: string): Counts {
  const { instructions, cycles, clockMHz } = machine;
  const groups = machine.model.isPipelined ? { groups: machine.groups } : {};
  return { instructions, cycles, ...groups, emulatedSeconds: cycles / (clockMHz * 1e6), stateHash };
}
