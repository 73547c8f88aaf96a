import type { Network } from "../../src/formats/network/description.js";
import { checkLimit } from "../../src/formats/network/limits.js";
import { range } from "../../src/base/lists.js";
import { FABRIC_LINKS, generateFabric, type Topology } from "../../src/network/topology.js";

/** T9000s with no programs, each with one link to the fabric. Node n has label n. */
export function bareNetwork(topology: Topology, nodes: number, path: string): Network {
  checkLimit(path, "processors", nodes);
  const processors = range(nodes).map(
    (node) => ({ kind: "processor", name: `node[${node}]`, place: path }) as const,
  );
  const terminals = range(nodes).map((device) => ({ device, link: FABRIC_LINKS[0] }));
  const { switches, cables } = generateFabric(topology, terminals, nodes, path);
  return { path, devices: [...processors, ...switches], cables };
}
