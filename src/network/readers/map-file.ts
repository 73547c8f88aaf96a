/** The report of `icollect -p`, which lies beside a network's bootable. */
import type { Description, Place } from "../description.js";
import { refuse } from "../limits.js";
import { type ListingLine, Listing, modelOf } from "./listing.js";

const MAP_HEADING = /^memory map for .*processor (\d+) (\w+)/i;
const MAP_END = String.raw`(?:host|processor (\d+) link (\d+))`;
const MAP_CONNECTION = new RegExp(`^connect ${MAP_END} to ${MAP_END}$`, "i");

export function isMap(lines: readonly ListingLine[]): boolean {
  return lines.some(({ text }) => MAP_HEADING.test(text) || MAP_CONNECTION.test(text));
}

export function readMap(path: string, lines: readonly ListingLine[]): Description {
  const listing = new Listing();
  for (const { text, place } of lines) {
    const [, number, part] = MAP_HEADING.exec(text) ?? [];
    if (number)
      listing.add(Number(number), { model: modelOf(part) ?? refusePart(part, place) }, place);
  }
  for (const { text, place } of lines.filter((line) => /^connect\b/i.test(line.text))) {
    const fields = MAP_CONNECTION.exec(text) ?? [];
    const ports = [1, 3]
      .filter((at) => fields[at])
      .map((at) => ({ device: Number(fields[at]), link: Number(fields[at + 1]) }));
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

function refusePart(part: string, place: Place): never {
  refuse(place, `a ${part} is not emulated. Configure the program for T4 or T8 processors.`);
}
