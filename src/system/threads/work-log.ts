/**
 * The last few periods at whose start a processor was working. Threads are never exactly
 * level, so only a period that all have finished is asked about.
 */

import { MICROSECOND } from "../../chip/part.js";
import { SAMPLE_INTERVAL } from "../parts/slice-lengths.js";

export const LOGGED_PERIODS = 3;
/** Earlier than any period that is asked about. */
const LONG_AGO = -3;

export function emptyWorkLog(): number[] {
  return Array<number>(LOGGED_PERIODS).fill(LONG_AGO);
}

export function logWork(log: number[], time: number): void {
  logPeriod(log, Math.floor(time / SAMPLE_INTERVAL));
}

export function logPeriod(log: number[], period: number): void {
  const oldest = Math.min(...log);
  if (period > oldest && !log.includes(period)) log[log.indexOf(oldest)] = period;
}

export function showsWorkBefore(log: readonly number[], time: number): boolean {
  return log.includes(Math.floor((time - MICROSECOND) / SAMPLE_INTERVAL) - 1);
}
