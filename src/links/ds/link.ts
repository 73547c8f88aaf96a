/**
 * A DS-Link module (chapter 13): its registers, start-up and errors. Its part passes on signals to
 * `receive`, calls `advance` when it is `due`, and moves tokens with `input` and `output`.
 * DATs take time only when a link opens, and NULs never delay a token.
 */

import { record, section, type Description } from "../../base/state.js";
import { BYTE, COUNT, FLAG, integer, list, oneOf, TIME, WORD } from "../../base/state-kinds.js";
import { NEVER, type Outlet, type Signal } from "../../chip/part.js";
import { DS_INPUT, DsInput } from "./input.js";
import { DS_OUTPUT, DsOutput } from "./output.js";
import { FULL_SPEED_MULTIPLY, LinkCommand, LinkMode, LinkRegister } from "./registers.js";
import { LinkStatus, speedOf } from "./registers.js";
import { DsSignal } from "./signals.js";
import { CONTROL_BITS, DATA_BITS } from "./tokens.js";

export interface LinkDesign {
  readonly inputTokens: number;
  readonly outputTokens: number;
  /** Whether the first token received starts it, as it does CLink0 (§8.3.1). */
  readonly startsItself?: boolean;
}

/** A guess: the manual says only that the input holds more than 8 tokens (§13.3). */
export const T9000_LINK: LinkDesign = { inputTokens: 20, outputTokens: 1 };

/** It befalls what one end sends, so to cut a cable is to give both ends the fault. */
export interface LinkFault {
  readonly kind: "cut" | "corrupt";
  readonly at: number;
}

const MODE_BITS = 0x1f;

export class DsLink {
  readonly description: Description = DS_LINK;
  readonly input: DsInput;
  readonly output: DsOutput;
  private mode = 0;
  private multiply = FULL_SPEED_MULTIPLY;
  private lastCommand = 0;
  /** The status bits that stay set until a reset. */
  private flags = 0;
  /** Whether the far end has been heard since this one was reset. */
  isHearing = false;
  /** The time that the far end takes to send a data token. */
  farDataTime: number;
  private startAt = NEVER;
  private faults: LinkFault[] = [];
  errors = 0;
  hasErrorToReport = false;
  /** When it is to start, or to have a fault. */
  due = NEVER;

  constructor(
    outlet: Outlet,
    port: number,
    private readonly design: LinkDesign,
  ) {
    this.output = new DsOutput(outlet, port, design.outputTokens);
    this.input = new DsInput(this.output, design.inputTokens);
    this.farDataTime = this.output.dataTime;
  }

  /** Whether it is sending, or will be after the delay that follows a reset. */
  get isStarted(): boolean {
    return this.output.isSending || this.startAt !== NEVER;
  }

  /** Whether both ends are sending, so far as this one knows. */
  get isUp(): boolean {
    return this.output.isSending && this.isHearing;
  }

  get status(): number {
    const { flags, output, isHearing } = this;
    const started = output.isSending ? LinkStatus.LinkStarted : 0;
    return flags | started | (isHearing ? LinkStatus.TokenReceived : 0);
  }

  /** Undefined if there is no such register, or it is write-only. */
  read(register: number): number | undefined {
    if (register === LinkRegister.Mode) return this.mode;
    return register === LinkRegister.Status ? this.status : undefined;
  }

  /** False if there is no such register, or it is read-only. */
  write(register: number, value: number, now: number): boolean {
    if (register === LinkRegister.Mode) this.setMode(value, now);
    else if (register === LinkRegister.Command) this.command(value, now);
    else return false;
    return true;
  }

  /** The chip's DSLinkPLL register has been written. */
  setMultiply(multiply: number, now: number): void {
    this.multiply = multiply;
    this.setMode(this.mode, now);
  }

  setMode(mode: number, now: number): void {
    this.mode = mode & MODE_BITS;
    this.output.setSpeed(speedOf(mode, this.multiply), now);
  }

  start(now: number): void {
    if (!this.isStarted) this.startAt = Math.max(now, this.output.restartAt);
    this.plan();
  }

  reset(now: number): void {
    this.input.empty();
    // The far end of a link that was silent sees no change, and goes on sending.
    this.stop(now, this.isHearing && !this.output.isSending);
    this.flags = this.lastCommand = 0;
    this.hasErrorToReport = false;
  }

  /** A reset of the link together with the unit that uses it, so no packet is left half done. */
  clear(now: number): void {
    this.reset(now);
    this.dropTokens(now);
  }

  /** For a link that is silent: forgets its tokens and the packets that they are part of. */
  dropTokens(now: number): void {
    const { input, output } = this;
    input.isGivingPacket = false;
    input.empty();
    input.truncate(now);
    output.buffer.clear();
    output.isInPacket = false;
    output.isSwallowing = false;
  }

