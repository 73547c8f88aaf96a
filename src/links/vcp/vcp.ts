/** The virtual channel processor in time: it moves packets between memory and four DS-Links. */

import { asRecord, fields, section, type Data, type Description } from "../../base/state.js";
import { each, FLAG, PART, TIME, unhashed, WORD } from "../../base/state-kinds.js";
import { indexOf } from "../../chip/configuration.js";
import { NEVER, TIME_ZERO, type Outlet, type Signal } from "../../chip/part.js";
import { T9000_LINK } from "../ds/link.js";
import { headerOf, packetAt, PacketPort, type Packet } from "../ds/packet-port.js";
import { carriesTokens } from "../ds/signals.js";
import { EOM } from "../ds/tokens.js";
import { ByteStream } from "./byte-stream.js";
import { NO_VLCB, type VirtualLinks } from "./virtual-links.js";
import { PACKET_BYTES, vlcbAt } from "./vlcb.js";

/** Table 11.14. */
export enum VcpLinkMode {
  ByteMode = 1,
  LocalizeError = 2,
  TwoByteHeader = 4,
}

/** Table 11.9. */
export enum PacketError {
  HeaderOutOfRange,
  HeaderTooShort,
  PacketTooShort,
  PacketTooLong,
}

/** A link's registers, as offsets from its VCPLinkMode. */
enum VcpLinkRegister {
  Mode,
  MaxHeader,
  MinHeader,
  HdrOffset,
}

const LINK_REGISTERS = indexOf("VCPLink0Mode");
const LINK_STATUS = ([0, 1, 2, 3] as const).map((n) => indexOf(`Link${n}Status`));

/** In processor cycles. The VCP does one thing at a time, so these also limit its throughput. */
export interface VcpTiming {
  /** To take a request for output from the processor. */
  readonly outputCycles: number;
  /** To prepare a data packet, once its link is free. */
  readonly packetCycles: number;
}

export const VCP_TIMINGS = {
  /** The protocol of the manual, with nothing but the links to hold it back. */
  ideal: { outputCycles: 0, packetCycles: 0 },
  /** Fitted to CERN's one-way and two-way message times for Gamma parts at 20 MHz. */
  gamma: { outputCycles: 40, packetCycles: 65 },
} as const satisfies Record<string, VcpTiming>;

export interface VcpOwner {
  readonly outlet: Outlet;
  readonly timing: VcpTiming;
  /** In nanoseconds. */
  readonly cycleTime: number;
  /** Whether the control link's Stop is keeping processes off the run queues (§8.5.4). */
  isStopped(): boolean;
  /** A bad packet has come on a link whose errors are not localized. */
  signalError(link: number, error: PacketError, header: number): void;
}

class VcpLane {
  /** The VLCB whose data packet is leaving. */
  sending = NO_VLCB;
  /** Whether that packet's acknowledge has come. If not, nothing need be done when it has left. */
  isAnswered = false;
  /** When the packet last given to the link could begin. */
  sendingFrom = TIME_ZERO;
  /** Of the packet that is coming: whether its start has been seen to, and acknowledged. */
  hasBegun = false;
  isAcknowledged = false;
  /** It was left with nothing to do, and nothing has happened to its link or its stream since. */
  isQuiet = false;

  constructor(
    readonly number: number,
    readonly port: PacketPort,
    readonly stream: ByteStream,
  ) {}

  /** When the packet that the link has been given will have left. */
  get freeAt(): number {
    return Math.max(this.port.link.output.freeAt, this.sendingFrom);
  }

  isFree(now: number): boolean {
    return this.port.backlog === 0 && this.freeAt <= now;
  }
}

export class Vcp {
  readonly description: Description = VCP;
  readonly lanes: readonly VcpLane[];
  due = NEVER;
  /** When it will have done all that it has begun. */
  private freeAt = TIME_ZERO;
  /** While it advances: what `due` will be. */
  private nextDue = NEVER;
  private readonly registers: Int32Array;

