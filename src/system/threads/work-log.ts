/**
 * Remembers in which of the last few periods a processor worked hard. Threads are never exactly
 * level, so only a period that all have finished is asked about. A log is one number, for sharing.
 */

import { MICROSECOND } from "../../chip/part.js";

const PERIOD = 16_384 * MICROSECOND;
const REMEMBERED = 3;
const FLAGS = 1 << REMEMBERED;

export function withWork(log: number, time: number): number {
  const period = Math.floor(time / PERIOD);
  const age = Math.min(period - Math.floor(log / FLAGS), REMEMBERED);
  return period * FLAGS + ((((log % FLAGS) << age) | 1) % FLAGS);
}

export function showsWorkBefore(log: number, time: number): boolean {
  const age = Math.floor(log / FLAGS) - (Math.floor((time - MICROSECOND) / PERIOD) - 1);
  return age >= 0 && age < REMEMBERED && (((log % FLAGS) >> age) & 1) === 1;
}
