/** What the network mapper ispy, once named check, prints, with or without mtest's columns. */
import { refuse } from "../../base/input-error.js";
import { sum } from "../../base/lists.js";
import { MAX_MEMORY_BYTES, MIN_MEMORY_BYTES } from "../../chip/memory.js";
import type { Network, Port } from "./description.js";
import { type ListingLine, Listing, modelOf } from "./listing.js";

/** Number, part, revision, clock, and the rest: `3 T805d-25 1.7M 0 [ 1:2 ...`. */
const ISPY_ROW = /^(\d+) ([TMC]\d{1,4})[a-z]? ?(?:- ?(\d+(?:\.\d+)?))?( .*)$/i;
const ISPY_COLUMNS = /^(?: ([\d.]+)([km]?) (\d))?[^[]*\[([^\]]*)\](.*)$/i;
const ISPY_MEMORY = /(\d+)([km]) ?[,+] ?\d+/gi;

/**
 * In bytes a second. A link at 10 Mbit/s moves at most 910K, and a T414's at 20 Mbit/s only 800K,
 * so a slow rate shows a slow link only between later chips.
 */
const FASTEST_AT_10_MBITS = 1_000_000;
const FASTEST_AT_5_MBITS = 500_000;
const LARGEST_ON_CHIP_BYTES = 4096;

export function isIspy(lines: readonly ListingLine[]): boolean {
  return lines.some(({ text }) => ISPY_ROW.test(text) && text.includes("["));
}

/** A board's 16-bit controller and its C004 appear in listings, but no part of a program is there. */
export function readIspy(path: string, lines: readonly ListingLine[]): Network {
  const rows = lines.flatMap(readRow);
  const omitted = rows.filter(({ part }) => !modelOf(part));
  const absent = new Set(omitted.map(({ number }) => number));
  const listing = new Listing();
  for (const { number, part, clockMHz, rest, place } of rows) {
    if (absent.has(number)) continue;
    const [, rate, unit, bootLink, links, memory] =
      ISPY_COLUMNS.exec(rest) ??
      refuse(place, "the row is cut short. Its links go between [ and ].");
    const memoryBytes = externalMemory(memory);
    listing.add(number, { model: modelOf(part), clockMHz, memoryBytes }, place);
    const speeds: number[] = [];
    if (Number(rate) > 0) {
      speeds[Number(bootLink)] = speedShownBy(Number(rate) * (/k/i.test(unit) ? 1e3 : 1e6));
    }
    const columns = links.trim().split(" ");
    const kept = columns.map((column) => (absent.has(parseInt(column)) ? "-" : column));
    listing.addLinks(number, kept, place, speeds);
  }
  const isSlowAnyway = (end: Port | "host") =>
    end === "host" || listing.nodes.get(end.device)?.model === "t414";
  const mentions = listing
    .pairedMentions()
    .map((one) => ([one.near, one.far].some(isSlowAnyway) ? { ...one, speed: undefined } : one));
  const warnings = omitted.map(
    ({ part, place }) =>
      `${place}: the ${part} is not emulated, so its links are left unconnected.`,
  );
  return { ...listing.describe(path, mentions), warnings };
}

/** Nothing for a banner or a heading. */
function readRow({ text, place }: ListingLine) {
  const [, number, part, clock, rest] = ISPY_ROW.exec(text) ?? [];
  if (number) {
    return [{ number: Number(number), part, clockMHz: Number(clock) || undefined, rest, place }];
  }
  if (/^\d+ .*\[/.test(text)) refuse(place, "this row names no part, such as T805d-25.");
  return [];
}

function speedShownBy(bytesPerSecond: number): number {
  if (bytesPerSecond > FASTEST_AT_10_MBITS) return 20;
  return bytesPerSecond > FASTEST_AT_5_MBITS ? 10 : 5;
}

/** mtest lists regions as `size,cycles` or `size+cycles`, the chip's own first. */
function externalMemory(text: string): number | undefined {
  const regions = [...text.matchAll(ISPY_MEMORY)].map(
    ([, size, unit]) => Number(size) * (/k/i.test(unit) ? 1024 : 1024 * 1024),
  );
  if (regions[0] <= LARGEST_ON_CHIP_BYTES) regions.shift();
  const total = sum(regions);
  return total > 0 ? Math.min(Math.max(total, MIN_MEMORY_BYTES), MAX_MEMORY_BYTES) : undefined;
}
