/** A binary heap of the things that have work, soonest first. Idle ones are not in it. */

import { NEVER } from "../../chip/part.js";

export const UNLISTED = -1;

export interface QueueEntry {
  time: number;
  /** Of two at one time, the lower comes first. */
  readonly rank: number;
  /** Its place in the heap. */
  place: number;
}

function precedes(one: QueueEntry, other: QueueEntry): boolean {
  return one.time < other.time || (one.time === other.time && one.rank < other.rank);
}

export class EventQueue<Entry extends QueueEntry> {
  private readonly heap: Entry[] = [];

  get first(): Entry | undefined {
    return this.heap.length > 0 ? this.heap[0] : undefined;
  }

  /** The time of whatever comes after the first. */
  get secondTime(): number {
    const { heap } = this;
    if (heap.length < 3) return heap.length === 2 ? heap[1].time : NEVER;
    return Math.min(heap[1].time, heap[2].time);
  }

  move(entry: Entry, time: number): void {
    if (time === entry.time) return;
    const { place } = entry;
    entry.time = time;
    if (time !== NEVER) {
      return this.settle(entry, place === UNLISTED ? this.heap.push(entry) - 1 : place);
    }
    const last = this.heap.pop();
    entry.place = UNLISTED;
    if (last && last !== entry) this.settle(last, place);
  }

  private settle(entry: Entry, from: number): void {
    const { heap } = this;
    let place = from;
    while (place > 0 && precedes(entry, heap[(place - 1) >> 1])) {
      this.put(heap[(place - 1) >> 1], place);
      place = (place - 1) >> 1;
    }
    for (let child = 2 * place + 1; child < heap.length; child = 2 * place + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (precedes(entry, heap[child])) break;
      this.put(heap[child], place);
      place = child;
    }
    this.put(entry, place);
  }

  private put(entry: Entry, place: number): void {
    this.heap[place] = entry;
    entry.place = place;
  }
}
