/** Refuses a network that would fill the JavaScript heap, since V8 would then abort the process. */

import { InputError } from "../base/input-error.js";
import type { Platform } from "../base/platform.js";
import { MEGABYTE } from "../base/size.js";
import type { Plan } from "../network/plan.js";

/** About the least heap in which a node that runs a small program can boot and run. */
const T9000_BYTES = 140 * 1024;
const CLASSIC_BYTES = 50 * 1024;
/** Any heap holds this much, so the platform need not be asked. */
const SMALL_BYTES = 16 * MEGABYTE;

/** Each thread has a heap of its own. */
export function checkCapacity(
  { path, devices }: Plan,
  threads: number,
  platform: Pick<Platform, "heapLimit">,
): void {
  let bytes = 0;
  for (const device of devices) {
    if (device.kind !== "processor") continue;
    bytes += (device.model === "t9000" ? T9000_BYTES : CLASSIC_BYTES) / threads;
  }
  const limit = bytes > SMALL_BYTES ? platform.heapLimit?.() : undefined;
  if (limit === undefined || bytes <= limit) return;
  const [needed, allowed] = [bytes, limit].map((size) => Math.ceil(size / MEGABYTE));
  throw new InputError(
    `${path}: this network needs at least ${needed} MB of JavaScript heap, and there are ` +
      `${allowed}. Use fewer nodes, or set NODE_OPTIONS=--max-old-space-size=${2 * needed}.`,
  );
}
