/** Lays the cables of a control chain between parts that a test has made. */

import type { Part } from "../../src/chip/part.js";
import { ExpressChain, expressCables } from "../../src/control/express-chain.js";
import type { Simulator } from "../../src/system/events/simulator.js";

/** A device, and the port of its CLink0. CLink1 is the next port. */
type Chained = readonly [part: Part, clink0: number];

type Cabling = Pick<Simulator, "connect">;

/** Each device's CLink1 to the next one's CLink0: what an express chain is compared with. */
export function layChain(cabling: Cabling, controller: Part, devices: readonly Chained[]): void {
  let above: Chained = [controller, 0];
  for (const [part, clink0] of devices) {
    cabling.connect(...above, part, clink0);
    above = [part, clink0 + 1];
  }
}

export function layExpressChain(
  cabling: Cabling,
  controller: Part,
  devices: readonly Chained[],
): void {
  const express = new ExpressChain(devices.length);
  for (const cable of expressCables(controller, express, devices)) cabling.connect(...cable);
}
