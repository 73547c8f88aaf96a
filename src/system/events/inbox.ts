/** The signals on their way to one part, in the order in which it is to see them. */

import { NEVER, Signal } from "../../chip/part.js";

export class Letter {
  readonly signal = new Signal();
  /** The signal's time again, so that a search of the list touches only letters. */
  time = NEVER;
  port = 0;
  earlier: Letter | undefined = undefined;
  later: Letter | undefined = undefined;
}

const spare: Letter[] = [];

export class Inbox {
  first: Letter | undefined = undefined;
  private last: Letter | undefined = undefined;

  get due(): number {
    return this.first ? this.first.time : NEVER;
  }

  /** What it holds, as plain data. */
  get state(): object[] {
    const letters = [];
    for (let letter = this.first; letter; letter = letter.later) {
      const { kind, a, b, bytes, length } = letter.signal;
      const { port, time } = letter;
      letters.push({ port, time, kind, a, b, bytes: bytes.slice(0, length) });
    }
    return letters;
  }

  /** Takes a copy, which arrives later by the cable's delay. */
  add(port: number, signal: Signal, delay: number): void {
    const letter = spare.pop() ?? new Letter();
    const time = (letter.signal.copy(signal).time += delay);
    letter.time = time;
    letter.port = port;
    let earlier = this.last;
    while (earlier && (earlier.time > time || (earlier.time === time && earlier.port > port))) {
      earlier = earlier.earlier;
    }
    this.join(letter, earlier ? earlier.later : this.first);
    this.join(earlier, letter);
  }

  /** Discards the first letter. */
  remove(): void {
    const { first } = this;
    if (!first) return;
    this.join(undefined, first.later);
    spare.push(first);
  }

  private join(earlier: Letter | undefined, later: Letter | undefined): void {
    if (earlier) earlier.later = later;
    else this.first = later;
    if (later) later.earlier = earlier;
    else this.last = earlier;
  }
}
