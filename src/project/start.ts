/** Opens what has been resolved: afresh, or where it was saved. */

import type { Platform } from "../base/platform.js";
import { openSession, type SystemOptions } from "../system/open-system.js";
import type { Session } from "../system/session.js";
import type { System } from "../system/system.js";
import type { Resolved } from "./resolve.js";

export interface StartOptions extends SystemOptions {
  /** Maps devices, before any saved state is loaded. */
  readonly addDevices?: (system: System) => void;
}

export function startSession(
  { spec, saved }: Resolved,
  platform: Platform,
  { addDevices, oneThread, ...options }: StartOptions = {},
): Session {
  const open = (): Session => {
    const needsOneThread = oneThread || saved !== undefined || addDevices !== undefined;
    const session = openSession(spec, platform, { ...options, oneThread: needsOneThread });
    addDevices?.(session.system);
    return session;
  };
  return saved ? saved.resume(open) : open();
}
