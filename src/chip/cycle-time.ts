/** Between a clock's cycles and nanoseconds. */

import { MICROSECOND } from "./part.js";

/** The time at which a cycle starts, rounded down. */
export function timeOfCycle(cycle: number, clockMHz: number): number {
  return scaleDown(cycle, MICROSECOND, clockMHz);
}

/** The same, rounded up. */
export function timeAfterCycle(cycle: number, clockMHz: number): number {
  return scaleUp(cycle, MICROSECOND, clockMHz);
}

/** The last cycle that starts no later than a time. */
export function cycleByTime(time: number, clockMHz: number): number {
  return scaleDown(time, clockMHz, MICROSECOND);
}

/** The first cycle whose `timeOfCycle` is no earlier than a time. */
export function cycleFromTime(time: number, clockMHz: number): number {
  let cycle = scaleUp(time, clockMHz, MICROSECOND);
  if (Number.isInteger(clockMHz) || cycle > Number.MAX_SAFE_INTEGER) return cycle;
  // A double does not hold a clock such as 22.1 exactly, so the two can round different ways.
  while (timeOfCycle(cycle, clockMHz) < time && cycle < Number.MAX_SAFE_INTEGER) cycle++;
  while (timeOfCycle(cycle - 1, clockMHz) >= time) cycle--;
  return cycle;
}

function scaleDown(value: number, by: number, over: number): number {
  const product = value * by;
  if (product <= Number.MAX_SAFE_INTEGER) return Math.floor(product / over);
  return scaleLarge(value, by, over, Math.floor);
}

function scaleUp(value: number, by: number, over: number): number {
  const product = value * by;
  if (product <= Number.MAX_SAFE_INTEGER) return Math.ceil(product / over);
  return scaleLarge(value, by, over, Math.ceil);
}

/** After a few emulated days the product has more bits than a double, so it is made in two parts. */
function scaleLarge(value: number, by: number, over: number, round: typeof Math.floor): number {
  if (value === Infinity) return value;
  if (!Number.isInteger(by) || !Number.isInteger(over)) return round((value * by) / over);
  const rest = value % over;
  return ((value - rest) / over) * by + round((rest * by) / over);
}
