/**
 * A link adaptor for an outside host: a buffer each way, the pins, and a board that runs meanwhile.
 * Computing goes as fast as it can. Waiting takes as long as it would on real chips.
 */
import type { Clock } from "../../base/platform.js";
import { ByteQueue } from "../../links/byte-queue.js";
import type { Machine, StopReason } from "../../machine/machine.js";
import type { Guest } from "../guest.js";
import { Pacer } from "../pacer.js";

/** Bytes that count as written before the chip has input them. A whole boot message must fit. */
const WRITE_BUFFER_BYTES = 1024;
/** With this many bytes for the host to read, the board is held still. */
const READ_BUFFER_BYTES = 64 * 1024;
/** The step of virtual time, and how far a board that is waiting may be ahead of the wall clock. */
const STEP_SECONDS = 0.001;
/** A guess at how long a pin is held: time to empty the write buffer, or to come to a halt. */
const PULSE_SECONDS = 0.01;
/**
 * Time stands still for this long while the chip awaits an answer. Otherwise a network that outruns
 * the wall clock would find the host many times slower than it is.
 */
const ANSWER_MILLISECONDS = 20;
/** Steps start again from this length after any traffic, to notice that wait in time. */
const SHORTEST_STEP_SECONDS = 20e-6;
const TURN_MILLISECONDS = 10;
/** Naps grow to this length while the link is silent. */
const LONGEST_NAP_MILLISECONDS = 30;
const NAPS_PER_SILENCE = 8;

/** A chip or a network. */
export interface LinkBoard {
  readonly guest: Guest;
  readonly machines: readonly Machine[];
  /** Whether it has programs of its own, and so may speak first. */
  readonly bootsItself: boolean;
  /** Whether the root is inputting from the host, and has nothing more to output to it. */
  readonly awaitsHost: boolean;
  readonly errorPin: boolean;
  raiseAnalyse(): void;
  /** Pulses Reset, and then lowers Analyse. */
  reset(): void;
  /** Accounts of the halts since the last call. */
  takeNotices(): string[];
}

export class LinkAdaptor {
  /** What the chip has output. */
  readonly received = new ByteQueue();
  /** Whether nothing can happen until the host writes or resets. */
  isDormant = false;
  private readonly pacer: Pacer;
  private trafficAt = 0;
  private isJustWritten = false;
  /** The virtual time of the last write or output. */
  private trafficSeconds = 0;
  private wasPaused = false;
  /** Each write earns the host one wait for an answer, which begins after the chip has spoken. */
  private exchange: "over" | "written" | "spoken" = "over";
  private answerBy = 0;

  constructor(
    readonly board: LinkBoard,
    readonly clock: Clock,
  ) {
    this.pacer = new Pacer(clock);
    this.pacer.level(0);
  }

  get seconds(): number {
    return this.board.guest.seconds;
  }

  get isHeld(): boolean {
    return this.received.length >= READ_BUFFER_BYTES;
  }

  /** How many bytes `write` can take. */
  get room(): number {
    return WRITE_BUFFER_BYTES - this.board.guest.link.unread;
  }

  write(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.board.guest.link.send(bytes);
    if (this.isAnswerDue) this.pacer.level(this.seconds);
    this.answerBy = 0;
    this.exchange = "written";
    this.trafficSeconds = this.seconds;
    this.isDormant = false;
    this.isJustWritten = true;
    this.trafficAt = this.clock.milliseconds();
  }

  reset(): void {
    this.holdPin();
    this.restart();
  }

  analyse(): void {
    this.holdPin();
    this.board.raiseAnalyse();
    this.holdPin();
    this.restart();
  }

