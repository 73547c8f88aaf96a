/**
 * A transputer as a part of a system. A slice of the processor's time is one event, stamped with
 * its start, and the link engine follows in exact time. A subclass says how long a slice is.
 */

import { section, type Description } from "../../base/state.js";
import { FLAG, PART, TIME, unhashed } from "../../base/state-kinds.js";
import { MICROSECOND, NEVER, Outlet, TIME_ZERO, type Part, type Signal } from "../../chip/part.js";
import { Reg } from "../../chip/registers.js";
import { HIGH, LOW, NOT_PROCESS } from "../../chip/words.js";
import { absorb } from "../../cpu/traps.js";
import type { Machine, StopReason } from "../../machine/machine.js";
import type { EngineChip, LinkEngine } from "./link-engine.js";

/** Told what a processor does. It must not change it. */
export interface ProcessorWatcher {
  /** The processor has halted, at this time, and stays so. */
  halted?(time: number): void;
  sent?(link: number, bytes: number, from: number, until: number): void;
  ran?(busyCycles: number): void;
}

export abstract class ProcessorPart implements Part, EngineChip {
  readonly description: Description = PROCESSOR_PART;
  readonly outlet = new Outlet();
  readonly links: LinkEngine;
  readonly ports: number;
  watcher: ProcessorWatcher = {};
  isIdle = true;
  /** Whether a slice has been paused. It stays due, and goes on as if it had not been. */
  isPaused = false;
  haltedAt = NEVER;
  /** The time of the event that is running, or that ran last. */
  protected eventTime = TIME_ZERO;
  /** When the next slice starts. */
  protected sliceAt = TIME_ZERO;
  /** The cycle at which the last slice began. */
  private sliceFrom = TIME_ZERO;

  /** A scheduled fault stops the processor at `lastCycle`. */
  constructor(
    readonly machine: Machine,
    makeLinks: (chip: EngineChip) => LinkEngine,
    protected readonly lastCycle: number,
  ) {
    this.links = makeLinks(this);
    this.ports = this.links.ports;
    machine.peripherals.links = this.links;
  }

  get now(): number {
    return this.eventTime;
  }

  get processorTime(): number {
    return Math.max(this.eventTime, this.timeAt(this.machine.cycles));
  }

  get due(): number {
    return Math.min(this.links.due, this.sliceAt);
  }

  timeAt(cycle: number): number {
    return Math.floor((cycle * MICROSECOND) / this.machine.clockMHz);
  }

  cycleAt(time: number): number {
    return Math.ceil((time * this.machine.clockMHz) / MICROSECOND);
  }

  receive(port: number, signal: Signal): void {
    this.serveLinks(signal.time, port, signal);
  }

  advance(now: number): void {
    const { links } = this;
    if (this.isPaused) return this.endSlice(this.resumeProcessor(), false);
    if (links.due <= now) this.serveLinks(now, 0, undefined);
    if (this.sliceAt <= now && links.due > now) this.runSlice(now);
  }

  noteMessage(link: number, bytes: number, from: number): void {
    this.watcher.sent?.(link, bytes, from, this.now);
  }

  /** Counts an idle processor's time up to a moment. */
  settle(time: number): void {
    if (this.isIdle) this.machine.idleUntil(this.cycleAt(time));
  }

  /** The chip has been changed from outside, so an idle processor may have work. */
  wake(): void {
    if (this.isIdle && !this.isPaused) this.sliceAt = Math.min(this.sliceAt, this.processorTime);
  }

  abstract catchUp(): void;
  abstract keepUp(): void;
  abstract stamp(): number;
  protected abstract runProcessor(): StopReason;
  protected abstract resumeProcessor(): StopReason;
  /** When the slice is to start that follows one which has stopped in this way. */
  protected abstract nextSliceAfter(stop: StopReason | undefined): number;

  protected serveLinks(now: number, port: number, signal: Signal | undefined): void {
    const { links } = this;
    this.eventTime = now;
    this.settle(now);
    try {
      if (signal) links.receive(port, signal);
      else links.advance(now);
    } catch (thrown) {
      absorb(this.machine.cpu, thrown);
    }
    if (this.isIdle && this.hasWork) this.sliceAt = this.processorTime;
  }

  private get hasWork(): boolean {
    const { wptr, reg, halt } = this.machine.cpu;
    if (halt) return this.haltedAt === NEVER;
    const isQueued = reg[Reg.Front + HIGH] !== NOT_PROCESS || reg[Reg.Front + LOW] !== NOT_PROCESS;
    return isQueued || wptr !== NOT_PROCESS;
  }

  private runSlice(now: number): void {
    const { machine } = this;
    this.eventTime = now;
    if (!machine.skipsIdleTime) this.settle(now);
    this.sliceFrom = machine.cycles;
    const hadHalted = machine.cpu.halt !== undefined;
    this.endSlice(machine.cycles < this.lastCycle ? this.runProcessor() : undefined, hadHalted);
  }

  private endSlice(stop: StopReason | undefined, hadHalted: boolean): void {
    this.isPaused = stop === "paused";
    if (this.isPaused) return;
    // A halt is made known by an event of its own, at its time.
    const isDead = stop === "halted" && hadHalted;
    const nextSlice = this.nextSliceAfter(stop);
    this.watcher.ran?.(this.machine.cycles - this.sliceFrom);
    this.isIdle = stop === undefined || stop === "idle" || isDead;
    this.sliceAt = stop === undefined || isDead ? NEVER : nextSlice;
    this.haltedAt = isDead ? this.eventTime : NEVER;
    if (isDead) this.watcher.halted?.(this.eventTime);
  }
}

/** How time has been cut into slices is no part of the hardware, so it is not hashed. */
export const PROCESSOR_PART = section(ProcessorPart, "node", 1, {
  machine: ["transputer", PART],
  links: ["links", PART],
  isIdle: ["isIdle", unhashed(FLAG)],
  isPaused: ["isPaused", unhashed(FLAG)],
  haltedAt: ["haltedAt", unhashed(TIME)],
  eventTime: ["eventTime", unhashed(TIME)],
  sliceAt: ["sliceAt", unhashed(TIME)],
  sliceFrom: ["sliceFrom", unhashed(TIME)],
});
