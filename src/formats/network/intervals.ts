import type { Interval } from "./description.js";

/** Adds the labels up to `top`, in the last interval if they go the same way. */
export function extend(intervals: Interval[], top: number, output: Interval["output"]): void {
  const last = intervals.at(-1);
  if (top <= (last?.top ?? -1)) return;
  if (last?.output === output) intervals.pop();
  intervals.push({ top, output });
}

export function headerBytesFor(labels: number): 1 | 2 {
  return labels > 256 ? 2 : 1;
}
