import { describe, expect, it } from "vitest";
import { MemoryFileSystem } from "../../src/base/memory-file-system.js";
import { makePlan } from "../../src/network/make-plan.js";
import { describeNetwork, readDescription } from "../../src/network/read.js";

const NETWORK = {
  version: 1,
  defaults: { program: "cell.tasm", memory: "1M" },
  nodes: { cell: { count: 3 } },
  topology: { kind: "switch" },
};
const files = new MemoryFileSystem({ "cell.tasm": "stopp", "a.json": JSON.stringify(NETWORK) });

describe("a network given as an object", () => {
  it("makes the plan that its file makes", () => {
    const plan = makePlan(files, describeNetwork(files, NETWORK, "a.json"));
    expect(plan.devices).toHaveLength(4);
    expect(plan).toEqual(makePlan(files, readDescription(files, "a.json")));
  });

  it("takes an undefined field for one that is left out", () => {
    const network = { ...NETWORK, nodes: { cell: { memory: undefined } } };
    expect(describeNetwork(files, network).devices[0]).toMatchObject({ memoryBytes: 1 << 20 });
  });

  const endless: Record<string, unknown> = { ...NETWORK };
  endless.nodes = endless;

  it.each([
    [null, "network: expected an object."],
    [{ ...NETWORK, nodez: {} }, "network.nodez: there is no such key here."],
    [{ ...NETWORK, nodes: { a: { clock: "fast" } } }, "network.nodes.a.clock: give a number"],
    [{ ...NETWORK, nodes: { a: { count: 5000 } } }, "network.nodes.a: this makes 5000 processors"],
    [{ ...NETWORK, cables: ["cell[0].link[2] <->"] }, "network.cables[0]: "],
    [endless, "network.nodes: this is nested more than 32 deep."],
  ])("is refused with the place of its fault (%#)", (network, message) => {
    expect(() => describeNetwork(files, network)).toThrow(message);
  });
});
