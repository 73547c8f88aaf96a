/** The host's end of a T9000's byte stream: a C101, whose software behaves as a C100 (§11.5). */

import { NEVER, type Signal } from "../../chip/part.js";
import { ByteQueue } from "../../links/byte-queue.js";
import { COUNT_HEADER, DATA_HEADER } from "../../links/c100/converters.js";
import { C101, type AdaptorDriver } from "../../links/c101.js";
import type { Packet } from "../../links/ds/packet-port.js";
import { FULL_SPEED_MODE } from "../../links/ds/registers.js";
import { EOM, EOP } from "../../links/ds/tokens.js";
import { PACKET_BYTES } from "../../links/vcp/vlcb.js";
import { HOST_LATENCY, type HostEnd } from "./host-end.js";

class StreamDriver implements AdaptorDriver {
  readonly state = {
    outgoing: new ByteQueue(),
    incoming: new ByteQueue(),
    sendAt: 0,
    heardAt: -HOST_LATENCY,
    /** How many more bytes the T9000 has asked for. */
    wanted: 0,
    hasAnnounced: false,
    awaitsAcknowledge: false,
  };

  /** An input that wants more than there is takes whole packets, and waits for the rest. */
  get due(): number {
    const { outgoing, wanted, hasAnnounced, awaitsAcknowledge, sendAt } = this.state;
    const canSend =
      wanted === 0
        ? outgoing.length > 0 && !hasAnnounced
        : outgoing.length >= Math.min(wanted, PACKET_BYTES);
    return canSend && !awaitsAcknowledge ? sendAt : NEVER;
  }

  serve(adaptor: C101, now: number): void {
    const { state } = this;
    for (let packet; (packet = adaptor.take());) this.hear(adaptor, packet, now);
    if (this.due > now) return;
    const data = state.outgoing.take(Math.min(state.wanted, PACKET_BYTES));
    state.wanted -= data.length;
    state.awaitsAcknowledge = data.length > 0;
    state.hasAnnounced = data.length === 0;
    adaptor.send([DATA_HEADER, ...data], state.wanted > 0 ? EOP : EOM);
  }

  private hear(adaptor: C101, { bytes: [header, ...data], end }: Packet, now: number): void {
    const { state } = this;
    if (header === COUNT_HEADER) {
      state.wanted = data.slice(0, 4).reduceRight((count, byte) => count * 256 + byte, 0);
      state.hasAnnounced = false;
    } else if (end === EOP && data.length === 0) state.awaitsAcknowledge = false;
    else {
      state.incoming.push(Uint8Array.from(data));
      state.heardAt = now;
      adaptor.send([DATA_HEADER], EOP);
    }
  }
}

export class DsHostEnd implements HostEnd {
  private readonly adaptor = new C101(new StreamDriver(), FULL_SPEED_MODE);
  private readonly stream = this.adaptor.driver.state;
  readonly ports = this.adaptor.ports;
  readonly outlet = this.adaptor.outlet;
  readonly state = this.adaptor.state;

  get due(): number {
    return this.adaptor.due;
  }

  get hasOutput(): boolean {
    return this.stream.incoming.length > 0;
  }

  get unread(): number {
    return this.stream.outgoing.length;
  }

  send(bytes: Uint8Array, now: number): void {
    const { stream } = this;
    if (this.unread === 0) stream.sendAt = Math.max(now, stream.heardAt + HOST_LATENCY);
    stream.outgoing.push(bytes);
  }

  take(): Uint8Array {
    return this.stream.incoming.take();
  }

  receive(port: number, signal: Signal): void {
    this.adaptor.receive(port, signal);
  }

  advance(now: number): void {
    this.adaptor.advance(now);
  }
}
