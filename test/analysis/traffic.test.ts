import { describe, expect, it } from "vitest";
import { makePlan } from "../../src/network/make-plan.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { bareNetwork } from "../support/bare-network.js";
import { measure } from "../../src/analysis/traffic/measure.js";

const TRIAL = { pattern: "uniform", load: 1, packetBytes: 200, packets: 100, overhead: 0, seed: 1 };

describe("a measurement", () => {
  it("finds that a two-port crossbar carries three quarters of its load", () => {
    const plan = makePlan(nodeFiles, bareNetwork({ kind: "switch" }, 2, "pair"));
    const result = measure(plan, { ...TRIAL, packetBytes: 1000, packets: 400 });
    expect(result.accepted).toBeCloseTo(0.75, 1);
    expect(result).toMatchObject({ isDeadlocked: false, hasLosses: false });
  });

  /** Four switches in a ring, each with a node on link 0, which send all others' packets one way. */
  function ring(onward) {
    const network = bareNetwork({ kind: "grid", size: [4], perSwitch: 1 }, 4, "ring");
    const nodes = [0, 1, 2, 3];
    const switches = nodes.map((here) => {
      const chip = network.devices[4 + here];
      const intervals = nodes.map((top) => ({ top, output: top === here ? 0 : onward }));
      const links = chip.routing.links.map((link) => ({ ...link, intervals }));
      return { ...chip, routing: { ...chip.routing, links } };
    });
    const port = (place, link) => ({ device: 4 + (place % 4), link });
    const trunks = nodes.map((here) => ({ ends: [port(here, 1), port(here + 1, 2)], place: "" }));
    const devices = [...network.devices.slice(0, 4), ...switches];
    return makePlan(nodeFiles, {
      ...network,
      devices,
      cables: [...network.cables.slice(0, 4), ...trunks],
    });
  }

  it("notices deadlock round a ring, and packets with no route", () => {
    expect(measure(ring(1), TRIAL)).toMatchObject({ isDeadlocked: true, hasLosses: false });
    expect(measure(ring("invalid"), TRIAL)).toMatchObject({ isDeadlocked: false, hasLosses: true });
  });
});