  /** To be called before the network runs. */
  schedule(fault: LinkFault): void {
    const { faults, output } = this;
    faults.push(fault);
    output.horizon = faults.sort((one, other) => one.at - other.at)[0].at;
    this.plan();
  }

  /** True once for each error that is not localized. */
  takeError(): boolean {
    const { hasErrorToReport } = this;
    this.hasErrorToReport = false;
    return hasErrorToReport;
  }

  /** Whether a signal is credit for which no token waits. */
  isSpareCredit({ kind }: Signal): boolean {
    return kind === DsSignal.Credit && this.output.buffer.count === 0 && this.isUp;
  }

  receive(signal: Signal): void {
    const { kind, time } = signal;
    if (kind === DsSignal.Start && !this.isAboutToFail(signal)) {
      this.isHearing = true;
      if (this.design.startsItself) this.start(time);
    }
    if (!this.isHearing) return;
    switch (kind) {
      case DsSignal.Data:
      case DsSignal.DataEop:
      case DsSignal.DataEom:
        return this.input.accept(signal);
      case DsSignal.Credit:
        return this.output.addCredit(signal);
      case DsSignal.Start:
      case DsSignal.Pace:
        this.farDataTime = signal.a;
        return;
      case DsSignal.BadParity:
        // A guess: parity is not checked until the link is sending.
        return this.output.isSending ? this.fail(LinkStatus.ParityError, time) : undefined;
      case DsSignal.Silence:
        return this.fail(LinkStatus.DiscError, time);
    }
  }

  advance(now: number): void {
    if (this.due > now) return;
    const { output } = this;
    if (this.startAt <= now) {
      this.startAt = NEVER;
      this.flags &= ~LinkStatus.ResetOutputComplete;
      output.start(now, this.isHearing);
      this.input.promise(now);
    }
    while (output.horizon <= now) {
      if (this.faults.shift()?.kind === "cut") output.cut(now);
      else output.corrupt(now);
      output.setHorizon(this.faults.at(0)?.at ?? NEVER, now);
    }
    this.plan();
  }

  plan(): void {
    this.due = Math.min(this.startAt, this.output.horizon);
  }

  private command(bits: number, now: number): void {
    if (bits & LinkCommand.ResetLink) this.reset(now);
    if (bits & ~this.lastCommand & LinkCommand.StartLink) this.start(now);
    if (bits & LinkCommand.WrongParity) this.output.corrupt(now, 0);
    if (bits & LinkCommand.ResetOutput) {
      this.flags |= LinkStatus.ResetOutputComplete | (this.status & LinkStatus.TokenReceived);
      this.stop(now, false);
    }
    this.lastCommand = bits;
  }

  /**
   * Whether the far end has started before it could see this one's reset. It will see it, and must
   * be left to complete its own (§13.7.2).
   */
  private isAboutToFail({ time, a: dataTime, b: isHearing }: Signal): boolean {
    const startedAt = time - Math.round((dataTime * CONTROL_BITS) / DATA_BITS);
    return isHearing === 1 && startedAt < this.output.disconnectsAt;
  }

  /** §13.5 */
  private fail(cause: LinkStatus, now: number): void {
    const { isStarted } = this;
    this.stop(now, false);
    this.errors++;
    if (!(this.mode & LinkMode.LocalizeError)) {
      this.flags |= LinkStatus.LinkError | LinkStatus.TokenReceived | cause;
      this.hasErrorToReport = true;
    } else if (isStarted) this.start(now);
  }

  private stop(now: number, isHearing: boolean): void {
    this.output.reset(now);
    this.input.truncate(now);
    this.startAt = NEVER;
    this.isHearing = isHearing;
    this.plan();
  }
}

const FAULT = record<LinkFault>({
  kind: ["kind", oneOf("cut", "corrupt")],
  at: ["at", TIME],
});

const DS_LINK = section(
  DsLink,
  "DS-Link",
  1,
  {
    input: ["input", DS_INPUT],
    output: ["output", DS_OUTPUT],
    mode: ["LinkMode", integer(0, MODE_BITS)],
    multiply: ["SpeedMultiply", BYTE],
    lastCommand: ["LinkCommand", WORD],
    flags: ["LinkStatus", BYTE],
    isHearing: ["tokenReceived", FLAG],
    farDataTime: ["farDataTime", TIME],
    startAt: ["startAt", TIME],
    faults: ["faults", list(FAULT)],
    errors: ["errors", COUNT],
    hasErrorToReport: ["hasErrorToReport", FLAG],
  },
  { afterLoad: (link) => link.plan() },
);
