/** The report of `icollect -p`, which lies beside a bootable: its processors and their wiring. */
import { MOST_NEG } from "../chip/words.js";

const PROCESSOR = /^memory map for .*processor (\d+)(?: (\w+))?/i;
const PROCESS = /^(?:high|low) priority (?:\w+ )*?process '(.*)'/i;
const CODE = /^code from '(.*)'/i;
const ENTRY = /^entry address #([\da-f]{1,8})$/i;
const RANGE = /^(.*?) ?#([\da-f]{1,8}) #([\da-f]{1,8})\b/i;
const END = String.raw`(?:host|processor (\d+) link (\d+))`;
const CONNECTION = new RegExp(`^connect ${END} to ${END}$`, "i");

export interface CollectorMap {
  readonly processors: MappedProcessor[];
  readonly connections: MappedConnection[];
}

/** Offsets are from MostNeg. */
export interface MappedProcessor {
  /** The index of its heading among the lines. */
  readonly line: number;
  readonly number: number;
  /** Such as `T800`. */
  readonly part: string | undefined;
  readonly entries: [process: string, offset: number][];
  readonly regions: MappedRegion[];
}

/** Code is named for its file, and a workspace for its process. `end` is an offset too. */
export interface MappedRegion {
  readonly holds: "code" | "workspace" | "other";
  readonly name: string;
  readonly offset: number;
  readonly end: number;
}

export interface MappedConnection {
  readonly line: number;
  /** Only one, if the other end is the host. Undefined if the line cannot be understood. */
  readonly ports: { device: number; link: number }[] | undefined;
}

/** Whether a line, with single spaces, gives a processor's part or a connection. */
export function isMapLine(text: string): boolean {
  return PROCESSOR.exec(text)?.[2] !== undefined || CONNECTION.test(text);
}

/** Lines of any other kind are passed over. */
export function parseCollectorMap(lines: readonly string[]): CollectorMap {
  const processors: MappedProcessor[] = [];
  const connections: MappedConnection[] = [];
  let process = "";
  let file = "";
  for (const [line, written] of lines.entries()) {
    const text = written.replace(/\s+/g, " ").trim();
    if (/^connect\b/i.test(text)) connections.push({ line, ports: portsOf(text) });
    const [, number, part] = PROCESSOR.exec(text) ?? [];
    if (number) processors.push({ line, number: Number(number), part, entries: [], regions: [] });
    const processor = processors.at(-1);
    if (!processor) continue;
    process = PROCESS.exec(text)?.[1] ?? process;
    file = CODE.exec(text)?.[1] ?? file;
    const [, entry] = ENTRY.exec(text) ?? [];
    if (entry) processor.entries.push([process, offsetOf(entry)]);
    const [, what, start, end] = RANGE.exec(text) ?? [];
    if (start === undefined) continue;
    const holds = contentsOf(what);
    const name = holds === "code" ? file : process;
    processor.regions.push({ holds, name, offset: offsetOf(start), end: offsetOf(end) });
  }
  return { processors, connections };
}

function portsOf(text: string): MappedConnection["ports"] {
  const fields = CONNECTION.exec(text);
  if (!fields) return undefined;
  return [1, 3]
    .filter((at) => fields[at])
    .map((at) => ({ device: Number(fields[at]), link: Number(fields[at + 1]) }));
}

/** A long file name pushes its addresses on to a line of their own. */
function contentsOf(label: string): MappedRegion["holds"] {
  if (label === "" || CODE.test(label)) return "code";
  return /^workspace/i.test(label) ? "workspace" : "other";
}

function offsetOf(address: string): number {
  return (parseInt(address, 16) ^ MOST_NEG) >>> 0;
}
