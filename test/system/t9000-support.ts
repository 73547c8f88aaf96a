import { readFileSync } from "node:fs";
import { MICROSECOND } from "../../src/chip/part.js";
import { MOST_NEG } from "../../src/chip/words.js";
import { Layout } from "../../src/system/layout.js";
import { Shard } from "../../src/system/shard.js";
import { DATA, WORKSPACE } from "../support/run.js";
import { planOf } from "../network/support.js";

/** Puts the macros and addresses of test/cpu/harness.tasm before some source. It needs 64K. */
export function withHarness(source: string): string {
  const harness = readFileSync("test/cpu/harness.tasm", "utf8");
  return `.entry main; .workspace 64; DATA = ${DATA}; WORKSPACE = ${WORKSPACE}
    ${harness}\nmain: ${source}\nstopp`;
}

/** What `say`, `show` and `note` have logged. */
export function logOf({ memory }): number[] {
  const log = DATA + 0x7000;
  return Array.from({ length: memory.loadWord(log) }, (_, n) => memory.loadWord(log + 4 * n + 4));
}

export const at = (offset: number) => MOST_NEG + offset;

/** Boots a network, and runs it until it is quiet, a processor halts or the time is up. */
export function runNetwork(
  text: string,
  files,
  { timing = undefined, ...settings } = {},
  microseconds = 100_000,
) {
  const plan = planOf(
    `version: 1\ndefaults: { memory: 64K, timing: ${timing ?? "fast"} }\n${text}`,
    files,
  );
  const spec = { plan, isNetwork: true, settings: { engine: "interpreter", ...settings } };
  const shard = new Shard(new Layout(spec));
  shard.simulator.run(microseconds * MICROSECOND);
  const machine = (name: string) =>
    shard.processors.get(plan.devices.findIndex((device) => device.name === name)).machine;
  const controller = shard.controller.driver;
  return { spec, plan, shard, machine, log: (name) => logOf(machine(name)), controller };
}
