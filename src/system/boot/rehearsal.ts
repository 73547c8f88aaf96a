/** Finds when a network's programs will have started, which is when its faults count from. */

import type { Plan } from "../../network/plan.js";
import { ControlEnd } from "../layout/ds-link-parts.js";
import { layOut } from "../layout/from-plan.js";
import { Shard } from "../shard.js";

/**
 * A link must know of a fault before it sends, and every thread must agree on the time. So a copy of
 * the network is booted first, running no instructions. Classic chips need no control chain.
 */
export function findFaultOrigin(plan: Plan): number {
  if (plan.faults.length === 0 || plan.controlChain.length === 0) return 0;
  const layout = layOut({ ...plan, faults: [] }, { engine: "interpreter", stopAt: 0 });
  const { parts, simulator } = new Shard(layout);
  const controller = parts.find((part) => part instanceof ControlEnd) as ControlEnd;
  const { state } = controller.driver;
  while (state.bootedAt === undefined && state.complaint === undefined && simulator.step(Infinity));
  return state.bootedAt ?? simulator.now;
}
