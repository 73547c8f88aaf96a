/** Reads any kind of network description, telling the kinds by their content. */
import type { FileSystem } from "../base/file-system.js";
import { InputError, refuse } from "../base/input-error.js";
import { BOARD_KEY, NETWORK_KEY, YAML_NAME } from "../formats/file-kinds.js";
import { type NetworkFile, networkSchema } from "../formats/network/file-schema.js";
import {
  type DescriptionFile,
  openDescription,
  readWiring,
  WIRING_KINDS,
} from "../formats/network/wiring-file.js";
import { checkObject, MAX_YAML_BYTES, parseYaml, type YamlFile } from "../formats/yaml.js";
import type { Network } from "../formats/network/description.js";
import { NetworkFileReader } from "./network-file.js";

/** A network file, NDL, a `.map`, a `spy.net` or an ispy listing. */
export function readDescription(files: FileSystem, path: string): Network {
  const file = openDescription(files, path, `a network file (YAML), ${WIRING_KINDS}`);
  const wiring = NETWORK_KEY.test(file.text) ? undefined : readWiring(files, path, file.text);
  return wiring ?? new NetworkFileReader(files, path, parseNetworkFile(path, file)).describe();
}

function parseNetworkFile(path: string, file: DescriptionFile): YamlFile<NetworkFile> {
  const { text } = file;
  try {
    if (text.length > MAX_YAML_BYTES)
      refuse(path, "a network file may hold at most 1M. Replicate.");
    return parseYaml(path, text, networkSchema());
  } catch (error) {
    const mayBeYaml = YAML_NAME.test(path) || /^version: *\d+$/m.test(text);
    const isOtherKind = !NETWORK_KEY.test(text) && (!mayBeYaml || BOARD_KEY.test(text));
    if (error instanceof InputError && isOtherKind) file.refuse();
    throw error;
  }
}

/** Takes an object of the shape of a network file. Its files are named from the current directory. */
export function describeNetwork(files: FileSystem, network: unknown, name = "network"): Network {
  return new NetworkFileReader(files, name, checkObject(name, network, networkSchema())).describe();
}
