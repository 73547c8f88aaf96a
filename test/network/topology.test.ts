import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ROUTINGS } from "../../src/formats/network/file-schema.js";
import { checkRoutes } from "../../src/network/check.js";
import { makePlan } from "../../src/network/make-plan.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { bareNetwork } from "../support/bare-network.js";

const plan = (topology, nodes) => makePlan(nodeFiles, bareNetwork(topology, nodes, "test"));
const switchesOf = ({ devices }) => devices.filter(({ kind }) => kind === "c104");

function expectSound(made) {
  const nodes = made.terminals.length;
  const sound = { routes: nodes * (nodes - 1), failures: [], cycle: undefined };
  expect(checkRoutes(made)).toMatchObject(sound);
}

describe("generated topologies", () => {
  it("programs a switch, and starts its links last", () => {
    expect(plan({ kind: "switch" }, 2).devices[2].writes).toEqual([
      [0x1005, 10],
      [0x8001, 0x14],
      [0x8101, 0x14],
      [0x7f10, 0x00000],
      [0x7f11, 0x10001],
      [0x4001, 4],
      [0x4101, 4],
      [0x8002, 2],
      [0x8102, 2],
    ]);
  });

  // The longest route is the diameter, counted in switches.
  it.each([
    { topology: { kind: "switch" }, nodes: 32, switches: 1, longest: 1 },
    { topology: { kind: "tree", perSwitch: 2, fanout: 2 }, nodes: 16, switches: 15, longest: 7 },
    { topology: { kind: "grid", size: [5, 4] }, nodes: 40, switches: 20, longest: 1 + 4 + 3 },
    { topology: { kind: "torus", size: [7, 6] }, nodes: 42, switches: 42, longest: 1 + 3 + 3 },
    { topology: { kind: "torus", size: [3, 3, 2] }, nodes: 18, switches: 18, longest: 4 },
    { topology: { kind: "hypercube", dimensions: 5 }, nodes: 64, switches: 32, longest: 6 },
    { topology: { kind: "clos" }, nodes: 256, switches: 16 + 8, longest: 3 },
    { topology: { kind: "clos" }, nodes: 1024, switches: 64 + 64 + 32, longest: 5 },
  ])("$topology.kind of $nodes", ({ topology, nodes, switches, longest }) => {
    const made = plan(topology, nodes);
    expect(switchesOf(made)).toHaveLength(switches);
    expect(checkRoutes(made)).toMatchObject({ longest, failures: [], cycle: undefined });
  });

  it("takes a second header byte for the 257th label, low byte first", () => {
    expect(plan({ kind: "clos" }, 256).terminals[255].header).toEqual([255]);
    expect(plan({ kind: "clos" }, 259).terminals[258].header).toEqual([2, 1]);
  });

  it("sends a universal packet to any spine of a Clos network", () => {
    const [leaf, , , , spine] = switchesOf(plan({ kind: "clos", routing: "universal" }, 64));
    const [leafWrites, spineWrites] = [new Map(leaf.writes), new Map(spine.writes)];
    expect([0x4001, 0x4003, 0x4004].map((address) => leafWrites.get(address))).toEqual([6, 64, 2]);
    expect(spineWrites.get(0x7f14)).toBe((1 << 24) | 64);
    expect(leafWrites.get(0x4005)).not.toBe(leafWrites.get(0x4105));
  });

  it("delivers every route of any shape, with no cycle", () => {
    const topology = fc.record({
      kind: fc.constantFrom("tree", "grid", "torus", "hypercube", "clos"),
      routing: fc.constantFrom(...ROUTINGS),
      perSwitch: fc.integer({ min: 1, max: 4 }),
      fanout: fc.integer({ min: 2, max: 5 }),
      width: fc.integer({ min: 1, max: 2 }),
    });
    const property = fc.property(topology, fc.integer({ min: 2, max: 70 }), (shape, nodes) => {
      const isUniversal = shape.routing === "universal";
      fc.pre(!isUniversal || (shape.kind !== "tree" && shape.width === 1));
      expectSound(plan(shape, nodes));
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  it("labels any connected cabling of switches", () => {
    const numbers = fc.array(fc.nat(), { minLength: 2, maxLength: 12, size: "max" });
    const property = fc.property(numbers, numbers, numbers, (parents, extras, homes) => {
      const place = "test";
      const hubs = parents.length;
      const used = parents.map(() => 0);
      const port = (device) => ({ device, link: used[device]++ });
      const cables = [
        ...parents.slice(1).map((parent, at) => [port(at + 1), port(parent % (at + 1))]),
        ...extras.map((extra, at) => [port(at % hubs), port(extra % hubs)]),
        ...homes.map((home, at) => [port(home % hubs), { device: hubs + at, link: 1 }]),
      ].map((ends) => ({ ends, place }));
      fc.pre(Math.max(...used) <= 32);
      const devices = [...parents.map(() => "c104"), ...homes.map(() => "processor")].map(
        (kind, at) => ({ kind, name: `d${at}`, place }),
      );
      expectSound(makePlan(nodeFiles, { path: place, devices, cables }));
    });
    fc.assert(property, { seed: 2, numRuns: 100 });
  });

  it.each([
    [{ kind: "switch" }, 33, /need 33 links/],
    [{ kind: "torus", size: [8, 8], width: 4 }, 64, /need 33 links/],
    [{ kind: "grid", size: [2, 2], perSwitch: 2 }, 9, /cannot hold 9/],
    [{ kind: "grid", size: [1e6, 1e6] }, 9, /at most 2048/],
    [{ kind: "tree", routing: "universal" }, 40, /cannot help/],
    [{ kind: "clos" }, 1e9, /at most 4096/],
  ])("refuses %o with %i nodes", (topology, nodes, message) => {
    expect(() => plan(topology, nodes)).toThrow(message);
  });
});
