/** What the processor needs from the rest of the chip. The machine supplies it. */

import type { VirtualLinks } from "../links/vcp/virtual-links.js";

/** One direction of a link or event. Its waiting process is named in its channel word. */
export interface ExternalChannel {
  /** Begins a transfer. The channel wakes the process when it has ended. */
  transfer(pointer: number, count: number): void;
  /**
   * For ALT and resources: whether the other end is ready. If not, then once it is, the channel
   * readies the ALT that its word names, or claims the resource if its word is ResChan.
   */
  enable(): boolean;
  disable(): boolean;
  /** Whether those two may now be called by a processor that is ahead of its links. */
  readonly canUndoPoll?: boolean;
  /** Abandons any transfer, and wakes nobody. */
  reset(): void;
  /** Starts or resets a link. An event's mode is in memory, and this says that it has changed. */
  setMode(active: boolean): void;
  /** Whether an event has arrived, and nothing has yet come of it. */
  isOutstanding(): boolean;
}

export interface Peripherals {
  /** The byte-stream or event channel at one of the reserved addresses from MostNeg. */
  channelAt(address: number): ExternalChannel;
  /** The instruction that is about to start uses a link, an event or the configuration bus. */
  beforeLinkAccess(): void;
  /** A T9000's control unit fits them. */
  virtualLinks?: VirtualLinks;
}
