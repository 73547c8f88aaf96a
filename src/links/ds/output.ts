/**
 * The output half of a DS-Link (§13.3). A token's time on the wire is fixed as soon as it has
 * credit. An FCT that falls due among tokens already fixed still goes at the next boundary, but
 * the four bits that it takes delay the next token to be fixed.
 */

import { fields } from "../../base/state.js";
import { COUNT, FLAG, integer, TIME } from "../../base/state-kinds.js";
import { MICROSECOND, NEVER, type Outlet, type Signal } from "../../chip/part.js";
import { clear, createFifo, FIFO, firstTime, isFull, push, shift, unpush } from "./fifo.js";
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

function createState(bufferTokens: number) {
  return {
    isSending: false,
    isCut: false,
    dataTime: timeOf(DATA_BITS, BASE_SPEED),
    controlTime: timeOf(CONTROL_BITS, BASE_SPEED),
    buffer: createFifo(bufferTokens),
    /** FCTs from the far end that are not yet used, and what is left of the one in use. */
    credits: createFifo(MAX_FCTS),
    credit: 0,
    /** Our own FCTs, whose time has yet to be taken from the wire. */
    fcts: createFifo(MAX_FCTS),
    lastFctAt: 0,
    /** When the tokens fixed so far will all have gone. */
    freeAt: 0,
    /** No token is fixed beyond this, as a fault is to happen then. */
    horizon: NEVER,
    restartAt: 0,
    isInPacket: false,
    /** The rest of a packet that a reset cut short is thrown away. */
    isSwallowing: false,
    use: { bytes: 0, packets: 0, fcts: 0, busyTime: 0 },
  };
}

export class DsOutput {
  readonly state: ReturnType<typeof createState>;
  private readonly wire: DsWire;

  constructor(outlet: Outlet, port: number, bufferTokens: number) {
    this.state = createState(bufferTokens);
    this.wire = new DsWire(outlet, port, this.state);
  }

  get hasRoom(): boolean {
    return !isFull(this.state.buffer);
  }

  /** Offers a token from a time that is not past. Gives the time at which it enters the buffer. */
  put(token: number, from: number): number {
    const { state } = this;
    const { buffer } = state;
    if (state.isSwallowing) {
      state.isSwallowing = isData(token);
      return from;
    }
    const entered = Math.max(from, buffer.times[buffer.tail]);
    state.isInPacket = isData(token);
    push(buffer, token, entered);
    this.transmit();
    return entered;
  }

  /** Ends a packet that its sender has given up. If the buffer is full, it loses its last byte. */
  closePacket(from: number): void {
    const { buffer, isInPacket, isSwallowing } = this.state;
    if (!isInPacket && !isSwallowing) return;
    if (!this.hasRoom) unpush(buffer);
    this.put(EOP, from);
  }

  /** To be called before the event ends, if tokens have been put or taken. */
  flush(): void {
    this.wire.flush();
  }

  sendFct(due: number): void {
    const { state } = this;
    const wait = due < state.freeAt ? (state.freeAt - due) % state.dataTime : 0;
    state.lastFctAt = Math.max(due + wait, state.lastFctAt) + state.controlTime;
    this.wire.fct(state.lastFctAt);
    if (isFull(state.fcts)) this.chargeFct();
    push(state.fcts, FCT, due);
    state.use.fcts++;
    state.use.busyTime += state.controlTime;
  }

  addCredit(signal: Signal): void {
    const { credits } = this.state;
    for (let index = 0; index < signal.length && !isFull(credits); index += OFFSET_BYTES) {
      push(credits, FCT, signal.time + offsetAt(signal, index));
    }
    this.transmit();
  }

  setSpeed(speed: number, now: number): void {
    const { state } = this;
    const dataTime = timeOf(DATA_BITS, speed);
    if (dataTime === state.dataTime) return;
    state.dataTime = dataTime;
    state.controlTime = timeOf(CONTROL_BITS, speed);
    if (state.isSending) this.wire.notify(DsSignal.Pace, now + state.controlTime, dataTime);
  }

