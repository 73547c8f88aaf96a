/** Turns a plan into parts and cables. */

import type { Part } from "../../chip/part.js";
import { loadDirectly } from "../boot/boot.js";
import { layOutNode } from "../boot/node-layout.js";
import type { Port } from "../../formats/network/description.js";
import type { Plan } from "../../network/plan.js";
import { OsHostEnd } from "../parts/host-end.js";
import { layOutT9000s } from "./ds-link-parts.js";
import { Layout, type NetworkOptions } from "./layout.js";
import { OsLinks } from "../parts/os-links.js";

/** In Mbit/s: that of a link to the host, and of one with no cable. */
const OS_LINK_SPEED = 20;

export function layOut(plan: Plan, options: NetworkOptions): Layout {
  const layout = new Layout(plan, options);
  const speeds = plan.devices.map(() => Array<number>(4).fill(OS_LINK_SPEED));
  for (const { ends, speed } of plan.cables) {
    layout.connect(ends[0].device, ends[0].link, ends[1].device, ends[1].link);
    for (const { device, link } of ends) speeds[device][link] = speed;
  }
  const isClassic = (device: number): boolean => {
    const chip = plan.devices[device];
    return chip.kind === "processor" && chip.model !== "t9000";
  };
  plan.devices.forEach((_, device) => {
    if (!isClassic(device)) return;
    layout.define(device, () => makeClassic(layout, device, speeds[device]));
  });
  if (plan.host && isClassic(plan.host.device)) layOsHost(layout, plan.host);
  if (plan.devices.some((_, device) => !isClassic(device))) layOutT9000s(layout);
  return layout;
}

/** A classic chip has no control link, so a program that is named for it is put straight in. */
function makeClassic(layout: Layout, device: number, speeds: readonly number[]): Part {
  const part = layout.makeProcessor(device, (chip) => new OsLinks(chip, speeds));
  const program = layOutNode(layout.plan, device);
  if (program) loadDirectly(part.machine, program);
  return part;
}

function layOsHost(layout: Layout, { device, link }: Port): void {
  const host = layout.addHost(() => new OsHostEnd(OS_LINK_SPEED));
  layout.connect(host, 0, device, link);
}
