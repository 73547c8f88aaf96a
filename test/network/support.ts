import { makePlan } from "../../src/network/make-plan.js";
import type { Plan, PlannedProcessor } from "../../src/network/plan.js";
import { readDescription } from "../../src/network/read.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { scratch } from "../support/scratch.js";

export const PROGRAMS = {
  "farmer.tasm": ".param output jobs[]; .param input results[]; ret",
  "worker.tasm": ".param input jobs; .param output results; .param value id; ret",
  "relay.tasm": ".param input left; .param output right; ret",
};

export function farm(workers: number, topology = "{ kind: clos }"): string {
  return `version: 1
constants: { n: ${workers} }
nodes:
  farmer: { program: farmer.tasm }
  worker: { count: n, program: worker.tasm, values: { id: 10 * i } }
topology: ${topology}
host: farmer
channels:
  - farmer.jobs[i] -> worker[i].jobs for i in 0..n-1
  - worker[i].results -> farmer.results[i] for i in 0..n-1
`;
}

/** The file is named `net`, so that only its content can tell its kind. */
export function planOf(text: string | Uint8Array, files = {}): Plan {
  return makePlan(
    nodeFiles,
    readDescription(nodeFiles, scratch({ ...PROGRAMS, ...files, net: text })("net")),
  );
}

export function processor(plan: Plan, name: string): PlannedProcessor {
  return plan.devices.find((device) => device.name === name) as PlannedProcessor;
}

/** Each cable as `device:link device:link speed`. */
export function cablesOf({ cables }: Plan): string[] {
  return cables.map(({ ends, speed }) =>
    [...ends.map(({ device, link }) => `${device}:${link}`).sort(), speed].join(" "),
  );
}
