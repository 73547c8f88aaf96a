/** The input half of a DS-Link: its buffer, and the credit that it gives for it (§13.3). */

import { fields } from "../../base/state.js";
import { FLAG, integer, TIME } from "../../base/state-kinds.js";
import { TIME_ZERO, type Signal } from "../../chip/part.js";
import { Fifo, FIFO } from "./fifo.js";
import type { DsOutput } from "./output.js";
import { DsSignal, offsetInRun } from "./signals.js";
import { EOM, EOP, FLIT, isData } from "./tokens.js";

export class DsInput {
  readonly buffer: Fifo;
  /** Places that are neither full nor promised. */
  room: number;
  lastTakenAt = TIME_ZERO;
  isReceivingPacket = false;
  isGivingPacket = false;

  constructor(
    private readonly output: DsOutput,
    private readonly bufferTokens: number,
  ) {
    // The extra place is for the EOP that closes a truncated packet.
    this.buffer = new Fifo(bufferTokens + 1);
    this.room = bufferTokens;
  }

  /** Whether a token is known of. It may be still on the wire. */
  get hasToken(): boolean {
    return this.buffer.count > 0;
  }

  get token(): number {
    return this.buffer.firstToken;
  }

  get arrival(): number {
    return this.buffer.firstTime;
  }

  /** Takes the next token at a time that is neither past nor before its arrival. */
  take(at: number): number {
    const token = this.buffer.shift(at);
    this.isGivingPacket = isData(token);
    this.lastTakenAt = at;
    if (++this.room >= FLIT) this.promise(at);
    return token;
  }

  promise(from: number): void {
    const { output } = this;
    for (; this.room >= FLIT && output.isSending; this.room -= FLIT) {
      output.sendFct(Math.max(from, this.lastTakenAt));
    }
  }

  /** How many tokens can be taken before the one that makes room for an FCT. */
  get tokensBeforeFct(): number {
    return FLIT - 1 - this.room;
  }

  accept({ time, kind, a, b, bytes, length }: Signal): void {
    const { buffer } = this;
    const spacing = length > 1 ? a / (length - 1) : 0;
    for (let index = 0; index < length; index++) {
      buffer.push(bytes[index], time + offsetInRun(index, spacing));
    }
    this.isReceivingPacket = kind === DsSignal.Data;
    if (kind !== DsSignal.Data) buffer.push(kind === DsSignal.DataEop ? EOP : EOM, time + b);
  }

  /** Forgets its promises, and closes any packet that has been cut short (§13.5.1). */
  truncate(now: number): void {
    if (this.isReceivingPacket) this.buffer.push(EOP, now);
    this.isReceivingPacket = false;
    this.room = this.bufferTokens - this.buffer.count;
  }

  /** Drops the tokens that have not been taken. */
  empty(): void {
    this.buffer.clear();
    this.isReceivingPacket = this.isGivingPacket;
  }
}

/** More than any chip's buffer holds. */
const MAX_ROOM = 1024;

export const DS_INPUT = fields<DsInput>({
  buffer: ["buffer", FIFO],
  room: ["room", integer(-1, MAX_ROOM)],
  lastTakenAt: ["lastTakenAt", TIME],
  isReceivingPacket: ["isReceivingPacket", FLAG],
  isGivingPacket: ["isGivingPacket", FLAG],
});