  /** The data links are the part's ports 0 to 3. */
  constructor(
    private readonly links: VirtualLinks,
    private readonly owner: VcpOwner,
  ) {
    this.registers = links.chip.configuration.values;
    this.lanes = [0, 1, 2, 3].map(
      (n) => new VcpLane(n, new PacketPort(owner.outlet, n, T9000_LINK), new ByteStream(links, n)),
    );
  }

  /** Keeps it busy for some cycles. Gives the time at which they end. */
  occupy(cycles: number, now: number): number {
    this.freeAt = Math.max(this.freeAt, now) + Math.round(cycles * this.owner.cycleTime);
    return this.freeAt;
  }

  /** Passes a signal to a link. `advance` is then to be called. */
  hear(link: number, signal: Signal): void {
    const lane = this.lanes[link];
    const { link: dsLink } = lane.port;
    const { errors } = dsLink;
    lane.isQuiet = false;
    dsLink.receive(signal);
    if (dsLink.errors > errors) this.noteLinkReset(link, signal.time);
  }

  /** A link has fallen silent. If it carries a byte stream, the packets in transit are lost. */
  noteLinkReset(link: number, now: number): void {
    const lane = this.lanes[link];
    if (!this.isByteStream(lane)) return;
    lane.port.dropPackets(now);
    lane.stream.noteLinkReset();
  }

  /** `Part.neededAt`. */
  neededAt(link: number, signal: Signal): number {
    const lane = this.lanes[link];
    const { time } = signal;
    if (this.due <= time || !this.takesPackets(lane)) return time;
    const { port } = lane;
    const needed = port.neededAt(signal);
    if (needed === NEVER || lane.hasBegun || this.isByteStream(lane)) return needed;
    const { partial, partialFrom } = port;
    const from = partial.length > 0 ? partialFrom : time;
    return Math.max(
      time,
      Math.min(needed, this.beginsAt(lane, from, partial.length + signal.length)),
    );
  }

  /** Does what `hear` and `advance` would have done with a signal that has been put off. */
  hearLate(link: number, signal: Signal): void {
    const lane = this.lanes[link];
    lane.port.link.receive(signal);
    if (!carriesTokens(signal)) return;
    lane.isQuiet = false;
    this.nextDue = this.due;
    this.receive(lane, signal.time);
    lane.port.flush(signal.time);
    this.due = this.nextDue;
  }

  /** A link or its stream has been changed, and is to be looked at. */
  wakeLink(link: number, now: number): void {
    this.due = now;
    this.lanes[link].isQuiet = false;
  }

  wakeLinks(now: number): void {
    this.due = now;
    this.rouseLanes();
  }

  rouseLanes(): void {
    for (const lane of this.lanes) lane.isQuiet = false;
  }

  /** To be called when due, and after anything has happened to a link, channel or register. */
  advance(now: number): void {
    const { lanes } = this;
    this.nextDue = NEVER;
    for (let n = 0; n < lanes.length; n++) {
      if (!lanes[n].isQuiet) this.serveInput(lanes[n], now);
    }
    // A packet that has left may free its channel to be queued, so all that is done first.
    for (let n = 0; n < lanes.length; n++) {
      if (!lanes[n].isQuiet) this.retire(lanes[n], now);
    }
    const { queues } = this.links;
    for (let n = 0; n < lanes.length; n++) {
      if (!lanes[n].isQuiet || queues[n].length > 0) this.serveOutput(lanes[n], now);
    }
    this.due = this.nextDue;
  }

  /** Resets the links too, and forgets every packet. */
  clear(now: number): void {
    for (const lane of this.lanes) {
      lane.port.clear(now);
      lane.stream.resetInput();
      lane.stream.resetOutput();
      lane.sending = NO_VLCB;
      lane.sendingFrom = 0;
      lane.isAnswered = lane.hasBegun = lane.isAcknowledged = false;
    }
  }

  isByteStream(lane: VcpLane): boolean {
    return (this.register(lane, VcpLinkRegister.Mode) & VcpLinkMode.ByteMode) !== 0;
  }

  private wakeAt(time: number): void {
    if (time < this.nextDue) this.nextDue = time;
  }

