/** The wiring that a collector's map shows. */
import { refuse } from "../../base/input-error.js";
import { isMapLine, parseCollectorMap } from "../collector-map.js";
import type { Network } from "./description.js";
import type { ListingLine } from "./lines.js";
import { Listing, modelOf } from "./listing.js";

export function isMap(lines: readonly ListingLine[]): boolean {
  return lines.some(({ text }) => isMapLine(text));
}

export function readMap(path: string, lines: readonly ListingLine[]): Network {
  const { processors, connections } = parseCollectorMap(lines.map(({ text }) => text));
  const listing = new Listing();
  for (const { line, number, part } of processors) {
    const { place } = lines[line];
    if (!part) continue;
    const reason = `a ${part} is not emulated. Configure the program for T4 or T8 processors.`;
    listing.add(number, { model: modelOf(part) ?? refuse(place, reason) }, place);
  }
  for (const { line, ports = [] } of connections) {
    const { place } = lines[line];
    if (ports.length === 0) {
      refuse(place, "expected 'Connect processor 1 link 0 to processor 0 link 2', or HOST.");
    }
    for (const { device } of ports) {
      if (!listing.nodes.has(device)) listing.add(device, { model: "classic" }, place);
    }
    listing.mentions.push({ near: ports[0], far: ports.at(1) ?? "host", place });
  }
  // The map of a program for one processor has no connections: it boots from any link.
  if (listing.nodes.size === 1 && listing.mentions.length === 0) {
    const [[device, { place }]] = listing.nodes;
    listing.mentions.push({ near: { device, link: 0 }, far: "host", place });
  }
  return listing.describe(path, listing.mentions);
}
