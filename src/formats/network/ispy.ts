/** What the network mapper ispy, once named check, prints, with or without mtest's columns. */
import { refuse } from "../../base/input-error.js";
import { sum } from "../../base/lists.js";
import { KILOBYTE, MEGABYTE } from "../../base/size.js";
import { MODELS, type ModelName } from "../../cpu/models.js";
import type { Network, Port } from "./description.js";
import type { ListingLine } from "./lines.js";
import { classicMemory, Listing, modelOf } from "./listing.js";

/** A part that ispy cannot name is blank, or has question marks or its number in `lddevid`. */
const PART = String.raw`ST20|DISK|\??[TMC]\d{1,4}|T#\d+ ?|T?\?+|(?=-)`;
/** Number, part, revision, clock, and the rest: `3 T805d-25 1.7M 0 [ 1:2 ...`. */
const ISPY_ROW = new RegExp(String.raw`^(\d+) (${PART})[a-z]? ?(?:- ?(\d+(?:\.\d+)?))?( .*)$`, "i");
const ISPY_COLUMNS = /^(?: ([\d.,]+) ?([km]?) (\d))?[^[]*\[([^\]]*)\](.*)$/i;
/** One of mtest's regions, as `size,cycles` or `size+cycles`. */
const REGION = String.raw`\d+[km] ?[,+] ?\d+\b[ ,+]*`;
/** They follow the links. After another tool's column, they are known by the chip's own RAM. */
const REGIONS = new RegExp(String.raw`(^ ?|\b(?=[24]k[,+]1\b))(${REGION})+`, "i");
/** With `-q` or `-z`, mtest gives one size, and then the mark that says how the memory ends. */
const TOTAL_SIZE = /^ ?\d+[km][;.|?]/i;
const REMARK = /(--|#|\/\/).*/;
/** A link to something that ispy did not boot, or whose own link it did not learn. */
const UNMAPPED_LINK = /^(\d+:[c?]|DISK|\?1\/2\?|T?\?+[a-z]?|\??[TMC]\d+[a-z]?)$/i;

const HOST_COLUMN = /^[^\]]*\bhost\b/i;
/** ispy numbers processors in the order in which it boots them. */
const ROOT = 0;

/** ispy has no name for a T426 or a T806. A T32 is any 32-bit chip. */
const UNNAMED_PARTS = new Map([
  ["", "T426"],
  ["T#6", "T806"],
  ["T32", "TA"],
]);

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
  const isHostMarked = rows.some(({ rest }) => HOST_COLUMN.test(rest));
  const warnings = omitted.map(({ number, part, place, rest }) => {
    const reason = `the ${part} is not emulated`;
    if (isHostMarked ? HOST_COLUMN.test(rest) : number === ROOT) {
      refuse(place, `${reason}, and it is the root. Give the host to another processor.`);
    }
    return `${place}: ${reason}, so its links are left unconnected.`;
  });
  const processors = rows.flatMap((row) => {
    const model = modelOf(row.part);
    return model ? [{ ...row, ...readColumns(row, model), model }] : [];
  });
  if (!isHostMarked) warnings.push(...findHost(processors));

  const listing = new Listing();
  for (const { number, model, clockMHz, memoryBytes, links, speeds, place } of processors) {
    listing.add(number, { model, clockMHz, memoryBytes }, place);
    const kept = links.map((column, link) => {
      if (absent.has(parseInt(column))) return "-";
      if (!UNMAPPED_LINK.test(column)) return column;
      warnings.push(`${place}: link ${link} leads to ${column}, so it is left unconnected.`);
      return "-";
    });
    listing.addLinks(number, kept, place, speeds);
  }
  const isSlowAnyway = (end: Port | "host") =>
    end === "host" || listing.nodes.get(end.device)?.model === "t414";
  const mentions = listing
    .pairedMentions()
    .map((one) => ([one.near, one.far].some(isSlowAnyway) ? { ...one, speed: undefined } : one));
  return { ...listing.describe(path, mentions), warnings };
}

