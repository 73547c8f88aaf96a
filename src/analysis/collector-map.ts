/** The processes in the report of `icollect -p`, which lies beside a bootable. */

import type { FileSystem } from "../base/file-system.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { InputError } from "../base/input-error.js";
import { decodeText } from "../formats/text.js";
import { MOST_NEG } from "../chip/words.js";
import { Symbols, type MappedRegion } from "./symbols.js";

const PROCESSOR = /^memory map for .*processor (\d+)/i;
const PROCESS = /^(?:high|low) priority (?:\w+ )*?process '(.*)'/i;
const CODE = /^code from '(.*)'/i;
const ENTRY = /^entry address #([\da-f]{1,8})$/i;
const RANGE = /^(.*?) ?#([\da-f]{1,8}) #([\da-f]{1,8})\b/i;

interface Mapped {
  readonly labels: [name: string, offset: number][];
  readonly regions: MappedRegion[];
}

/** By the processor's number. */
export function parseCollectorMap(text: string): Map<number, Symbols> {
  const processors = new Map<number, Mapped>();
  let mapped: Mapped = { labels: [], regions: [] };
  let [process, file] = ["", ""];
  const offsetOf = (digits: string) => (parseInt(digits, 16) ^ MOST_NEG) >>> 0;
  for (const line of text.split("\n").map((raw) => raw.replace(/\s+/g, " ").trim())) {
    const [, number] = PROCESSOR.exec(line) ?? [];
    if (number) {
      mapped = { labels: [], regions: [] };
      processors.set(Number(number), mapped);
    }
    process = PROCESS.exec(line)?.[1] ?? process;
    file = CODE.exec(line)?.[1] ?? file;
    const [, entry] = ENTRY.exec(line) ?? [];
    if (entry) mapped.labels.push([process, offsetOf(entry)]);
    const [, what, start, end] = RANGE.exec(line) ?? [];
    if (start === undefined) continue;
    const range = { offset: offsetOf(start), end: offsetOf(end) };
    if (what === "" || CODE.test(what))
      mapped.regions.push({ ...range, name: file, holds: "code" });
    else if (/^workspace/i.test(what)) {
      mapped.regions.push({ ...range, name: process, holds: "workspace" });
    }
  }
  const everywhere = { base: MOST_NEG, bytes: 2 ** 32 };
  return new Map(
    [...processors].map(([key, known]) => [key, new Symbols({ ...everywhere, ...known })]),
  );
}

/** Empty if there is no map that can be read: a program can be debugged without its names. */
export function readCollectorMap(files: FileSystem, bootable: string): Map<number, Symbols> {
  const stem = bootable.replace(/\.\w*$/, "");
  const path = [`${stem}.map`, `${stem}.MAP`].find((name) => files.stat(name));
  try {
    return parseCollectorMap(path ? decodeText(readBinaryFile(files, path)) : "");
  } catch (error) {
    if (error instanceof InputError) return new Map();
    throw error;
  }
}