  setHorizon(horizon: number, now: number): void {
    const { state } = this;
    if (state.horizon <= now) state.freeAt = Math.max(state.freeAt, now);
    state.horizon = horizon;
    this.transmit();
  }

  start(now: number): void {
    const { state } = this;
    const isAtBase = state.dataTime === timeOf(DATA_BITS, BASE_SPEED);
    state.isSending = true;
    state.freeAt = state.lastFctAt = now + (isAtBase ? 0 : this.timeOfBits(OPENING_BITS));
    this.wire.notify(DsSignal.Start, now + state.controlTime, state.dataTime);
    this.transmit();
  }

  /** Falls silent, once the tokens already fixed have gone. */
  halt(now: number): void {
    const { state } = this;
    if (!state.isSending) return;
    state.restartAt = this.announceSilence(now) + RESTART_DELAY;
    state.isSending = false;
  }

  reset(now: number): void {
    const { state } = this;
    this.halt(now);
    for (const fifo of [state.buffer, state.credits, state.fcts]) clear(fifo);
    state.credit = 0;
    state.isSwallowing ||= state.isInPacket;
    state.isInPacket = false;
  }

  cut(now: number): void {
    if (this.state.isSending) this.announceSilence(now);
    this.state.isCut = true;
  }

  /** Inverts one bit of the next token, by default the first of its payload. */
  corrupt(now: number, bit = PREFIX_BITS): void {
    const { state } = this;
    const { buffer } = state;
    if (!state.isSending) return;
    const bits = encode([...(buffer.count > 0 ? [buffer.tokens[buffer.head]] : NUL), ...NUL]);
    bits[bit] ^= 1;
    const seenAfter = Math.max(findParityError(bits) ?? bits.length, CONTROL_BITS);
    state.freeAt = Math.max(state.freeAt, now) + this.timeOfBits(seenAfter);
    this.wire.notify(DsSignal.BadParity, state.freeAt);
  }

  private announceSilence(now: number): number {
    const from = Math.max(now, this.state.freeAt, this.state.lastFctAt);
    this.wire.notify(DsSignal.Silence, from + DISCONNECT_TIME);
    return from;
  }

  private timeOfBits(bits: number): number {
    return Math.round((bits * this.state.dataTime) / DATA_BITS);
  }

  private transmit(): void {
    const { state } = this;
    const { buffer, fcts, use } = state;
    while (buffer.count > 0 && state.isSending && (state.credit > 0 || this.drawCredit())) {
      const ready = firstTime(buffer);
      while (fcts.count > 0 && firstTime(fcts) <= Math.max(ready, state.freeAt)) this.chargeFct();
      const start = Math.max(ready, state.freeAt);
      const isByte = isData(buffer.tokens[buffer.head]);
      const duration = isByte ? state.dataTime : state.controlTime;
      if (start + duration > state.horizon) return;
      const token = shift(buffer, start);
      state.freeAt = start + duration;
      state.credit--;
      use.busyTime += duration;
      if (isByte) {
        use.bytes++;
        this.wire.data(token, state.freeAt, duration);
      } else {
        use.packets++;
        this.wire.terminator(token, state.freeAt);
      }
    }
  }

  private drawCredit(): boolean {
    const { state } = this;
    if (state.credits.count === 0) return false;
    state.freeAt = Math.max(state.freeAt, firstTime(state.credits));
    shift(state.credits, 0);
    state.credit = FLIT;
    return true;
  }

  private chargeFct(): void {
    const { state } = this;
    state.freeAt = Math.max(state.freeAt, firstTime(state.fcts)) + state.controlTime;
    shift(state.fcts, 0);
  }
}

export const DS_OUTPUT = fields<DsOutput["state"]>({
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
    bytes: ["bytesSent", COUNT],
    packets: ["packetsSent", COUNT],
    fcts: ["FCTsSent", COUNT],
    busyTime: ["busyTime", TIME],
  },
});
