/** A source and sink of raw, unacknowledged packets, each of which carries its time of sending. */

import { NEVER } from "../../chip/part.js";
import type { C101, AdaptorDriver } from "../../links/c101.js";
import type { Packet } from "../../links/ds/packet-port.js";
import { EOP } from "../../links/ds/tokens.js";
import { choose, STAMP_BYTES, type Destinations } from "./patterns.js";
import { fraction, type Random } from "./random.js";

export interface TrafficSource {
  /** For each node that it can reach. */
  readonly headers: readonly (readonly number[])[];
  readonly destinations: Destinations;
  readonly packetBytes: number;
  /** The mean time from one packet to the next, which come at random. At 0 it never rests. */
  readonly interval: number;
  /** The least time between the end of one packet and the start of the next. */
  readonly overhead: number;
  /** Packets that arrive before this are not counted. */
  readonly warmUp: number;
}

export class TrafficNode implements AdaptorDriver {
  readonly takesEveryPacket = true;
  due = NEVER;
  readonly latencies: number[] = [];
  private offeredAt = 0;

  constructor(
    private readonly source: TrafficSource,
    private readonly random: Random,
  ) {
    this.offerNext();
  }

  serve(adaptor: C101, now: number): void {
    for (let packet = adaptor.take(); packet; packet = adaptor.take()) {
      if (now >= this.source.warmUp) this.latencies.push(now - stampOf(packet));
    }
    if (this.readyAt(adaptor) <= now) this.send(adaptor, now);
    this.due = this.readyAt(adaptor);
  }

  private readyAt({ link, isFull }: C101): number {
    const { buffer, freeAt } = link.output;
    if (!link.isUp || isFull || buffer.count > 0) return NEVER;
    return Math.max(this.offeredAt, freeAt + this.source.overhead);
  }

  private send(adaptor: C101, now: number): void {
    const { headers, destinations, packetBytes } = this.source;
    const bytes = headers[choose(destinations, headers.length, this.random)].slice();
    for (let byte = STAMP_BYTES; byte < packetBytes; byte++) bytes.push(0);
    for (let byte = STAMP_BYTES - 1; byte >= 0; byte--) bytes.push((now / 256 ** byte) & 0xff);
    adaptor.send(bytes, EOP);
    this.offerNext();
  }

  private offerNext(): void {
    this.offeredAt += Math.round(-this.source.interval * Math.log(1 - fraction(this.random)));
  }
}

function stampOf({ bytes }: Packet): number {
  return bytes.slice(-STAMP_BYTES).reduce((time, byte) => time * 256 + byte, 0);
}
