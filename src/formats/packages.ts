/**
 * The packages that a plain run does not need, and that take longer to load than it takes to run.
 * The bundles for Node put `platform/lazy-packages.ts` in this module's place.
 */
import * as yaml from "yaml";
import { z } from "zod";

export function loadYaml(): typeof yaml {
  return yaml;
}

/** Build a schema inside a function that calls this, and import only zod's types. */
export function loadZod(): typeof z {
  return z;
}

type Unpack = (packed: Uint8Array, options: { maxOutputLength: number }) => Uint8Array;

/** The host's own, if it has one. It unpacks a toolset several times as fast as fflate does. */
export function loadZlib(): Record<"inflateRawSync" | "gunzipSync", Unpack> | undefined {
  return undefined;
}
