/** Finds when a network's programs will have started, which is when its faults count from. */

import { Layout } from "../layout.js";
import { Shard } from "../shard.js";
import type { SystemSpec } from "../spec.js";
import type { ProgressListener } from "./progress.js";

const EVENTS_PER_REPORT = 4096;

/**
 * A link must know of a fault before it sends, and every thread must agree on the time. So a copy
 * of the network is booted first, with every processor halted. Classic chips need no control chain.
 */
export function findFaultOrigin(spec: SystemSpec, onProgress?: ProgressListener): number {
  const { faults, controlChain, devices } = spec.plan;
  if (faults.length === 0 || controlChain.length === 0) return 0;
  const halts = devices.map((_, device) => ({ kind: "halt" as const, device, nanoseconds: 0 }));
  const plan = { ...spec.plan, faults: halts };
  const { controller, simulator } = new Shard(
    new Layout({ ...spec, plan, settings: { engine: "interpreter" } }, {}, onProgress),
  );
  const booter = controller?.driver;
  while (booter?.bootedAt === undefined && booter?.failure === undefined && simulator.step()) {
    if (booter && simulator.events % EVENTS_PER_REPORT === 0) {
      onProgress?.({ stage: "booting", share: booter.progress });
    }
  }
  return booter?.bootedAt ?? simulator.now;
}
