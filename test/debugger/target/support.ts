import { expect, onTestFinished } from "vitest";
import { symbolsOfNode } from "../../../src/analysis/symbols.js";
import { utf8Text } from "../../../src/base/bytes.js";
import { openTarget } from "../../../src/debugger/target/debug-target.js";
import { MemoryConsole } from "../../../src/base/memory-console.js";
import { nodePlatform } from "../../../src/platform/node-platform.js";
import { below } from "../../../src/analysis/traffic/random.js";
import { scratch } from "../../support/scratch.js";

export const SMALL = { memoryBytes: 0x20000, date: "1994-04-11" };

export async function open(path, settings = {}, input = "", limits = undefined) {
  const console = new MemoryConsole(Buffer.from(input));
  const target = await openTarget(path, { ...SMALL, ...settings }, nodePlatform(console), {
    limits,
  });
  onTestFinished(() => void target.close());
  return { target, console, output: () => utf8Text(console.written("stdout")) };
}

/** Opens some assembly in a folder of its own, which is also the guest's. */
export async function openSource(source, settings = {}, input = "", limits = undefined) {
  const at = scratch({ "a.tasm": source });
  const opened = await open(at("a.tasm"), { root: at("."), ...settings }, input, limits);
  const { machine, program } = opened.target.nodes[0];
  const base = machine.cpu.iptr - program.assembly.entry;
  const label = (name) => base + program.assembly.labels.get(name);
  expect(
    symbolsOfNode(opened.target.system.spec, opened.target.nodes[0]).describe(label("start")),
  ).toBe("start");
  return { ...opened, at, machine, cpu: machine.cpu, label };
}

/** At seeded points, goes some steps forward and as many back. Gives how many trips were made. */
export async function makeRoundTrips(target, lastCycle, trips, mostSteps) {
  const random = { seed: 9000 };
  let made = 0;
  for (let trip = 0; trip < trips; trip++) {
    await target.goToCycle(below(random, target.nodes.length), below(random, lastCycle));
    const index = below(random, target.nodes.length);
    const { machine } = target.nodes[index];
    const [hash, { instructions }] = [target.system.stateHash(), machine];
    const count = 1 + below(random, trip % 2 ? 10 : mostSteps);
    if ((await target.step(index, count)).reason !== "arrived") continue;
    expect(machine.instructions).toBe(instructions + count);
    expect(await target.step(index, -count)).toEqual({ reason: "arrived" });
    expect(target.system.stateHash()).toEqual(hash);
    expect(machine.instructions).toEqual(instructions);
    made++;
  }
  return made;
}
