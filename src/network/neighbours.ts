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
