/**
 * A ring of tokens, each with the time from which it is there. That time may be still to come:
 * links work out as much of the future as is certain, so that tokens need no events of their own.
 */

import { fields } from "../../base/state.js";
import { checked, COUNT, each, integer, TIME } from "../../base/state-kinds.js";
import { TIME_ZERO } from "../../chip/part.js";
import { EOP } from "./tokens.js";

export class Fifo {
  readonly tokens: number[];
  /** For a place that is empty, the time from which it is. */
  readonly times: number[];
  head = 0;
  tail = 0;
  count = 0;

  constructor(size: number) {
    this.tokens = Array<number>(size).fill(0);
    this.times = Array<number>(size).fill(TIME_ZERO);
  }

  get isFull(): boolean {
    return this.count === this.tokens.length;
  }

  get firstToken(): number {
    return this.tokens[this.head];
  }

  get firstTime(): number {
    return this.times[this.head];
  }

  push(token: number, time: number): void {
    const { tail, tokens } = this;
    tokens[tail] = token;
    this.times[tail] = time;
    this.tail = tail + 1 === tokens.length ? 0 : tail + 1;
    this.count++;
  }

  /** Removes the first token, whose place is free from `time`. */
  shift(time: number): number {
    const { head, tokens } = this;
    this.times[head] = time;
    this.head = head + 1 === tokens.length ? 0 : head + 1;
    this.count--;
    return tokens[head];
  }

  /** A token passes through an empty ring, and its place is free from `time`. */
  pass(time: number): void {
    const { head, times } = this;
    times[head] = time;
    this.head = this.tail = head + 1 === times.length ? 0 : head + 1;
  }

  dropLast(): void {
    this.tail = (this.tail || this.tokens.length) - 1;
    this.count--;
  }

  clear(): void {
    this.times.fill(0);
    this.head = this.tail = this.count = 0;
  }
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
  ({ tokens: { length }, head, tail, count }) =>
    head < length && count <= length && tail === (head + count) % length,
);
