/**
 * Where compiled code has been overwritten. The next block there waits longer to be compiled, for
 * V8 keeps a little of every module, and a program may rewrite itself without end.
 */

import type { Block } from "../cpu/blocks.js";
import type { BlockProfile } from "./profile.js";

const MAX_ADDRESSES = 4096;
/** An operating system loads program after program at one address, and each deserves compiling. */
const MAX_INHERITED_BACKOFF = 64;

export class Rewritten {
  private readonly backoffs = new Map<number, number>();

  note({ address }: Block, { backoff }: BlockProfile): void {
    if (backoff === 1) return;
    if (this.backoffs.size >= MAX_ADDRESSES) this.backoffs.clear();
    this.backoffs.set(address, Math.min(backoff, MAX_INHERITED_BACKOFF));
  }

  backoffFor({ address }: Block): number {
    return this.backoffs.get(address) ?? 1;
  }
}
