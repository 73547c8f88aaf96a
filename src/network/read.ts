/** Reads any kind of network description, telling the kinds by their content. */
import type { FileSystem } from "../base/file-system.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { decodeText } from "../formats/text.js";
import { MAX_YAML_BYTES } from "../formats/yaml.js";
import type { Description } from "./description.js";
import { isIspy, readIspy } from "./readers/ispy.js";
import { refuse } from "./limits.js";
import type { ListingLine } from "./readers/listing.js";
import { isMap, readMap } from "./readers/map-file.js";
import { isNdl, readNdl } from "./readers/ndl.js";
import { readNetworkFile } from "./readers/network-file.js";
import { isSpyNet, readSpyNet } from "./readers/spy-net.js";

/** A map gives each processor a few dozen lines. */
const MOST_BYTES = 16 * 1024 * 1024;
const MOST_LINES = 500_000;
const LONGEST_LINE = 4096;
const TAB_COLUMNS = 8;

const YAML_KEY = /^[ {]*["']?(version|nodes)["']? *:/im;
const YAML_NAME = /\.(ya?ml|json)$/i;

const WIRING_FORMATS = [
  [isMap, readMap],
  [isIspy, readIspy],
  [isNdl, readNdl],
  [isSpyNet, readSpyNet],
] as const;

/** A network file, NDL, a `.map`, a `spy.net` or an ispy listing. */
export function readDescription(files: FileSystem, path: string): Description {
  const text = readText(files, path);
  const wiring = YAML_KEY.test(text) ? undefined : readWiring(path, text);
  if (wiring) return wiring;
  if (!YAML_KEY.test(text) && !YAML_NAME.test(path)) refuseKind(path, "a network file (YAML), ");
  if (text.length > MAX_YAML_BYTES) refuse(path, "a network file may hold at most 1M. Replicate.");
  return readNetworkFile(
    files,
    path,
    text,
    (other) => readWiring(other, readText(files, other)) ?? refuseKind(other, ""),
  );
}

function refuseKind(path: string, also: string): never {
  refuse(path, `this is not ${also}NDL, a .map from icollect, a spy.net or an ispy listing.`);
}

function readText(files: FileSystem, path: string): string {
  const bytes = readBinaryFile(files, path);
  if (bytes.length > MOST_BYTES) refuse(path, "a description may hold at most 16M.");
  return decodeText(bytes);
}

function readWiring(path: string, text: string): Description | undefined {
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
