/** What lies at the other end of each link of a plan. */

import { C104_LINKS, type Port } from "../formats/network/description.js";
import type { Plan } from "./plan.js";

/** A port as one number. */
export const keyOf = ({ device, link }: Port): number => device * C104_LINKS + link;

export class Neighbours {
  private readonly ends = new Map<number, Port | "host">();

  constructor(private readonly plan: Plan) {
    for (const { ends } of plan.cables) {
      this.ends.set(keyOf(ends[0]), ends[1]).set(keyOf(ends[1]), ends[0]);
    }
    if (plan.host) this.ends.set(keyOf(plan.host), "host");
  }

  beyond(port: Port): Port | "host" | undefined {
    return this.ends.get(keyOf(port));
  }

  nameBeyond(port: Port): string | undefined {
    const far = this.beyond(port);
    return typeof far === "object" ? `${this.plan.devices[far.device].name}.${far.link}` : far;
  }
}

/** By T9000: the C100 in mode 0 that it is behind. Only such a C100 is outside the control chain. */
export function findMode0Converters({ devices, cables, controlChain }: Plan): Map<number, number> {
  const converters = new Map<number, number>();
  const chained = new Set(controlChain);
  for (const { kind, ends } of cables) {
    const c100 = ends.findIndex(({ device }) => devices[device].kind === "c100");
    if (kind !== "ds" || c100 < 0 || chained.has(ends[c100].device)) continue;
    converters.set(ends[1 - c100].device, ends[c100].device);
  }
  return converters;
}
