/** Opens whatever `run` takes, as a target. */

import { nodePlatform } from "../../platform/node-platform.js";
import { readSourceOrTarget } from "../../project/source-target.js";
import { MEGABYTE } from "../../base/size.js";
import type { Console } from "../../base/console.js";
import { openSystem, type SystemSettings } from "../../system/snapshot/system.js";
import type { Limits } from "./history.js";
import { ReversibleTarget } from "./reversible-target.js";

const LIMITS: Limits = { checkpoints: 160, imageBytes: 256 * MEGABYTE, logBytes: 64 * MEGABYTE };

/**
 * A program stands before its first instruction, and a snapshot where it was saved.
 * Throws InputError for a bad file or option.
 */
export async function openTarget(
  file: string,
  settings: SystemSettings,
  console: Console,
  limits = LIMITS,
): Promise<ReversibleTarget> {
  const source = await readSourceOrTarget(nodePlatform(console), file, settings);
  const system = await openSystem(source, console, settings, { hashes: false });
  const target = new ReversibleTarget(system, limits);
  if (!system.isResumed) await target.begin();
  return target;
}