interface Row {
  readonly number: number;
  readonly part: string;
  readonly clockMHz: number | undefined;
  readonly rest: string;
  readonly place: string;
}

interface Columns {
  readonly bootLink: number | undefined;
  readonly links: string[];
  /** By link. */
  readonly speeds: number[];
  readonly memoryBytes: number | undefined;
}

/** Nothing for a banner or a heading. */
function readRow({ text, place }: ListingLine): Row[] {
  const [, number, written, clock, rest] = ISPY_ROW.exec(text) ?? [];
  if (number) {
    const part = UNNAMED_PARTS.get(written.trim().toUpperCase()) ?? written.trim();
    return [{ number: Number(number), part, clockMHz: Number(clock) || undefined, rest, place }];
  }
  if (/^\d+ .*\[/.test(text)) refuse(place, "this row names no part, such as T805d-25.");
  return [];
}

function readColumns({ rest, place }: Row, model: ModelName): Columns {
  const [, rate = "", unit, boot, links, memory] =
    ISPY_COLUMNS.exec(rest) ?? refuse(place, "the row is cut short. Its links go between [ and ].");
  const bootLink = boot ? Number(boot) : undefined;
  const bytesPerSecond = Number(rate.replace(",", ".")) * (/k/i.test(unit) ? 1e3 : 1e6);
  const speeds: number[] = [];
  if (bootLink !== undefined && bytesPerSecond > 0) speeds[bootLink] = speedShownBy(bytesPerSecond);
  const memoryBytes = externalMemory(memory, model);
  return { bootLink, links: links.trim().split(" "), speeds, memoryBytes };
}

/**
 * ispy 4.00 may mark no HOST, and show the root's boot link as looped back. The root is the one
 * processor that no other booted. This mends the columns, and returns any warning.
 */
function findHost(rows: readonly (Row & Columns)[]): string[] {
  const isUnbooted = ({ number, links, bootLink = 0 }: Row & Columns) =>
    /^[-.…]+$/.test(links[bootLink]) || parseInt(links[bootLink]) === number;
  const root = rows.find(isUnbooted) ?? rows.find(({ number }) => number === ROOT);
  if (!root && rows.length > 0) {
    const reason = `no link is marked HOST, and the root, processor ${ROOT}, has no row`;
    refuse(rows[0].place, `${reason}. Copy the whole listing.`);
  }
  if (root?.bootLink === undefined) return [];
  const { number, bootLink, links, place } = root;
  const [, far, farLink] = /^(\d+):([0-3])$/.exec(links[bootLink]) ?? [];
  const farLinks = rows.find((row) => row.number === Number(far))?.links;
  if (farLinks?.[Number(farLink)] === `${number}:${bootLink}`) farLinks[Number(farLink)] = "-";
  links[bootLink] = "HOST";
  if (!farLinks) return [];
  return [
    `${place}: no link is marked HOST, so the host is put on the boot link, ${bootLink}, in ` +
      `place of the cable to ${far}:${farLink}.`,
  ];
}

function speedShownBy(bytesPerSecond: number): number {
  if (bytesPerSecond > FASTEST_AT_10_MBITS) return 20;
  return bytesPerSecond > FASTEST_AT_5_MBITS ? 10 : 5;
}

/** mtest counts the chip's own RAM, as its first region or in its one size. */
function externalMemory(tail: string, model: ModelName): number | undefined {
  const text = tail.replace(REMARK, "");
  const regions = REGIONS.exec(text)?.[0];
  const written = regions ?? TOTAL_SIZE.exec(text)?.[0] ?? "";
  const sizes = [...written.matchAll(/(\d+)([km])/gi)].map(
    ([, size, unit]) => Number(size) * (/k/i.test(unit) ? KILOBYTE : MEGABYTE),
  );
  const ownRegion = sizes[0] <= LARGEST_ON_CHIP_BYTES ? sizes[0] : 0;
  const total = sum(sizes) - (regions ? ownRegion : MODELS[model].onChipBytes);
  return total > 0 ? classicMemory(total) : undefined;
}
