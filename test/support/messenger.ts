/** Virtual links (§11.2) in software behind a C101. It takes every message as it comes. */

import { NEVER } from "../../src/chip/part.js";
import type { C101, AdaptorDriver } from "../../src/links/c101.js";
import { headerOf, type Packet } from "../../src/links/ds/packet-port.js";
import { EOM, EOP } from "../../src/links/ds/tokens.js";
import { PACKET_BYTES } from "../../src/links/vcp/vlcb.js";

interface VirtualLink {
  readonly header: readonly number[];
  readonly outgoing: Uint8Array[];
  /** How much of the first of those has been sent. */
  sent: number;
  awaitsAcknowledge: boolean;
  incoming: number[];
}

export interface Message {
  readonly link: number;
  readonly bytes: Uint8Array;
  readonly at: number;
}

function createState(headers: readonly (readonly number[])[]) {
  return {
    links: headers.map((header): VirtualLink => ({
      header,
      outgoing: [],
      sent: 0,
      awaitsAcknowledge: false,
      incoming: [],
    })),
    ready: [] as number[],
    /** For the owner to take. */
    received: [] as Message[],
    /** Data bytes in the packets taken so far, whether or not their messages are whole. */
    bytesReceived: 0,
    /** Packets dropped for their header or length. */
    badPackets: 0,
  };
}

export class Messenger implements AdaptorDriver {
  readonly state: ReturnType<typeof createState>;

  /** Virtual link n sends with `headers[n]`, and receives packets whose header is n. */
  constructor(
    headers: readonly (readonly number[])[],
    private readonly headerBytes: number,
  ) {
    this.state = createState(headers);
  }

  get due(): number {
    return this.state.ready.length > 0 ? 0 : NEVER;
  }

  send(link: number, message: Uint8Array): void {
    this.state.links[link].outgoing.push(message);
    this.state.ready.push(link);
  }

  serve(adaptor: C101, now: number): void {
    const { links, ready } = this.state;
    for (let packet = adaptor.take(); packet; packet = adaptor.take())
      this.handlePacket(adaptor, packet, now);
    for (const link of ready) sendNext(adaptor, links[link]);
    ready.length = 0;
  }

  private handlePacket(adaptor: C101, packet: Packet, now: number): void {
    const { state } = this;
    const number = headerOf(packet, this.headerBytes) ?? NEVER;
    const link = state.links.at(number);
    const data = packet.bytes.slice(this.headerBytes);
    const isLast = packet.end === EOM;
    if (link && !isLast && data.length === 0) {
      link.awaitsAcknowledge = false;
      state.ready.push(number);
    } else if (link && (isLast ? data.length <= PACKET_BYTES : data.length === PACKET_BYTES)) {
      adaptor.send(link.header, EOP);
      link.incoming.push(...data);
      state.bytesReceived += data.length;
      if (!isLast) return;
      state.received.push({ link: number, bytes: Uint8Array.from(link.incoming), at: now });
      link.incoming = [];
    } else state.badPackets++;
  }
}

function sendNext(adaptor: C101, link: VirtualLink): void {
  const message = link.outgoing.at(0);
  if (!message || link.awaitsAcknowledge) return;
  const data = message.subarray(link.sent, (link.sent += PACKET_BYTES));
  const isLast = link.sent >= message.length;
  adaptor.send([...link.header, ...data], isLast ? EOM : EOP);
  link.awaitsAcknowledge = true;
  if (!isLast) return;
  link.outgoing.shift();
  link.sent = 0;
}
