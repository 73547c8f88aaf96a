/** Shares a network's devices among threads, with neighbours together. */

import type { Plan } from "../../network/plan.js";
import { countProcessors, rootOf } from "../spec.js";

/** Threads wait on one another often, so each needs a core to itself, and another for compiling. */
const CORES_PER_THREAD = 2;
const PROCESSORS_PER_THREAD = 4;
const MOST_CHOSEN = 8;

export function chooseThreads(plan: Plan, cores: number, asked?: number): number {
  const processors = countProcessors(plan);
  const suited = Math.min(
    cores / CORES_PER_THREAD,
    processors / PROCESSORS_PER_THREAD,
    MOST_CHOSEN,
  );
  return Math.max(1, Math.min(asked ?? Math.floor(suited), processors));
}

/** Cuts a depth-first walk from the root into stretches with equal numbers of processors. */
export function place(plan: Plan, threads: number): number[] {
  const isProcessor = (device: number) => plan.devices[device].kind === "processor";
  const neighbours = plan.devices.map((): number[] => []);
  for (const { ends } of plan.cables) {
    neighbours[ends[0].device].push(ends[1].device);
    neighbours[ends[1].device].push(ends[0].device);
  }
  const processors = countProcessors(plan);
  const placement = plan.devices.map(() => -1);
  const stack = [...plan.devices.keys()].reverse().concat(rootOf(plan));
  let placed = 0;
  for (let device = stack.pop(); device !== undefined; device = stack.pop()) {
    if (placement[device] >= 0) continue;
    placement[device] = Math.min(Math.floor((placed * threads) / processors), threads - 1);
    if (isProcessor(device)) placed++;
    // A switch's own processors come before the switches beyond it.
    stack.push(...neighbours[device].reverse().sort((a, b) => +isProcessor(a) - +isProcessor(b)));
  }
  return placement;
}
