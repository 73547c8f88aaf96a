/** A worm of our own finds a network's cables, in the way that ispy does. */
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { runFile } from "../../src/index.js";
import { nodeFiles, nodeHost } from "../../src/platform/node-platform.js";
import { unservedSpec } from "../../src/project/network-spec.js";
import { SystemBoard } from "../../src/system/link-board.js";
import { openSystem } from "../../src/system/open-system.js";
import { scratch } from "../support/scratch.js";

const WORM = assemble(readFileSync("test/system/cases/worm.tasm", "utf8")).code;
const CABLE = 1;

/** Chips are numbered as the worm will come to them: depth first, by the lowest link. */
const NETWORKS = {
  "a double cable": { cpus: "t805 t805", cables: "0.1-1.1 0.2-1.2" },
  "a triple cable, crossed": { cpus: "t805 t414", cables: "0.1-1.3 0.2-1.0 0.3-1.1" },
  "cables from chips to themselves": { cpus: "t800 t425", cables: "0.1-0.2 0.3-1.1 1.0-1.3" },
  "a ring of mixed chips and double cables": {
    cpus: "t414 t800 t425 t805",
    cables: "0.1-1.0 0.2-1.1 0.3-3.0 1.2-2.0 1.3-2.1 2.2-3.3 2.3-3.2",
  },
};

function files({ cpus, cables }) {
  const nodes = cpus.split(" ").map((cpu, n) => [`n${n}`, { cpu, memory: "64K" }]);
  const network = {
    version: 1,
    nodes: Object.fromEntries(nodes),
    host: "n0",
    cables: cables
      .split(" ")
      .map((cable) => cable.replace(/(\d)\.(\d)/g, "n$1.link[$2]").replace("-", " <-> ")),
  };
  return scratch({ "net.yaml": JSON.stringify(network), "worm.btl": WORM });
}

function cablesIn(output: ArrayLike<number>): string {
  const found = new Set<string>();
  for (let at = 0; at < output.length; at += 5) {
    const [tag, farLink, far, nearLink, near] = Array.from(output).slice(at, at + 5);
    if (tag === CABLE) found.add([`${near}.${nearLink}`, `${far}.${farLink}`].sort().join("-"));
  }
  return [...found].sort().join(" ");
}

describe("a worm finds", () => {
  it.each(Object.keys(NETWORKS))("%s, and again after Reset", (name) => {
    const spec = unservedSpec(nodeFiles, { network: files(NETWORKS[name])("net.yaml") });
    const board = new SystemBoard(openSystem(spec, nodeHost, { outlivesHalts: true }));
    for (let round = 0; round < 2; round++) {
      const output = [];
      board.guest.link.send(WORM);
      while (["output", "paused"].includes(board.guest.run(1e8))) {
        output.push(...board.guest.link.take());
      }
      expect(cablesIn(output)).toBe(NETWORKS[name].cables);
      board.reset();
    }
  });

  it("the same on any number of workers", { timeout: 60_000 }, async () => {
    const network = NETWORKS["a ring of mixed chips and double cables"];
    const at = files(network);
    const options = { network: at("net.yaml"), server: "raw", engine: "interpreter" };
    const alone = await runFile(at("worm.btl"), { ...options, workers: 1 });
    const shared = await runFile(at("worm.btl"), { ...options, workers: 2 });
    expect(cablesIn(shared.stdout)).toBe(network.cables);
    expect(shared.stateHash).toBe(alone.stateHash);
  });
});
