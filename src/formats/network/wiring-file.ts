/** Files that give only devices and cables. Their kinds are detected from their content. */
import type { FileSystem } from "../../base/file-system.js";
import { refuse } from "../../base/input-error.js";
import { MODELS } from "../../cpu/models.js";
import { readBinaryFile } from "../binary-file.js";
import { refuseKind, textOf } from "../file-kinds.js";
import type { DeviceDescription, Network } from "./description.js";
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
  if (!read) return undefined;
  checkLineLengths(lines);
  return withoutOvercabledT400s(read(path, lines, files));
}

/** A T425 runs a T400's code, and has the two links that it lacks. */
function withoutOvercabledT400s(network: Network): Network {
  const { cables, host } = network;
  const ports = [...cables.flatMap(({ ends }) => ends), ...(host ? [host] : [])];
  const highLinks = ports.filter(({ link }) => link >= MODELS.t400.links);
  const overcabled = new Set(highLinks.map(({ device }) => device));
  const warnings = [...(network.warnings ?? [])];
  const devices = network.devices.map((device, index): DeviceDescription => {
    if (device.kind !== "processor" || device.model !== "t400" || !overcabled.has(index)) {
      return device;
    }
    warnings.push(
      `${device.place}: a T400 has only links 0 and 1, so ${device.name} runs as a T425.`,
    );
    return { ...device, model: "t425" };
  });
  return { ...network, devices, warnings };
}
