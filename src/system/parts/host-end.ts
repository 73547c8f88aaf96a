/** The host's end of a link that carries a stream of bytes. */

import { section, type Description } from "../../base/state.js";
import { NUMBER, TIME } from "../../base/state-kinds.js";
import { MICROSECOND, TIME_ZERO, type Part } from "../../chip/part.js";
import { BYTE_QUEUE, ByteQueue } from "../../links/byte-queue.js";

/** A guess at how long the host takes to answer. */
const HOST_LATENCY = 20 * MICROSECOND;

/** A part that the host reads and writes between events. It is always in the main thread. */
export interface HostEnd extends Part {
  readonly buffers: HostBuffers;
  /** Bytes sent that the guest has not yet input. */
  readonly unread: number;
  /** Until this is called, whatever the guest outputs waits. */
  open(now: number): void;
  queue(bytes: Uint8Array, now: number): void;
}

export class HostBuffers {
  readonly description: Description = HOST_BUFFERS;
  readonly outgoing = new ByteQueue();
  readonly incoming = new ByteQueue();
  /** When the outgoing bytes may leave. */
  sendAt = TIME_ZERO;
  private heardAt = TIME_ZERO;

  constructor() {
    this.heardAt = -HOST_LATENCY;
  }

  /** They leave no sooner than now, nor than HOST_LATENCY after the last bytes came. */
  send(bytes: Uint8Array, now: number, isLinkBusy: boolean): void {
    if (!isLinkBusy) this.sendAt = Math.max(now, this.heardAt + HOST_LATENCY);
    this.outgoing.push(bytes);
  }

  hear(bytes: ArrayLike<number>, now: number): void {
    this.incoming.push(bytes);
    this.heardAt = now;
  }
}

const HOST_BUFFERS = section(HostBuffers, "host buffers", 1, {
  outgoing: ["outgoing", BYTE_QUEUE],
  incoming: ["incoming", BYTE_QUEUE],
  sendAt: ["sendAt", TIME],
  heardAt: ["heardAt", NUMBER],
});
