import { expect, it } from "vitest";
import { nodeClock } from "../../src/platform/node-platform.js";
import { bootProgress } from "../../src/system/boot/progress.js";
import { openSystem } from "../../src/system/open-system.js";
import { planOf } from "../network/support.js";

function specOf(count, cpu = "t9000") {
  const text = `version: 1
nodes:
  node: { count: ${count}, cpu: ${cpu}, memory: 32K }
cables:
  - node[i].link[1] <-> node[i + 1].link[2] for i in 0..${count - 2}`;
  return { plan: planOf(text), isNetwork: true, settings: {} };
}

it("tells how far the building has gone", () => {
  const told = [];
  openSystem(specOf(4), { clock: nodeClock }, { onProgress: (progress) => told.push(progress) });
  expect(told).toEqual([0, 0.25, 0.5, 0.75].map((share) => ({ stage: "building", share })));
});

it("measures a control chain's boot from nothing to the end", () => {
  const { shard } = openSystem(specOf(4), { clock: nodeClock });
  const shares = [];
  for (let now = bootProgress(shard); now && shard.simulator.step(); now = bootProgress(shard)) {
    shares.push(now.share);
  }
  expect(shares[0]).toBe(0);
  expect(shares).toEqual(shares.toSorted((one, other) => one - other));
  expect(shares.at(-1)).toBeGreaterThan(0.95);
  expect(bootProgress(shard)).toBeUndefined();
});

it("counts the classic chips that wait to be booted", () => {
  const { shard, nodes } = openSystem(specOf(4, "t800"), { clock: nodeClock });
  for (const [index, { machine }] of nodes.entries()) machine.boot.isWaiting = index > 0;
  expect(bootProgress(shard)).toEqual({ stage: "booting", share: 0.25 });
});

it("refuses a network that the heap cannot hold", () => {
  const platform = { clock: nodeClock, heapLimit: () => 20 * 2 ** 20 };
  expect(() => openSystem(specOf(256), platform)).toThrow(/JavaScript heap, and there are 20\./);
});
