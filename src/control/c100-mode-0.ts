/**
 * The IMS C100 in mode 0, where it makes one T9000 look like a classic chip (C100 §1.2.2, §1.6.1).
 * It converts four byte streams, and turns its TReset and AnalyseIn pins into commands on CLink0.
 * TReset alone is a power-on reset of both chips, which is left to the board.
 */

import { section, type Description } from "../base/state.js";
import { BYTE, COUNT, each, FLAG, list, PART, TIME, unhashed } from "../base/state-kinds.js";
import { Outlet, TIME_ZERO, type Part, type Signal } from "../chip/part.js";
import { C100_CLINK0, C100_OS_LINK0, convertByteStream } from "../links/c100/converters.js";
import { Pair, PAIR, upgradePairs } from "../links/c100/converters.js";
import { headerBytesOf, packetAt, PacketPort, type Packet } from "../links/ds/packet-port.js";
import { FULL_SPEED_MODE, LinkMode } from "../links/ds/registers.js";
import { EOM, EOP } from "../links/ds/tokens.js";
import { Pin } from "../links/os-port.js";
import { CONTROL_LINK } from "./control-port.js";
import { ORDER } from "./controller.js";
import { Command, commandBytes, HANDSHAKE, HEADER_BYTES, type Order } from "./protocol.js";

/** A guess: the T9000's label, and its return header. */
const LABEL = 0;

const DIVIDE_BY_2 = 1;
/** 50 Mbit/s, as with the HalfSpeed pins low (C100 table 1.9). */
const DATA_LINK_MODE = FULL_SPEED_MODE | DIVIDE_BY_2 | LinkMode.LocalizeError;

export class C100Mode0 implements Part {
  readonly description: Description = CONVERTER;
  readonly ports = C100_CLINK0 + 1;
  readonly outlet = new Outlet();
  readonly pairs: readonly Pair[];
  private readonly control = new PacketPort(this.outlet, C100_CLINK0, CONTROL_LINK);
  private servedAt = TIME_ZERO;
  private pins = 0;
  /** Commands that have yet to have their handshakes. */
  private orders: Order[] = [[Command.Start, LABEL]];
  private awaitsAcknowledge = false;
  private awaitsHandshake = false;
  /** How many times CLink0 had failed when it was last served. */
  private controlErrors = 0;

  /** `osSpeeds` has each OS-Link's, in Mbit/s. Every link starts by itself, and again after an error. */
  constructor(osSpeeds: readonly number[]) {
    this.pairs = osSpeeds.map((speed, n) => new Pair(this.outlet, n, speed));
    for (const { ds } of this.pairs) {
      ds.link.setMode(DATA_LINK_MODE, 0);
      ds.link.start(0);
    }
    this.control.link.setMode(LinkMode.LocalizeError, 0);
    this.control.link.start(0);
  }

  /** Whether the T9000 has answered every command. */
  get isIdle(): boolean {
    return this.orders.length === 0;
  }

  get due(): number {
    const { servedAt } = this;
    let due = this.control.dueAfter(servedAt);
    for (const pair of this.pairs) due = Math.min(due, pair.dueAfter(servedAt));
    return this.maySend ? 0 : due;
  }

  /** Sets the levels of TReset and AnalyseIn, between events. AnalyseIn is to rise first. */
  setPins(pins: number): void {
    const risen = pins & ~this.pins;
    const haveFallen = pins === 0 && this.pins !== 0;
    this.pins = pins;
    if (risen & Pin.Analyse) this.orders.push([Command.Stop]);
    if (risen & Pin.Reset) this.orders.push([Command.Reset, 3]);
    if (haveFallen) this.orders.push([Command.Reboot]);
  }

  receive(port: number, signal: Signal): void {
    const pair = this.pairs[port % C100_OS_LINK0];
    if (port === C100_CLINK0) this.control.link.receive(signal);
    else if (port >= C100_OS_LINK0) pair.os.receive(signal);
    else if (pair.receive(signal)) pair.resetConversion(signal.time);
    this.advance(signal.time);
  }

  advance(now: number): void {
    this.servedAt = now;
    this.serveControl(now);
    for (const pair of this.pairs) pair.advance(now, () => convertByteStream(pair, now));
  }

  private get maySend(): boolean {
    return this.orders.length > 0 && !this.awaitsAcknowledge && !this.awaitsHandshake;
  }

  private serveControl(now: number): void {
    const { control } = this;
    control.link.advance(now);
    if (control.link.errors !== this.controlErrors) this.recover(now);
    for (let packet = control.take(now); packet; packet = control.take(now)) this.hear(packet, now);
    if (this.maySend) {
      control.send(packetAt(now, commandBytes(LABEL, this.orders[0]), EOM));
      this.awaitsAcknowledge = true;
      this.awaitsHandshake = true;
    }
    control.flush(now);
  }

  /** An Error is acknowledged as any packet is, and then ignored. */
  private hear({ bytes, end }: Packet, now: number): void {
    if (end === EOP) {
      this.awaitsAcknowledge = false;
      return;
    }
    this.control.send(packetAt(now, headerBytesOf(LABEL, HEADER_BYTES), EOP));
    if (!this.awaitsHandshake || (bytes[HEADER_BYTES] ^ HANDSHAKE) !== this.orders[0][0]) return;
    this.awaitsHandshake = false;
    this.orders.shift();
  }

  /** A guess: a command that was not answered is sent again, and Start before RecoverError. */
  private recover(now: number): void {
    const orders = this.orders.filter(([command]) => command !== Command.RecoverError);
    const place = orders.at(0)?.[0] === Command.Start ? 1 : 0;
    this.orders = orders.toSpliced(place, 0, [Command.RecoverError]);
    this.controlErrors = this.control.link.errors;
    this.control.dropPackets(now);
    this.awaitsAcknowledge = false;
    this.awaitsHandshake = false;
  }
}

const CONVERTER = section(
  C100Mode0,
  "C100 in mode 0",
  2,
  {
    pairs: ["pairs", each(PAIR)],
    control: ["CLink0", PART],
    servedAt: ["servedAt", unhashed(TIME)],
    pins: ["pins", BYTE],
    orders: ["commands", list(ORDER)],
    awaitsAcknowledge: ["awaitsAcknowledge", FLAG],
    awaitsHandshake: ["awaitsHandshake", FLAG],
    controlErrors: ["controlErrors", COUNT],
  },
  { upgrade: upgradePairs },
);
