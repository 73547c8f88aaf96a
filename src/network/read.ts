/** Reads any kind of network description, telling the kinds by their content. */
import type { FileSystem } from "../base/file-system.js";
import { refuse } from "../base/input-error.js";
import { BOARD_KEY, NETWORK_KEY, YAML_NAME } from "../formats/file-kinds.js";
import { networkSchema } from "../formats/network/file-schema.js";
import { openDescription, readWiring, WIRING_KINDS } from "../formats/network/wiring-file.js";
import { checkObject, MAX_YAML_BYTES, parseYaml } from "../formats/yaml.js";
import type { Network } from "../formats/network/description.js";
import { NetworkFileReader } from "./network-file.js";

const YAML_KEY = /^[ {]*["']?(version|nodes)["']? *:/im;

/** A network file, NDL, a `.map`, a `spy.net` or an ispy listing. */
export function readDescription(files: FileSystem, path: string): Network {
  const file = openDescription(files, path, `a network file (YAML), ${WIRING_KINDS}`);
  const { text } = file;
  const wiring = YAML_KEY.test(text) ? undefined : readWiring(files, path, text);
  if (wiring) return wiring;
  const mayBeYaml = YAML_NAME.test(path) || /^version: *\d+$/m.test(text);
  if (!NETWORK_KEY.test(text) && (!mayBeYaml || BOARD_KEY.test(text))) file.refuse();
  if (text.length > MAX_YAML_BYTES) refuse(path, "a network file may hold at most 1M. Replicate.");
  return new NetworkFileReader(files, path, parseYaml(path, text, networkSchema())).describe();
}

/** Takes an object of the shape of a network file. Its files are named from the current directory. */
export function describeNetwork(files: FileSystem, network: unknown, name = "network"): Network {
  return new NetworkFileReader(files, name, checkObject(name, network, networkSchema())).describe();
}
