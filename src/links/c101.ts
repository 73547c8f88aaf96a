/**
 * The IMS C101 link adaptor, as the host's end of a DS-Link. We lack its data sheet, so it
 * has no registers, and is driven by calls. Software does the acknowledging, and the splitting into packets.
 */

import { section, type Description } from "../base/state.js";
import { PART, TIME, unhashed } from "../base/state-kinds.js";
import { NEVER, Outlet, TIME_ZERO, type Part, type Signal } from "../chip/part.js";
import type { DsLink, LinkDesign } from "./ds/link.js";
import { packetAt, PacketPort, type Packet } from "./ds/packet-port.js";
import type { Terminator } from "./ds/tokens.js";

const C101_LINK: LinkDesign = { inputTokens: 64, outputTokens: 64 };

/** Port 0 has the cable. In loop-back the link hears only this one, which its own output reaches. */
const LOOP_PORT = 1;

/** The software behind an adaptor. */
export interface AdaptorDriver {
  readonly due: number;
  /** Whether `serve` never leaves a packet waiting. It need not then be called as one begins. */
  readonly takesEveryPacket?: boolean;
  /** Called when it is due, and after anything happens at the adaptor that it could act on. */
  serve(adaptor: C101, now: number): void;
}

export class C101<Software extends AdaptorDriver = AdaptorDriver> implements Part {
  readonly description: Description = LINK_ADAPTOR;
  readonly ports = LOOP_PORT + 1;
  readonly outlet = new Outlet();
  private readonly port: PacketPort;
  readonly link: DsLink;
  private now = TIME_ZERO;

  /** The link starts at once, in this mode. */
  constructor(
    readonly driver: Software,
    mode = 0,
    design = C101_LINK,
  ) {
    this.port = new PacketPort(this.outlet, 0, design);
    this.link = this.port.link;
    this.link.setMode(mode, 0);
    this.link.start(0);
  }

  get due(): number {
    return Math.min(this.port.dueAfter(this.now), this.driver.due);
  }

  /** Whether something sent still waits for room in the FIFO. */
  get isFull(): boolean {
    return this.port.backlog > 0;
  }

  /**
   * To be called before it runs. It then receives what it sends. A guess: the cable is left silent,
   * and what comes along it is ignored.
   */
  loopBack(): void {
    this.link.output.loopsTo = LOOP_PORT;
  }

  /** Sends a header and data. With no terminator, they are raw bytes. */
  send(bytes: readonly number[], end?: Terminator): void {
    this.port.sendNow(packetAt(this.now, bytes, end), this.now);
    this.port.flush(this.now);
  }

  /** The next packet that has arrived. Until it is taken, it holds up those behind it. */
  take(): Packet | undefined {
    return this.port.take(this.now);
  }

  /** Forgets every packet, on a link that an error has silenced. */
  dropPackets(): void {
    this.port.dropPackets(this.now);
  }

  /** Resets the link, and forgets every packet. */
  protected clear(now: number): void {
    this.port.clear(now);
  }

  receive(port: number, signal: Signal): void {
    if (port !== this.heardPort) return;
    this.link.receive(signal);
    this.serve(signal.time);
  }

  neededAt(port: number, signal: Signal): number {
    if (port !== this.heardPort || this.due <= signal.time) return signal.time;
    if (this.driver.takesEveryPacket) return this.port.neededAt(signal);
    return this.link.isSpareCredit(signal) ? NEVER : signal.time;
  }

  receiveLate(port: number, signal: Signal): void {
    if (port === this.heardPort) this.port.receiveLate(signal);
  }

  advance(now: number): void {
    this.outlet.cables?.deliverBefore(now);
    this.link.advance(now);
    this.serve(now);
  }

  private get heardPort(): number {
    return this.link.output.loopsTo ?? 0;
  }

  private serve(now: number): void {
    this.now = now;
    this.port.flush(now);
    this.driver.serve(this, now);
    this.link.output.flush();
  }
}

/** In a system that is saved or hashed, the driver must be `Stateful`. */
const LINK_ADAPTOR = section(C101, "C101", 1, {
  port: ["port", PART],
  driver: ["driver", PART],
  now: ["servedAt", unhashed(TIME)],
});