  private register({ number }: VcpLane, register: VcpLinkRegister): number {
    return this.registers[LINK_REGISTERS + 4 * number + register];
  }

  private headerBytes(lane: VcpLane): number {
    return this.register(lane, VcpLinkRegister.Mode) & VcpLinkMode.TwoByteHeader ? 2 : 1;
  }

  /**
   * While the VCP waits to be started, packets are stalled at the inputs (§11.8.1). A guess: a byte
   * stream needs no Start.
   */
  private takesPackets(lane: VcpLane): boolean {
    return this.isByteStream(lane) || this.links.isStarted || this.links.isDiscarding;
  }

  private hasPacket(lane: VcpLane): boolean {
    if (this.isByteStream(lane)) return lane.stream.hasPacket && !this.links.isDiscarding;
    return this.links.queues[lane.number].length > 0 && this.links.isStarted;
  }

  private serveInput(lane: VcpLane, now: number): void {
    const { port } = lane;
    if (lane.sending !== NO_VLCB && !lane.isAnswered && lane.isFree(now - 1))
      lane.sending = NO_VLCB;
    port.link.advance(now);
    port.flush(now);
    if (port.isReceiving && this.takesPackets(lane)) this.receive(lane, now);
  }

  private serveOutput(lane: VcpLane, now: number): void {
    const { port } = lane;
    this.transmit(lane, now);
    port.flush(now);
    const { backlog, link } = port;
    const isSending = lane.sending !== NO_VLCB;
    const mustRetire = isSending && (lane.isAnswered || link.output.buffer.count > 0);
    const isBusy = mustRetire || this.hasPacket(lane);
    if (isBusy && backlog === 0) this.wakeAt(lane.freeAt);
    this.wakeAt(link.due);
    this.registers[LINK_STATUS[lane.number]] = link.status;
    const hasWork = isSending || isBusy || backlog > 0 || link.due !== NEVER || port.isReceiving;
    lane.isQuiet = !hasWork && lane.stream.isQuiet;
  }

  private retire(lane: VcpLane, now: number): void {
    if (this.links.isDiscarding) lane.sending = NO_VLCB;
    else if (!this.owner.isStopped()) lane.stream.conclude();
    if (lane.sending === NO_VLCB || !lane.isFree(now)) return;
    const vlcb = lane.sending;
    lane.sending = NO_VLCB;
    if (lane.isAnswered) this.links.noteSent(vlcb);
  }

  /** A packet may be acknowledged as it begins to arrive, and so before it has left. */
  private acceptAcknowledge(vlcb: number, now: number): void {
    let hasLeft = true;
    for (const lane of this.lanes) {
      if (lane.sending !== vlcb) continue;
      if (lane.isFree(now - 1)) lane.sending = NO_VLCB;
      else {
        lane.isAnswered = true;
        hasLeft = false;
      }
    }
    this.links.noteAcknowledge(vlcb, hasLeft);
  }

  private transmit(lane: VcpLane, now: number): void {
    const { links, owner } = this;
    while (lane.sending === NO_VLCB && this.hasPacket(lane) && lane.isFree(now)) {
      const packet = this.isByteStream(lane)
        ? lane.stream.takePacket()
        : links.takePacket(lane.number);
      if (!packet) return;
      const { bytes, end, vlcb } = packet;
      const from = this.occupy(vlcb === NO_VLCB ? 0 : owner.timing.packetCycles, now);
      lane.sending = vlcb;
      lane.isAnswered = false;
      // However the link treats it, a packet takes some time.
      lane.sendingFrom = from + 1;
      lane.port.sendNow(packetAt(from, bytes, end), now);
    }
  }

  private receive(lane: VcpLane, now: number): void {
    const { port } = lane;
    while (port.isReceiving) {
      const packet = port.peek(now);
      if (!lane.hasBegun && !this.isByteStream(lane)) this.begin(lane, packet, now);
      if (!packet) return;
      if (packet.until > now) return this.wakeAt(packet.until);
      const { isAcknowledged } = lane;
      port.drop();
      lane.hasBegun = lane.isAcknowledged = false;
      if (!this.links.isDiscarding) this.accept(lane, packet, isAcknowledged, now);
    }
  }

