/**
 * The output half of a DS-Link (§13.3). A token's time on the wire is fixed as soon as it has
 * credit. An FCT that falls due among tokens already fixed still goes at the next boundary, but
 * the four bits that it takes delay the next token to be fixed.
 */

import { fields } from "../../base/state.js";
import { COUNT, FLAG, integer, TIME } from "../../base/state-kinds.js";
import { MICROSECOND, NEVER, TIME_ZERO, type Outlet, type Signal } from "../../chip/part.js";
import { Fifo, FIFO } from "./fifo.js";
import { BASE_SPEED } from "./registers.js";
import { DsSignal, OFFSET_BYTES, offsetAt } from "./signals.js";
import { CONTROL_BITS, DATA_BITS, encode, EOP, FCT, findParityError, FLIT } from "./tokens.js";
import { isData, NUL, PREFIX_BITS } from "./tokens.js";
import { DsWire } from "./wire.js";

/** Guesses: the silence that counts as a disconnection, and the least before a restart. */
const DISCONNECT_TIME = 1600;
const RESTART_DELAY = 12_800;

/** §13.3 */
const MAX_FCTS = 8;
/** The 128 DATs that open a link which is not at the base speed (§13.7.1). */
const OPENING_BITS = 128 * 2 * CONTROL_BITS;

const timeOf = (bits: number, speed: number): number => Math.round((bits * MICROSECOND) / speed);

export class DsOutput {
  isSending = false;
  isCut = false;
  /** In loop-back: the port of its own part at which its tokens arrive, in place of the cable's end. */
  loopsTo: number | undefined = undefined;
  dataTime = timeOf(DATA_BITS, BASE_SPEED);
  controlTime = timeOf(CONTROL_BITS, BASE_SPEED);
  readonly buffer: Fifo;
  /** FCTs from the far end that are not yet used, and what is left of the one in use. */
  readonly credits = new Fifo(MAX_FCTS);
  credit = 0;
  /** Our own FCTs, whose time has yet to be taken from the wire. */
  readonly fcts = new Fifo(MAX_FCTS);
  lastFctAt = TIME_ZERO;
  /** When the tokens fixed so far will all have gone. */
  freeAt = TIME_ZERO;
  /** No token is fixed beyond this, as a fault is to happen then. */
  horizon = NEVER;
  restartAt = TIME_ZERO;
  isInPacket = false;
  /** The rest of a packet that a reset cut short is thrown away. */
  isSwallowing = false;
  readonly use = { bytesSent: 0, packets: 0, fcts: 0, busyTime: 0 };
  private readonly wire: DsWire;

  constructor(outlet: Outlet, port: number, bufferTokens: number) {
    this.buffer = new Fifo(bufferTokens);
    this.wire = new DsWire(outlet, port, this);
  }

  get hasRoom(): boolean {
    return !this.buffer.isFull;
  }

  /** When the far end takes its last reset for a disconnection. */
  get disconnectsAt(): number {
    return this.restartAt - RESTART_DELAY + DISCONNECT_TIME;
  }

  /** Offers a token from a time that is not past. Gives the time at which it enters the buffer. */
  put(token: number, from: number): number {
    const { buffer } = this;
    if (this.isSwallowing) {
      this.isSwallowing = isData(token);
      return from;
    }
    const entered = Math.max(from, buffer.times[buffer.tail]);
    this.isInPacket = isData(token);
    if (buffer.count > 0) {
      buffer.push(token, entered);
      this.transmit();
      return entered;
    }
    const start = this.fix(token, entered);
    if (start === NEVER) buffer.push(token, entered);
    else buffer.pass(start);
    return entered;
  }

  /** Ends a packet that its sender has given up. If the buffer is full, it loses its last byte. */
  closePacket(from: number): void {
    const { buffer, isInPacket, isSwallowing } = this;
    if (!isInPacket && !isSwallowing) return;
    if (!this.hasRoom) buffer.dropLast();
    this.put(EOP, from);
  }

  /** To be called before the event ends, if tokens have been put or taken. */
  flush(): void {
    this.wire.flush();
  }

  sendFct(due: number): void {
    const wait = due < this.freeAt ? (this.freeAt - due) % this.dataTime : 0;
    this.lastFctAt = Math.max(due + wait, this.lastFctAt) + this.controlTime;
    this.wire.fct(this.lastFctAt);
    if (this.fcts.isFull) this.chargeFct();
    this.fcts.push(FCT, due);
    this.use.fcts++;
    this.use.busyTime += this.controlTime;
  }

  addCredit(signal: Signal): void {
    const { credits } = this;
    for (let index = 0; index < signal.length && !credits.isFull; index += OFFSET_BYTES) {
      credits.push(FCT, signal.time + offsetAt(signal, index));
    }
    this.transmit();
  }

