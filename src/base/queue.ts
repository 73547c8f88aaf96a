/** First in, first out. An array's `shift` may move all the rest, which is slow for thousands. */

import { converted, list } from "./state-kinds.js";
import type { Kind } from "./state.js";

export class Queue<Item> {
  /** The older items, the oldest last. It is empty only if the queue is. */
  private front: Item[] = [];
  /** The rest, the newest last. */
  private back: Item[] = [];

  get length(): number {
    return this.front.length + this.back.length;
  }

  /** There must be one. */
  get first(): Item {
    return this.front[this.front.length - 1];
  }

  get items(): readonly Item[] {
    return this.front.toReversed().concat(this.back);
  }

  push(item: Item): void {
    if (this.front.length === 0) this.front.push(item);
    else this.back.push(item);
  }

  /** Discards the first. */
  shift(): void {
    const { front, back } = this;
    front.pop();
    if (front.length > 0 || back.length === 0) return;
    this.front = back.reverse();
    this.back = front;
  }

  refill(items: readonly Item[]): this {
    this.front = items.toReversed();
    this.back = [];
    return this;
  }
}

export function queueOf<Item>(item: Kind<Item>): Kind<Queue<Item>> {
  return converted(
    list(item),
    (queue: Queue<Item>) => queue.items,
    (items, queue) => queue.refill(items),
  );
}
