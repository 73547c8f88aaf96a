/** Shares a network's devices among threads, with neighbours together. */

import { sum } from "../../base/lists.js";
import type { Plan } from "../../network/plan.js";
import { rootOf } from "../spec.js";

/** Cuts a depth-first walk from the root into stretches whose processors have equal loads. */
export function place(
  plan: Plan,
  threads: number,
  loadOf: (device: number) => number = () => 1,
): number[] {
  const isProcessor = (device: number) => plan.devices[device].kind === "processor";
  const neighbours = plan.devices.map((): number[] => []);
  for (const { ends } of plan.cables) {
    neighbours[ends[0].device].push(ends[1].device);
    neighbours[ends[1].device].push(ends[0].device);
  }
  const loads = plan.devices.map((_, device) => (isProcessor(device) ? loadOf(device) : 0));
  const total = sum(loads);
  const placement = plan.devices.map(() => -1);
  const stack = [...plan.devices.keys()].reverse().concat(rootOf(plan));
  let placed = 0;
  for (let device = stack.pop(); device !== undefined; device = stack.pop()) {
    if (placement[device] >= 0) continue;
    placement[device] = Math.min(Math.floor((placed * threads) / total), threads - 1);
    placed += loads[device];
    // A switch's own processors come before the switches beyond it.
    stack.push(...neighbours[device].reverse().sort((a, b) => +isProcessor(a) - +isProcessor(b)));
  }
  return placement;
}
