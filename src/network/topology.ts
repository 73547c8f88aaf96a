/** Generated topologies: switches, cables and interval labels for a list of processor links. */
import { type Place, refuse } from "../base/input-error.js";
import {
  C104_LINKS,
  type Interval,
  type Port,
  type Routing,
  type SwitchDescription,
} from "../formats/network/description.js";
import type { NetworkFile } from "../formats/network/file-schema.js";
import { extend, headerBytesFor } from "../formats/network/intervals.js";
import { checkLimit } from "../formats/network/limits.js";
import { entry, range } from "../base/lists.js";
import { elementCount } from "../formats/network/names.js";
import { meshShape } from "./topologies/meshes.js";
import type { Bundle, Shape } from "./topologies/shape.js";
import { closShape, MOST_CLOS_LEAVES, treeShape } from "./topologies/stages.js";

/** As a network file has it, with its sizes worked out. */
export type Topology = Omit<NonNullable<NetworkFile["topology"]>, "size"> & { size?: number[] };

/** Link 0 is left for the host. */
export const FABRIC_LINKS = [1, 2, 3, 0];
const LEAF_NODE_LINKS = 16;
const MESH_NODE_LINKS = 4;

/** Terminals are labelled from 0 in the order given, and switches numbered from `firstDevice`. */
export function generateFabric(
  topology: Topology,
  terminals: readonly Port[],
  firstDevice: number,
  place: Place,
) {
  const shape = shapeOf(topology, terminals.length, place);
  const { nodeLinks, positions, trunks } = shape;
  checkLimit(place, "switches", positions.length);
  const needed = trunks.reduce((most, [a, b]) => Math.max(most, a.link + 1, b.link + 1), nodeLinks);
  if (needed > C104_LINKS) {
    refuse(
      place,
      `each switch would need ${needed} links, and a C104 has ${C104_LINKS}. ` +
        `Use more switches with fewer nodes on each, a smaller width, or a clos topology.`,
    );
  }
  const placed = ({ device, link }: Port): Port => ({ device: firstDevice + device, link });
  const portOf = (label: number) => ({
    device: Math.floor(label / nodeLinks),
    link: label % nodeLinks,
  });
  return {
    switches: positions.map((position, index): SwitchDescription => ({
      kind: "c104",
      name: `switch[${index}]`,
      place,
      position,
      routing: routingOf(shape, index, terminals.length, topology.routing),
    })),
    cables: [
      ...terminals.map((port, label) => ({ ends: [port, placed(portOf(label))] as const, place })),
      ...trunks.map(([a, b]) => ({ ends: [placed(a), placed(b)] as const, place })),
    ],
  };
}

function shapeOf(topology: Topology, terminals: number, place: Place): Shape {
  const { kind, perSwitch, width = 1 } = topology;
  const isUniversal = topology.routing === "universal";
  if (isUniversal && (kind === "switch" || kind === "tree")) {
    refuse(place, `a ${kind} has one way between two nodes, so universal routing cannot help it.`);
  }
  if (kind === "switch") return treeShape(1, terminals, 1, 2);
  if (kind === "tree" || kind === "clos") {
    const nodeLinks = perSwitch ?? LEAF_NODE_LINKS;
    const leaves = Math.ceil(terminals / nodeLinks);
    if (nodeLinks >= C104_LINKS) refuse(place, "a leaf needs a link upward. Lower perSwitch.");
    if (kind === "clos") {
      if (leaves <= MOST_CLOS_LEAVES) return closShape(leaves, nodeLinks, isUniversal);
      refuse(place, `a Clos network has at most ${MOST_CLOS_LEAVES} leaves. Raise perSwitch.`);
    }
    const most = Math.floor(C104_LINKS / width) - 1;
    const { fanout = most } = topology;
    if (fanout >= 2 && fanout <= most) return treeShape(leaves, nodeLinks, width, fanout);
    refuse(place, `a C104 has too few links for this tree. Lower its width or fanout.`);
  }
  const size = meshSize(topology, Math.ceil(terminals / (perSwitch ?? MESH_NODE_LINKS)));
  const switches = elementCount(size);
  checkLimit(place, "switches", switches);
  const nodeLinks = perSwitch ?? Math.ceil(terminals / switches);
  if (nodeLinks * switches < terminals) {
    refuse(
      place,
      `${switches} switches with ${nodeLinks} each cannot hold ${terminals} node links.`,
    );
  }
  const phases = isUniversal ? 2 : 1;
  return meshShape({ size, wraps: kind === "torus", nodeLinks, width, phases });
}

function meshSize({ kind, size, dimensions }: Topology, least: number): readonly number[] {
  if (kind === "hypercube") return range(dimensions ?? Math.ceil(Math.log2(least))).map(() => 2);
  const across = Math.ceil(Math.sqrt(least));
  return size ?? [across, Math.ceil(least / across)];
}

/** Random labels, one for each intermediate switch, come after those of the terminals. */
function routingOf(shape: Shape, here: number, labels: number, mode: Topology["routing"]): Routing {
  const { nodeLinks, homes } = shape;
  const intermediates = mode === "universal" ? shape.intermediates : [];
  const attached = here < homes ? Math.max(0, Math.min(nodeLinks, labels - here * nodeLinks)) : 0;
  const bundles = new Map<number, Bundle>();

  const tableFor = (lane: number): Interval[] => {
    const table: Interval[] = [];
    const send = (top: number, bundle?: Bundle) => {
      if (bundle) bundles.set(bundle.first, bundle);
      extend(table, top, bundle?.first ?? "invalid");
    };
    for (let home = 0; home * nodeLinks < labels; home++) {
      if (home === here)
        range(attached).forEach((link) => extend(table, home * nodeLinks + link, link));
      else send(Math.min(labels, (home + 1) * nodeLinks) - 1, shape.towards(here, home, lane));
    }
    intermediates.forEach((target, index) => {
      if (target === here) extend(table, labels + index, "discard");
      else send(labels + index, shape.towardsIntermediate(here, target, lane));
    });
    return table;
  };
  const spread = (table: Interval[], input: number): Interval[] =>
    table.map(({ top, output }) => {
      const bundle = typeof output === "number" && bundles.get(output);
      return { top, output: bundle ? bundle.first + (input % bundle.count) : output };
    });

  const byLane = new Map<number, Interval[]>();
  const tables = range(C104_LINKS)
    .map(shape.laneOf)
    .map((lane) => entry(byLane, lane, () => tableFor(lane)));
  const groups = mode === "fixed" ? [] : [...bundles.values()];
  const random = mode === "universal" ? { base: labels, range: intermediates.length } : undefined;
  return {
    headerBytes: headerBytesFor(labels + intermediates.length),
    links: tables.map((table, link) => ({
      intervals: mode === "fixed" ? spread(table, link) : table,
      random: link < attached ? random : undefined,
      deletesHeader: link < attached,
      continuesGroup: groups.some(({ first, count }) => link > first && link < first + count),
    })),
  };
}
