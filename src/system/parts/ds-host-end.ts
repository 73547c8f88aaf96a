/** The host's end of a T9000's byte stream: a C101, whose software behaves as a C100 (§11.5). */

import { section, type Description } from "../../base/state.js";
import { COUNT, FLAG, PART } from "../../base/state-kinds.js";
import { NEVER } from "../../chip/part.js";
import { acceptCount, DATA_HEADER, isCount } from "../../links/c100/converters.js";
import { C101, type AdaptorDriver } from "../../links/c101.js";
import type { Packet } from "../../links/ds/packet-port.js";
import { FULL_SPEED_MODE, LinkMode } from "../../links/ds/registers.js";
import { EOM, EOP } from "../../links/ds/tokens.js";
import { PACKET_BYTES } from "../../links/vcp/vlcb.js";
import { HostBuffers, type HostEnd } from "./host-end.js";

const ACKNOWLEDGE = [DATA_HEADER];

class StreamDriver implements AdaptorDriver {
  readonly description: Description = STREAM_DRIVER;
  readonly takesEveryPacket = true;
  readonly buffers = new HostBuffers();
  /** How many more bytes the T9000 has asked for. */
  wanted = 0;
  hasAnnounced = false;
  private awaitsAcknowledge = false;
  /** Whether a reset may have lost bytes of the input that the T9000 last began. */
  hasLostInput = false;
  /** How many times the link had failed when it was last served. */
  private linkErrors = 0;

  constructor(private readonly isLoopedBack: boolean) {}

  /** In loop-back nothing asks for bytes, so it sends all that it has. */
  private get mayBeSent(): number {
    return this.isLoopedBack ? this.buffers.outgoing.length : this.wanted;
  }

  get due(): number {
    const { outgoing, sendAt } = this.buffers;
    const canSend = outgoing.length > 0 && (this.mayBeSent > 0 || !this.hasAnnounced);
    return canSend && !this.awaitsAcknowledge ? sendAt : NEVER;
  }

  serve(adaptor: C101, now: number): void {
    if (adaptor.link.errors !== this.linkErrors) {
      adaptor.dropPackets();
      this.startAgain(adaptor);
    }
    for (let packet = adaptor.take(); packet; packet = adaptor.take()) {
      this.hear(adaptor, packet, now);
    }
    if (this.due > now) return;
    const { outgoing } = this.buffers;
    const length = Math.min(this.mayBeSent, PACKET_BYTES, outgoing.length);
    const bytes = [DATA_HEADER];
    while (bytes.length <= length) bytes.push(outgoing.shift());
    this.wanted = Math.max(this.wanted - length, 0);
    this.awaitsAcknowledge = length > 0;
    this.hasAnnounced = length === 0;
    // Only the last packet of a message may be short, and an input takes any number of messages.
    const hasMore = this.wanted > 0 && length === PACKET_BYTES;
    adaptor.send(bytes, hasMore ? EOP : EOM);
  }

  /** The T9000 has reset its link, and has forgotten what it asked for. */
  startAgain(adaptor: C101): void {
    this.linkErrors = adaptor.link.errors;
    this.hasLostInput ||= this.awaitsAcknowledge;
    this.wanted = 0;
    this.hasAnnounced = false;
    this.awaitsAcknowledge = false;
  }

  private hear(adaptor: C101, { bytes, end }: Packet, now: number): void {
    if (isCount(bytes)) acceptCount(this, bytes);
    else if (end === EOP && bytes.length <= 1) this.awaitsAcknowledge = false;
    else {
      this.buffers.hear(bytes.slice(1), now);
      adaptor.send(ACKNOWLEDGE, EOP);
    }
  }
}

const STREAM_DRIVER = section(
  StreamDriver,
  "byte stream driver",
  2,
  {
    buffers: ["buffers", PART],
    wanted: ["bytesWanted", COUNT],
    hasAnnounced: ["hasAnnounced", FLAG],
    awaitsAcknowledge: ["awaitsAcknowledge", FLAG],
    hasLostInput: ["hasLostInput", FLAG],
    linkErrors: ["linkErrors", COUNT],
  },
  { upgrade: (saved) => ({ ...saved, hasLostInput: false }) },
);

/** It localizes errors, and so starts again when the T9000 has been reset (§13.5). */
export class DsHostEnd extends C101<StreamDriver> implements HostEnd {
  readonly buffers = this.driver.buffers;

  constructor(isLoopedBack = false) {
    super(new StreamDriver(isLoopedBack), FULL_SPEED_MODE | LinkMode.LocalizeError);
    if (isLoopedBack) this.loopBack();
    this.link.reset(0);
  }

  get unread(): number {
    return this.buffers.outgoing.length;
  }

  queue(bytes: Uint8Array, now: number): void {
    this.buffers.send(bytes, now, this.unread > 0);
  }

  open(now: number): void {
    this.link.start(now);
  }

  /** The T9000 has been reset from outside, and the host knows it without waiting for an error. */
  restart(now: number): void {
    const { isStarted } = this.link;
    this.clear(now);
    this.driver.startAgain(this);
    if (isStarted) this.link.start(now);
  }
}
