/** Opens whatever `run` takes, as a target. */

import type { Platform } from "../../base/platform.js";
import { MEGABYTE } from "../../base/size.js";
import { resolve, type ResolveOptions, type RunSource } from "../../project/resolve.js";
import { startSession, type StartOptions } from "../../project/start.js";
import type { Limits } from "./history.js";
import { ReversibleTarget } from "./reversible-target.js";

const LIMITS: Limits = { checkpoints: 160, imageBytes: 256 * MEGABYTE, logBytes: 64 * MEGABYTE };

/**
 * A program stands before its first instruction, and a snapshot where it was saved.
 * Throws InputError for a bad file or option.
 */
export async function openTarget(
  source: RunSource,
  options: ResolveOptions,
  platform: Platform,
  { addDevices, limits = LIMITS }: Pick<StartOptions, "addDevices"> & { limits?: Limits } = {},
): Promise<ReversibleTarget> {
  const resolved = await resolve(source, options, platform);
  const session = startSession(resolved, platform, { addDevices, oneThread: true, hashes: false });
  const target = new ReversibleTarget(session, platform.files, limits);
  if (!resolved.saved?.hasSnapshot) await target.begin();
  return target;
}
