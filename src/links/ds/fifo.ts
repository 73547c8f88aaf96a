/**
 * A ring of tokens, each with the time from which it is there. That time may be still to come:
 * links work out as much of the future as is certain, so that tokens need no events of their own.
 */

import { fields } from "../../base/state.js";
import { checked, COUNT, each, integer, TIME } from "../../base/state-kinds.js";
import { EOP } from "./tokens.js";

export interface Fifo {
  readonly tokens: number[];
  /** For a place that is empty, the time from which it is. */
  readonly times: number[];
  head: number;
  tail: number;
  count: number;
}

export function createFifo(size: number): Fifo {
  return {
    tokens: Array<number>(size).fill(0),
    times: Array<number>(size).fill(0),
    head: 0,
    tail: 0,
    count: 0,
  };
}

export function isFull(fifo: Fifo): boolean {
  return fifo.count === fifo.tokens.length;
}

export function firstTime(fifo: Fifo): number {
  return fifo.times[fifo.head];
}

export function push(fifo: Fifo, token: number, time: number): void {
  const { tail, tokens } = fifo;
  tokens[tail] = token;
  fifo.times[tail] = time;
  fifo.tail = tail + 1 === tokens.length ? 0 : tail + 1;
  fifo.count++;
}

/** Removes the first token, whose place is free from `time`. */
export function shift(fifo: Fifo, time: number): number {
  const { head, tokens } = fifo;
  fifo.times[head] = time;
  fifo.head = head + 1 === tokens.length ? 0 : head + 1;
  fifo.count--;
  return tokens[head];
}

/** Removes the last token. */
export function unpush(fifo: Fifo): void {
  fifo.tail = (fifo.tail || fifo.tokens.length) - 1;
  fifo.count--;
}

export function clear(fifo: Fifo): void {
  fifo.times.fill(0);
  fifo.head = fifo.tail = fifo.count = 0;
}

export const FIFO = checked(
  fields<Fifo>({
    tokens: ["tokens", each(integer(0, EOP))],
    times: ["times", each(TIME)],
    head: ["head", COUNT],
    tail: ["tail", COUNT],
    count: ["count", COUNT],
  }),
  "a ring whose head, tail and count agree",
  ({ tokens: { length }, head, tail, count }) => head < length && tail === (head + count) % length,
);
