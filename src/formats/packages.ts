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