  setSpeed(speed: number, now: number): void {
    const dataTime = timeOf(DATA_BITS, speed);
    if (dataTime === this.dataTime) return;
    this.dataTime = dataTime;
    this.controlTime = timeOf(CONTROL_BITS, speed);
    if (this.isSending) this.wire.notify(DsSignal.Pace, now + this.controlTime, dataTime);
  }

  setHorizon(horizon: number, now: number): void {
    if (this.horizon <= now) this.freeAt = Math.max(this.freeAt, now);
    this.horizon = horizon;
    this.transmit();
  }

  start(now: number, isHearing: boolean): void {
    const isAtBase = this.dataTime === timeOf(DATA_BITS, BASE_SPEED);
    this.isSending = true;
    this.freeAt = this.lastFctAt = now + (isAtBase ? 0 : this.timeOfBits(OPENING_BITS));
    this.wire.notify(DsSignal.Start, now + this.controlTime, this.dataTime, Number(isHearing));
    this.transmit();
  }

  /** Falls silent, once the tokens already fixed have gone, and forgets the rest. */
  reset(now: number): void {
    if (this.isSending) this.restartAt = this.announceSilence(now) + RESTART_DELAY;
    this.isSending = false;
    for (const fifo of [this.buffer, this.credits, this.fcts]) fifo.clear();
    this.credit = 0;
    this.isSwallowing ||= this.isInPacket;
    this.isInPacket = false;
  }

  cut(now: number): void {
    if (this.isSending) this.announceSilence(now);
    this.isCut = true;
  }

  /** Inverts one bit of the next token, by default the first of its payload. */
  corrupt(now: number, bit = PREFIX_BITS): void {
    const { buffer } = this;
    if (!this.isSending) return;
    const bits = encode([...(buffer.count > 0 ? [buffer.firstToken] : NUL), ...NUL]);
    bits[bit] ^= 1;
    const seenAfter = Math.max(findParityError(bits) ?? bits.length, CONTROL_BITS);
    this.freeAt = Math.max(this.freeAt, now) + this.timeOfBits(seenAfter);
    this.wire.notify(DsSignal.BadParity, this.freeAt);
  }

  private announceSilence(now: number): number {
    const from = Math.max(now, this.freeAt, this.lastFctAt);
    this.wire.notify(DsSignal.Silence, from + DISCONNECT_TIME);
    return from;
  }

  private timeOfBits(bits: number): number {
    return Math.round((bits * this.dataTime) / DATA_BITS);
  }

  private transmit(): void {
    const { buffer } = this;
    while (buffer.count > 0) {
      const start = this.fix(buffer.firstToken, buffer.firstTime);
      if (start === NEVER) return;
      buffer.shift(start);
    }
  }

  /** Puts a token on the wire, and gives the time at which it starts, or NEVER if it must wait. */
  private fix(token: number, ready: number): number {
    if (!this.isSending || (this.credit === 0 && !this.drawCredit())) return NEVER;
    const { fcts, use } = this;
    while (fcts.count > 0 && fcts.firstTime <= Math.max(ready, this.freeAt)) this.chargeFct();
    const start = Math.max(ready, this.freeAt);
    const isByte = isData(token);
    const duration = isByte ? this.dataTime : this.controlTime;
    const end = start + duration;
    if (end > this.horizon) return NEVER;
    this.freeAt = end;
    this.credit--;
    use.busyTime += duration;
    if (isByte) {
      use.bytesSent++;
      this.wire.data(token, end, duration);
    } else {
      use.packets++;
      this.wire.terminator(token, end);
    }
    return start;
  }

  private drawCredit(): boolean {
    if (this.credits.count === 0) return false;
    this.freeAt = Math.max(this.freeAt, this.credits.firstTime);
    this.credits.shift(0);
    this.credit = FLIT;
    return true;
  }

  private chargeFct(): void {
    this.freeAt = Math.max(this.freeAt, this.fcts.firstTime) + this.controlTime;
    this.fcts.shift(0);
  }
}

export const DS_OUTPUT = fields<DsOutput>({
  isSending: ["isSending", FLAG],
  isCut: ["isCut", FLAG],
  dataTime: ["dataTime", TIME],
  controlTime: ["controlTime", TIME],
  buffer: ["buffer", FIFO],
  credits: ["credits", FIFO],
  credit: ["credit", integer(0, FLIT)],
  fcts: ["FCTs", FIFO],
  lastFctAt: ["lastFCTAt", TIME],
  freeAt: ["freeAt", TIME],
  horizon: ["nextFaultAt", TIME],
  restartAt: ["restartAt", TIME],
  isInPacket: ["isInPacket", FLAG],
  isSwallowing: ["isDiscarding", FLAG],
  use: {
    bytesSent: ["bytesSent", COUNT],
    packets: ["packetsSent", COUNT],
    fcts: ["FCTsSent", COUNT],
    busyTime: ["busyTime", TIME],
  },
});
