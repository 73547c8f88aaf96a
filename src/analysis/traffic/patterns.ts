/** Who sends to whom. */

import { range } from "../../base/lists.js";
import { below, fraction, type Random } from "./random.js";

export const PATTERNS = ["uniform", "permutation", "shift", "transpose", "hotspot"] as const;
export type Pattern = (typeof PATTERNS)[number];

/** The last bytes of a packet hold its time of sending. */
export const STAMP_BYTES = 6;

/** The share of each node's packets that go to the hot spot, node 0. */
const HOT_SHARE = 0.1;

/** A share of a node's packets go to one node, and the rest to any node, itself among them. */
export interface Destinations {
  readonly favourite: number;
  readonly share: number;
}

export function destinationsOf(pattern: Pattern, nodes: number, random: Random): Destinations[] {
  const share = pattern === "uniform" ? 0 : pattern === "hotspot" ? HOT_SHARE : 1;
  return favouritesOf(pattern, nodes, random).map((favourite) => ({ favourite, share }));
}

export function choose({ favourite, share }: Destinations, nodes: number, random: Random): number {
  return fraction(random) < share ? favourite : below(random, nodes);
}

function favouritesOf(pattern: Pattern, nodes: number, random: Random): number[] {
  const all = range(nodes);
  switch (pattern) {
    case "uniform":
    case "hotspot":
      return all.fill(0);
    case "shift":
      return all.map((node) => (node + (nodes >> 1)) % nodes);
    case "transpose": {
      const side = Math.ceil(Math.sqrt(nodes));
      return all.sort((one, other) => (one % side) - (other % side));
    }
    case "permutation":
      // Sattolo's shuffle, which leaves no node to send to itself.
      for (let last = nodes - 1; last > 0; last--) {
        const other = below(random, last);
        [all[last], all[other]] = [all[other], all[last]];
      }
      return all;
  }
}
