/** The parts of a network that have DS-Links: T9000s, C104s, C100s and the host's C101s. */

import { C100, C100_CLINK0 } from "../../control/c100.js";
import { C104, C104_CLINK0 } from "../../control/c104.js";
import { ExpressChain, expressCables } from "../../control/express-chain.js";
import { C101 } from "../../links/c101.js";
import { FULL_SPEED_MODE } from "../../links/ds/registers.js";
import { VCP_TIMINGS } from "../../links/vcp/timing.js";
import { Booter } from "../boot/booter.js";
import type { Layout } from "./layout.js";
import { DsHostEnd } from "../parts/ds-host-end.js";
import { T9000_CLINK0, T9000Links } from "../parts/t9000-links.js";

const CLINK0 = { processor: T9000_CLINK0, c104: C104_CLINK0, c100: C100_CLINK0 };

/** The C101 at the top of the control chain. */
export class ControlEnd extends C101<Booter> {
  /** Why the run cannot go on: a device has reported an Error, or has failed to boot. */
  get complaint(): string | undefined {
    return this.driver.state.complaint;
  }
}

/** The plan's cables are already laid, each link being the port of its number. */
export function layOutT9000s(layout: Layout): void {
  const { devices, controlChain, host } = layout.plan;
  for (const device of controlChain) {
    const make = { processor: makeT9000, c104: makeC104, c100: makeC100 }[devices[device].kind];
    layout.define(device, () => make(layout, device));
  }
  if (host && controlChain.includes(host.device)) {
    const hostEnd = layout.addHost(() => new DsHostEnd());
    layout.connect(hostEnd, 0, host.device, host.link);
  }
  layChain(layout);
}

function makeT9000(layout: Layout, device: number) {
  const timing = VCP_TIMINGS[layout.plan.vcpTiming];
  return layout.makeProcessor(device, (chip) => new T9000Links(chip, timing));
}

function makeC104(layout: Layout, device: number): C104 {
  const chip = new C104();
  for (const { link, ...fault } of layout.linkFaults(device)) chip.schedule(link, fault);
  return chip;
}

function makeC100(layout: Layout, device: number): C100 {
  const osCable = layout.plan.cables.find(
    ({ kind, ends }) => kind === "os" && ends.some((end) => end.device === device),
  );
  const chip = new C100(2, osCable?.speed);
  for (const { link, ...fault } of layout.linkFaults(device)) chip.links.at(link)?.schedule(fault);
  return chip;
}

function layChain(layout: Layout): void {
  const { plan } = layout;
  const controller = layout.add(() => new ControlEnd(new Booter(plan), FULL_SPEED_MODE));
  const express = layout.add(() => new ExpressChain(plan.controlChain.length));
  const devices = plan.controlChain.map((at) => [at, CLINK0[plan.devices[at].kind]] as const);
  for (const cable of expressCables(controller, express, devices)) layout.connect(...cable);
}
