/** The input half of a DS-Link: its buffer, and the credit that it gives for it (§13.3). */

import { fields } from "../../base/state.js";
import { FLAG, TIME, WORD } from "../../base/state-kinds.js";
import type { Signal } from "../../chip/part.js";
import { clear, createFifo, FIFO, firstTime, push, shift } from "./fifo.js";
import type { DsOutput } from "./output.js";
import { DsSignal } from "./signals.js";
import { EOM, EOP, FLIT, isData } from "./tokens.js";

function createState(bufferTokens: number) {
  return {
    /** The extra place is for the EOP that closes a truncated packet. */
    buffer: createFifo(bufferTokens + 1),
    /** Places that are neither full nor promised. */
    room: bufferTokens,
    lastTakenAt: 0,
    isReceivingPacket: false,
    isGivingPacket: false,
  };
}

export class DsInput {
  readonly state: ReturnType<typeof createState>;

  constructor(
    private readonly output: DsOutput,
    private readonly bufferTokens: number,
  ) {
    this.state = createState(bufferTokens);
  }

  /** Whether a token is known of. It may be still on the wire. */
  get hasToken(): boolean {
    return this.state.buffer.count > 0;
  }

  get token(): number {
    const { buffer } = this.state;
    return buffer.tokens[buffer.head];
  }

  get arrival(): number {
    return firstTime(this.state.buffer);
  }

  /** Takes the next token at a time that is neither past nor before its arrival. */
  take(at: number): number {
    const { state } = this;
    const token = shift(state.buffer, at);
    state.isGivingPacket = isData(token);
    state.lastTakenAt = at;
    if (++state.room >= FLIT) this.promise(at);
    return token;
  }

  promise(from: number): void {
    const { state, output } = this;
    for (; state.room >= FLIT && output.state.isSending; state.room -= FLIT) {
      output.sendFct(Math.max(from, state.lastTakenAt));
    }
  }

  accept({ time, kind, a, b, bytes, length }: Signal): void {
    const { state } = this;
    const spacing = length > 1 ? a / (length - 1) : 0;
    for (let index = 0; index < length; index++) {
      push(state.buffer, bytes[index], time + Math.floor(index * spacing + 0.5));
    }
    state.isReceivingPacket = kind === DsSignal.Data;
    if (kind !== DsSignal.Data) push(state.buffer, kind === DsSignal.DataEop ? EOP : EOM, time + b);
  }

  /** Forgets its promises, and closes any packet that has been cut short (§13.5.1). */
  truncate(now: number): void {
    const { state } = this;
    if (state.isReceivingPacket) push(state.buffer, EOP, now);
    state.isReceivingPacket = false;
    state.room = this.bufferTokens - state.buffer.count;
  }

  /** Drops the tokens that have not been taken. */
  empty(): void {
    const { state } = this;
    clear(state.buffer);
    state.isReceivingPacket = state.isGivingPacket;
  }
}

export const DS_INPUT = fields<DsInput["state"]>({
  buffer: ["buffer", FIFO],
  room: ["room", WORD],
  lastTakenAt: ["lastTakenAt", TIME],
  isReceivingPacket: ["isReceivingPacket", FLAG],
  isGivingPacket: ["isGivingPacket", FLAG],
});
