/** The four queues of a link (§11.2.3), which are threaded through the VLCBs. */

import { fields } from "../../base/state.js";
import { checked, choice, COUNT, each, WORD } from "../../base/state-kinds.js";
import type { Memory } from "../../chip/memory.js";
import { HIGH, LOW } from "../../chip/words.js";
import { amend, NEXT_BITS, numberOf, QUEUED, Vl, vlcbAt } from "./vlcb.js";

/** A queue is known by the word of a VLCB that threads it. */
export type Thread = Vl.DataQueueLink | Vl.AckQueueLink;

/** Its length is kept out of the guest's reach, so that a queue that is made a ring still ends. */
class Queue {
  front = 0;
  back = 0;
  length = 0;
}

export class LinkQueues {
  /** By priority. */
  readonly data = [new Queue(), new Queue()];
  readonly acknowledges = [new Queue(), new Queue()];
  readonly lastServed: Thread[] = [Vl.DataQueueLink, Vl.DataQueueLink];
  length = 0;

  constructor(private readonly memory: Memory) {}

  /** Does nothing if the VLCB is on such a queue already. */
  add(vlcb: number, thread: Thread, priority: number): void {
    const { memory } = this;
    if (memory.loadWord(vlcb + thread) & QUEUED) return;
    const queue = (thread === Vl.DataQueueLink ? this.data : this.acknowledges)[priority];
    amend(memory, vlcb + thread, QUEUED);
    if (queue.length === 0) queue.front = vlcb;
    else amend(memory, queue.back + thread, numberOf(vlcb), NEXT_BITS);
    queue.back = vlcb;
    queue.length++;
    this.length++;
  }

  /** The thread of the queue whose turn it is. Within a priority, acknowledges and data take turns. */
  get nextThread(): Thread {
    const { data, acknowledges, lastServed, priority } = this;
    const isDatasTurn =
      acknowledges[priority].length === 0 ||
      (data[priority].length > 0 && lastServed[priority] === Vl.AckQueueLink);
    return isDatasTurn ? Vl.DataQueueLink : Vl.AckQueueLink;
  }

  /** Removes the VLCB whose turn it is. There must be one. */
  take(): number {
    const { memory, priority, nextThread: thread } = this;
    this.lastServed[priority] = thread;
    const queue = (thread === Vl.DataQueueLink ? this.data : this.acknowledges)[priority];
    const vlcb = queue.front;
    queue.length--;
    this.length--;
    queue.front = vlcbAt(memory.loadWord(vlcb + thread));
    amend(memory, vlcb + thread, 0, QUEUED | NEXT_BITS);
    return vlcb;
  }

  /** The highest at which anything is queued. */
  private get priority(): number {
    return this.data[HIGH].length + this.acknowledges[HIGH].length > 0 ? HIGH : LOW;
  }
}

const THREAD = choice({ data: Vl.DataQueueLink, acknowledge: Vl.AckQueueLink });

const QUEUE = fields<Queue>({
  front: ["front", WORD],
  back: ["back", WORD],
  length: ["length", COUNT],
});

export const LINK_QUEUES = checked(
  fields<LinkQueues>({
    data: ["data", each(QUEUE)],
    acknowledges: ["acknowledges", each(QUEUE)],
    lastServed: ["lastServed", each(THREAD)],
    length: ["length", COUNT],
  }),
  "four queues whose lengths add up",
  ({ data, acknowledges, length }) =>
    [...data, ...acknowledges].reduce((sum, queue) => sum + queue.length, 0) === length,
);
