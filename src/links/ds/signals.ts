/**
 * What a DS-Link cable carries. A signal arrives with the first token that it stands for, and says
 * when the rest will. NULs and DATs are implied between Start and Silence.
 */

import type { Signal } from "../../chip/part.js";

export enum DsSignal {
  /**
   * The first token of a link that has been started. `a` is the time that a data token takes, and
   * `b` is 1 if the link is hearing the far end.
   */
  Start,
  /** The link has changed speed. `a` is as for Start. */
  Pace,
  /** Data tokens, evenly spaced, the last `a` after the first. */
  Data,
  /** As Data, perhaps with no bytes, and then a terminator `b` after the signal's time. */
  DataEop,
  DataEom,
  /** FCTs. The bytes give the time of each after the signal's. */
  Credit,
  BadParity,
  /** Nothing has come for long enough to count as a disconnection. */
  Silence,
}

export function carriesTokens({ kind }: Signal): boolean {
  return kind >= DsSignal.Data && kind <= DsSignal.DataEom;
}

/** When a token of a run arrives. An index past the end gives the time of its last. */
export function arrivalOf({ time, kind, a, b, length }: Signal, index: number): number {
  if (index >= length) return time + (kind === DsSignal.Data ? a : b);
  return index <= 0 ? time : time + offsetInRun(index, a / (length - 1));
}

export function offsetInRun(index: number, spacing: number): number {
  return Math.floor(index * spacing + 0.5);
}

/** Enough for 16 ms, which is far longer than any buffer takes to drain once it has begun. */
export const OFFSET_BYTES = 3;

export function appendOffset(signal: Signal, offset: number): void {
  for (let byte = 0; byte < OFFSET_BYTES; byte++) {
    signal.bytes[signal.length++] = offset >> (8 * byte);
  }
}

export function offsetAt({ bytes }: Signal, index: number): number {
  return bytes[index] | (bytes[index + 1] << 8) | (bytes[index + 2] << 16);
}
