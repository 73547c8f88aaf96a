/** Lays the cables of a control chain. */

import type { Part } from "../../chip/part.js";
import { ExpressChain, lowerEnd, upperEnd } from "../../control/express-chain.js";
import type { Simulator } from "../events/simulator.js";

/** A device, and the port of its CLink0. CLink1 is the next port. */
export type Chained = readonly [part: Part, clink0: number];

type Cabling = Pick<Simulator, "connect">;

/** Each device's CLink1 to the next one's CLink0. A command costs events at every device passed. */
export function layChain(cabling: Cabling, controller: Part, devices: readonly Chained[]): void {
  devices.forEach((device, place) => {
    cabling.connect(...above(controller, devices, place), ...device);
  });
}

/** The same chain through an ExpressChain, where a command costs the same however far it goes. */
export function layExpressChain(
  cabling: Cabling,
  controller: Part,
  devices: readonly Chained[],
): void {
  const express = new ExpressChain(devices.length);
  devices.forEach((device, place) => {
    cabling.connect(...above(controller, devices, place), express, upperEnd(place));
    cabling.connect(express, lowerEnd(place), ...device);
  });
}

function above(controller: Part, devices: readonly Chained[], place: number): [Part, number] {
  if (place === 0) return [controller, 0];
  const [part, clink0] = devices[place - 1];
  return [part, clink0 + 1];
}
