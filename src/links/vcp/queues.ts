/** The four queues of a link (§11.2.3), which are threaded through the VLCBs. */

import { fields } from "../../base/state.js";
import { checked, choice, COUNT, each, WORD } from "../../base/state-kinds.js";
import type { Memory } from "../../chip/memory.js";
import { HIGH, LOW } from "../../chip/words.js";
import { amend, NEXT_BITS, numberOf, QUEUED, Vl, vlcbAt } from "./vlcb.js";

/** A queue is known by the word of a VLCB that threads it. */
export type Thread = Vl.DataQueueLink | Vl.AckQueueLink;

/** Its length is kept out of the guest's reach, so that a queue that is made a ring still ends. */
interface Queue {
  front: number;
  back: number;
  length: number;
}

export interface LinkQueues {
  /** By priority. */
  readonly data: readonly Queue[];
  readonly acknowledges: readonly Queue[];
  readonly lastServed: Thread[];
  length: number;
}

export function createQueues(): LinkQueues {
  const pair = () => [HIGH, LOW].map(() => ({ front: 0, back: 0, length: 0 }));
  const lastServed: Thread[] = [Vl.DataQueueLink, Vl.DataQueueLink];
  return { data: pair(), acknowledges: pair(), lastServed, length: 0 };
}

function queueOf(queues: LinkQueues, thread: Thread, priority: number): Queue {
  return (thread === Vl.DataQueueLink ? queues.data : queues.acknowledges)[priority];
}

/** Does nothing if the VLCB is on such a queue already. */
export function enqueue(
  memory: Memory,
  queues: LinkQueues,
  [vlcb, thread]: QueuedVlcb,
  priority: number,
): void {
  if (memory.loadWord(vlcb + thread) & QUEUED) return;
  const queue = queueOf(queues, thread, priority);
  amend(memory, vlcb + thread, QUEUED);
  if (queue.length === 0) queue.front = vlcb;
  else amend(memory, queue.back + thread, numberOf(vlcb), NEXT_BITS);
  queue.back = vlcb;
  queue.length++;
  queues.length++;
}

export type QueuedVlcb = readonly [vlcb: number, thread: Thread];

/** High priority first. Within a priority, acknowledges and data take turns. */
export function dequeue(memory: Memory, queues: LinkQueues): QueuedVlcb | undefined {
  if (queues.length === 0) return undefined;
  const { data, acknowledges, lastServed } = queues;
  const priority = data[HIGH].length + acknowledges[HIGH].length > 0 ? HIGH : LOW;
  const isDatasTurn =
    acknowledges[priority].length === 0 ||
    (data[priority].length > 0 && lastServed[priority] === Vl.AckQueueLink);
  const thread = isDatasTurn ? Vl.DataQueueLink : Vl.AckQueueLink;
  lastServed[priority] = thread;
  const queue = queueOf(queues, thread, priority);
  const vlcb = queue.front;
  queue.length--;
  queues.length--;
  queue.front = vlcbAt(memory.loadWord(vlcb + thread));
  amend(memory, vlcb + thread, 0, QUEUED | NEXT_BITS);
  return [vlcb, thread];
}

const QUEUE = fields<Queue>({
  front: ["front", WORD],
  back: ["back", WORD],
  length: ["length", COUNT],
});

export const LINK_QUEUES = checked(
  fields<LinkQueues>({
    data: ["data", each(QUEUE)],
    acknowledges: ["acknowledges", each(QUEUE)],
    lastServed: [
      "lastServed",
      each(choice({ data: Vl.DataQueueLink, acknowledge: Vl.AckQueueLink })),
    ],
    length: ["length", COUNT],
  }),
  "four queues whose lengths add up",
  ({ data, acknowledges, length }) =>
    [...data, ...acknowledges].reduce((sum, queue) => sum + queue.length, 0) === length,
);
