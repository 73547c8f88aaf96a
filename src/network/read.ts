/** Reads any kind of network description, telling the kinds by their content. */
import type { FileSystem } from "../base/file-system.js";
import { refuse } from "../base/input-error.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { networkSchema } from "../formats/network/file-schema.js";
import { decodeText } from "../formats/text.js";
import { checkObject, MAX_YAML_BYTES, parseYaml } from "../formats/yaml.js";
import type { Network } from "../formats/network/description.js";
import { isIspy, readIspy } from "../formats/network/ispy.js";
import type { ListingLine } from "../formats/network/listing.js";
import { isMap, readMap } from "../formats/network/map-file.js";
import { isNdl, readNdl } from "../formats/network/ndl.js";
import { describeNetworkFile, type NetworkContext } from "../formats/network/network-file.js";
import { isSpyNet, readSpyNet } from "../formats/network/spy-net.js";
import { generateFabric } from "./topology.js";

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
export function readDescription(files: FileSystem, path: string): Network {
  const text = readText(files, path);
  const wiring = YAML_KEY.test(text) ? undefined : readWiring(path, text);
  if (wiring) return wiring;
  if (!YAML_KEY.test(text) && !YAML_NAME.test(path)) refuseKind(path, "a network file (YAML), ");
  if (text.length > MAX_YAML_BYTES) refuse(path, "a network file may hold at most 1M. Replicate.");
  return describeNetworkFile(contextFor(files), path, parseYaml(path, text, networkSchema()));
}

/** Takes an object of the shape of a network file. Its files are named from the current directory. */
export function describeNetwork(files: FileSystem, network: unknown, name = "network"): Network {
  return describeNetworkFile(contextFor(files), name, checkObject(name, network, networkSchema()));
}

function contextFor(files: FileSystem): NetworkContext {
  return {
    files,
    readWiring: (path) => readWiring(path, readText(files, path)) ?? refuseKind(path, ""),
    generateFabric,
  };
}

function refuseKind(path: string, also: string): never {
  refuse(path, `this is not ${also}NDL, a .map from icollect, a spy.net or an ispy listing.`);
}

function readText(files: FileSystem, path: string): string {
  const bytes = readBinaryFile(files, path);
  if (bytes.length > MOST_BYTES) refuse(path, "a description may hold at most 16M.");
  return decodeText(bytes);
}

function readWiring(path: string, text: string): Network | undefined {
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
