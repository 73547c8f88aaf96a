/** Files that give only devices and cables. Their kinds are detected from their content. */
import type { FileSystem } from "../../base/file-system.js";
import { refuse } from "../../base/input-error.js";
import { readBinaryFile } from "../binary-file.js";
import { decodeText } from "../text.js";
import type { Network } from "./description.js";
import { isIspy, readIspy } from "./ispy.js";
import type { ListingLine } from "./listing.js";
import { isMap, readMap } from "./map-file.js";
import { isNdl, readNdl } from "./ndl.js";
import { isSpyNet, readSpyNet } from "./spy-net.js";

/** A map gives each processor a few dozen lines. */
const MOST_BYTES = 16 * 1024 * 1024;
const MOST_LINES = 500_000;
const LONGEST_LINE = 4096;
const TAB_COLUMNS = 8;

const WIRING_FORMATS = [
  [isMap, readMap],
  [isIspy, readIspy],
  [isNdl, readNdl],
  [isSpyNet, readSpyNet],
] as const;

export const WIRING_KINDS = "NDL, a .map from icollect, a spy.net or an ispy listing";

export function readText(files: FileSystem, path: string): string {
  const bytes = readBinaryFile(files, path);
  if (bytes.length > MOST_BYTES) refuse(path, "a description may hold at most 16M.");
  return decodeText(bytes);
}

export function readWiring(path: string, text: string): Network | undefined {
  const all = text.split("\n", MOST_LINES + 1);
  if (all.length > MOST_LINES) refuse(path, `a description may have at most ${MOST_LINES} lines.`);
  const lines = all.flatMap((written, index): ListingLine[] => {
    const start = written.search(/\S/);
    if (start < 0) return [];
    const indent = written.slice(0, start).replaceAll("\t", " ".repeat(TAB_COLUMNS)).length;
    return [{ text: written.trim().replace(/\s+/g, " "), indent, place: `${path}:${index + 1}` }];
  });
  const long = lines.find((line) => line.text.length > LONGEST_LINE);
  const short = lines.filter((line) => line.text.length <= LONGEST_LINE);
  const read = WIRING_FORMATS.find(([recognises]) => recognises(short))?.[1];
  if (read && long) refuse(long.place, `a line may hold at most ${LONGEST_LINE} characters.`);
  return read?.(path, lines);
}
