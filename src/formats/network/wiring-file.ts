/** Files that give only devices and cables. Their kinds are detected from their content. */
import type { FileSystem } from "../../base/file-system.js";
import { refuse } from "../../base/input-error.js";
import { readBinaryFile } from "../binary-file.js";
import { refuseKind, textOf } from "../file-kinds.js";
import type { Network } from "./description.js";
import { isIspy, readIspy } from "./ispy.js";
import { checkLineLengths, type ListingLine, linesOf, LONGEST_LINE } from "./lines.js";
import { isMap, readMap } from "./map-file.js";
import { isNdl, readNdl } from "./ndl.js";
import { isSpyNet, readSpyNet } from "./spy-net.js";

/** A map gives each processor a few dozen lines. */
const MOST_BYTES = 16 * 1024 * 1024;

type Reader = (path: string, lines: readonly ListingLine[], files: FileSystem) => Network;

const WIRING_FORMATS: readonly [(lines: readonly ListingLine[]) => boolean, Reader][] = [
  [isMap, readMap],
  [isIspy, readIspy],
  [isNdl, readNdl],
  [isSpyNet, readSpyNet],
];

export const WIRING_KINDS = "NDL, a .map from icollect, a spy.net or an ispy listing";

export interface DescriptionFile {
  readonly text: string;
  /** Says what the file is instead. */
  refuse(): never;
}

/** `kinds` lists what may be named. */
export function openDescription(files: FileSystem, path: string, kinds: string): DescriptionFile {
  const bytes = readBinaryFile(files, path);
  const [wanted, cure] = ["a network file or a listing", `Name ${kinds}.`];
  if (bytes.length > MOST_BYTES) refuse(path, `a description may hold at most 16M. ${cure}`);
  return {
    text: textOf(path, bytes, wanted, cure),
    refuse: () => refuseKind(path, bytes, wanted, cure),
  };
}

export function readWiring(files: FileSystem, path: string, text: string): Network | undefined {
  const lines = linesOf(path, text);
  const short = lines.filter((line) => line.text.length <= LONGEST_LINE);
  const read = WIRING_FORMATS.find(([recognises]) => recognises(short))?.[1];
  if (read) checkLineLengths(lines);
  return read?.(path, lines, files);
}
