/** Time is counted in doubles, which hold whole nanoseconds and cycles only so far. */

import { failure, ExitStatus, type Ending } from "../base/ending.js";
import { SECOND } from "../chip/part.js";
import type { Plan } from "../network/plan.js";

const DAY_SECONDS = 24 * 60 * 60;

/** How long a system may run, in whole days: 104, unless it has a clock of over 1 GHz. */
export function limitInSeconds({ devices }: Plan): number {
  let countsASecond = SECOND;
  for (const device of devices) {
    if (device.kind !== "processor") continue;
    countsASecond = Math.max(countsASecond, device.clockMHz * 1e6);
  }
  return DAY_SECONDS * Math.floor(Number.MAX_SAFE_INTEGER / countsASecond / DAY_SECONDS);
}

export function endingAtTimeLimit(plan: Plan): Ending {
  const days = limitInSeconds(plan) / DAY_SECONDS;
  return failure(
    ExitStatus.Limit,
    `Stopped after ${days} days of emulated time, which is as far as that can be counted exactly. ` +
      `The program may be waiting on its timer for something that will never happen.`,
  );
}