  /** The first byte after the header shows that a packet is not an acknowledge (§11.2.3). */
  private beginsAt(lane: VcpLane, from: number, bytes: number): number {
    const headerBytes = this.headerBytes(lane);
    return bytes > headerBytes ? from + headerBytes * lane.port.link.farDataTime : NEVER;
  }

  private begin(lane: VcpLane, whole: Packet | undefined, now: number): void {
    const packet = whole ?? packetAt(lane.port.partialFrom, lane.port.partial);
    const time = this.beginsAt(lane, packet.from, packet.bytes.length);
    if (time > now) return this.wakeAt(time);
    lane.hasBegun = true;
    if (!this.links.isStarted) return;
    const vlcb = this.vlcbFor(lane, headerOf(packet, this.headerBytes(lane)) ?? 0);
    lane.isAcknowledged = vlcb !== undefined && this.links.acknowledgeEarly(vlcb);
  }

  /** §11.7.4, §11.7.5. */
  private vlcbFor(lane: VcpLane, header: number): number | undefined {
    if (header < this.register(lane, VcpLinkRegister.MinHeader)) return undefined;
    if (header > this.register(lane, VcpLinkRegister.MaxHeader)) return undefined;
    return vlcbAt(header - this.register(lane, VcpLinkRegister.HdrOffset));
  }

  private accept(lane: VcpLane, packet: Packet, isAcknowledged: boolean, now: number): void {
    const headerBytes = this.headerBytes(lane);
    const header = headerOf(packet, headerBytes);
    if (header === undefined) return this.fail(lane, PacketError.HeaderTooShort, 0);
    const vlcb = this.isByteStream(lane) ? NO_VLCB : this.vlcbFor(lane, header);
    if (vlcb === undefined) return this.fail(lane, PacketError.HeaderOutOfRange, header);
    const length = packet.bytes.length - headerBytes;
    const isLast = packet.end === EOM;
    if (length > PACKET_BYTES) return this.fail(lane, PacketError.PacketTooLong, header);
    if (!isLast && length > 0 && length < PACKET_BYTES) {
      return this.fail(lane, PacketError.PacketTooShort, header);
    }
    if (vlcb !== NO_VLCB && length === 0 && !isLast) return this.acceptAcknowledge(vlcb, now);
    if (vlcb === NO_VLCB) lane.stream.accept(packet, headerBytes);
    else this.links.accept(vlcb, packet, headerBytes, isAcknowledged);
  }

  /** Table 11.8. Only the first error is recorded. */
  private fail(lane: VcpLane, error: PacketError, header: number): void {
    const { configuration } = this.links.chip;
    if (configuration.get("VCPStatus") === 0) {
      configuration.set("VCPStatus", 1 | (error << 1) | (lane.number << 4) | (header << 16));
    }
    if (this.register(lane, VcpLinkRegister.Mode) & VcpLinkMode.LocalizeError) return;
    this.owner.signalError(lane.number, error, header);
  }
}

const LANE = fields<VcpLane>({
  port: ["port", PART],
  stream: ["byteStream", PART],
  sending: ["sendingVLCB", WORD],
  isAnswered: ["isAnswered", FLAG],
  sendingFrom: ["sendingFrom", TIME],
  hasBegun: ["hasBegun", FLAG],
  isAcknowledged: ["isAcknowledged", FLAG],
});

/** Version 1 told every VLCB when its packet had left, as is now done only once it is answered. */
function upgrade(saved: Data): Data {
  if (!Array.isArray(saved.links)) return saved;
  const links = saved.links.map((lane: unknown) => ({ ...asRecord(lane), isAnswered: true }));
  return { ...saved, links };
}

const VCP = section(
  Vcp,
  "VCP",
  2,
  {
    lanes: ["links", each(LANE)],
    freeAt: ["freeAt", TIME],
    due: ["due", unhashed(TIME)],
  },
  { afterLoad: (vcp) => vcp.rouseLanes(), upgrade },
);