  /** Runs the board for a few milliseconds. Unless it is to hurry, even computing keeps real time. */
  advance(hurries: boolean): void {
    const { pacer } = this;
    const { guest } = this.board;
    this.isJustWritten = false;
    if (this.isAnswerDue) return;
    if (this.isDormant) return guest.idleUntil(guest.cycleAt(pacer.dueSeconds));
    const goal = pacer.dueSeconds + STEP_SECONDS;
    const endOfTurn = this.clock.milliseconds() + TURN_MILLISECONDS;
    while (!this.isDormant && !this.isHeld && this.clock.milliseconds() < endOfTurn) {
      const isRacing = hurries && this.isComputing;
      if (!isRacing && this.seconds >= goal) break;
      const stop = this.runUntil(this.endOfStep(isRacing ? this.seconds + STEP_SECONDS : goal));
      if (this.exchange === "spoken" && this.board.awaitsHost) return this.awaitAnswer();
      if (!isRacing || this.seconds < goal) continue;
      pacer.level(this.seconds);
      if (stop === "output" || !this.isComputing) return;
    }
    // Time that the emulator has lost is not made up, lest the guest's timeouts come early.
    if (!this.isDormant && this.seconds < goal) pacer.level(this.seconds);
  }

  /** The milliseconds until `advance` is next needed. */
  nap(hurries: boolean): number {
    if (this.isDormant || this.isHeld) return Infinity;
    if (this.isAnswerDue) return Math.max(1, this.answerBy - this.clock.milliseconds());
    if (this.isJustWritten || (hurries && this.isComputing)) return 0;
    const silence = this.clock.milliseconds() - this.trafficAt;
    return Math.max(1, Math.min(silence / NAPS_PER_SILENCE, LONGEST_NAP_MILLISECONDS));
  }

  private get isComputing(): boolean {
    return this.board.machines.some(({ cpu }) => !cpu.isIdle && !cpu.halt);
  }

  private get isAnswerDue(): boolean {
    return this.clock.milliseconds() < this.answerBy;
  }

  private awaitAnswer(): void {
    this.exchange = "over";
    this.answerBy = this.clock.milliseconds() + ANSWER_MILLISECONDS;
  }

  private endOfStep(latest: number): number {
    const { seconds } = this;
    const step = Math.max(seconds - this.trafficSeconds, SHORTEST_STEP_SECONDS);
    return this.exchange === "over" ? latest : Math.min(latest, seconds + step);
  }

  private runUntil(seconds: number): StopReason {
    const { guest } = this.board;
    const stop = guest.run(Math.max(guest.cycleAt(seconds), guest.cycles + 1));
    // After a pause, a network may give a verdict that it reached before the host's last write.
    this.isDormant = (stop === "idle" && !this.wasPaused) || stop === "halted";
    this.wasPaused = stop === "paused";
    if (stop === "output") {
      this.received.push(guest.link.take());
      this.trafficSeconds = this.seconds;
      if (this.exchange === "written") this.exchange = "spoken";
      this.trafficAt = this.clock.milliseconds();
    }
    return stop;
  }

  private holdPin(): void {
    const end = this.seconds + PULSE_SECONDS;
    do {
      this.runUntil(end);
      this.received.take();
    } while (!this.isDormant && this.seconds < end);
  }

  private restart(): void {
    this.board.reset();
    this.exchange = "over";
    this.answerBy = 0;
    this.isDormant = false;
    this.pacer.level(this.seconds);
  }
}

/** A host's timeout. It must pass on both clocks, so that a slow emulation is not taken for dead. */
export class Timeout {
  private readonly wallEnd: number;
  private readonly virtualEnd: number;

  constructor(
    private readonly adaptor: LinkAdaptor,
    seconds: number,
  ) {
    this.wallEnd = this.adaptor.clock.milliseconds() + 1000 * seconds;
    this.virtualEnd = adaptor.seconds + seconds;
  }

  get hasPassed(): boolean {
    const { clock, isDormant, isHeld, seconds } = this.adaptor;
    const isStill = isDormant || isHeld;
    return clock.milliseconds() >= this.wallEnd && (isStill || seconds >= this.virtualEnd);
  }

  /** The milliseconds until it is worth asking again. */
  get nap(): number {
    return Math.max(1, this.wallEnd - this.adaptor.clock.milliseconds());
  }
}
