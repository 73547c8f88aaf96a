/**
 * A transputer as a part of a system. Every kind keeps one rule: a link event at time t sees the
 * processor after every instruction that starts before t, and no other. An instruction that uses a
 * link does so at the time at which it starts, and the links are served before the next.
 *
 * The processor runs in slices, each of which is one event. A subclass says how long they are, and
 * that changes no result.
 */

import { section, type Data, type Description } from "../../base/state.js";
import { COUNT, FLAG, PART, TIME, unhashed } from "../../base/state-kinds.js";
import { cycleFromTime, timeOfCycle } from "../../chip/cycle-time.js";
import { NEVER, Outlet, TIME_ZERO, type Part, type Signal } from "../../chip/part.js";
import { hasQueuedProcess } from "../../cpu/scheduler.js";
import { absorb } from "../../cpu/traps.js";
import type { Machine, StopReason } from "../../machine/machine.js";
import type { EngineChip, LinkEngine } from "./link-engine.js";
import { nextMultiple, SAMPLE_INTERVAL } from "./slice-lengths.js";

/** A processor that has been busy for this many cycles is working, and not just passing on a poll. */
const WORKING_CYCLES = 2000;

/** Told what a processor does. It must not change it. */
export interface ProcessorWatcher {
  /** The processor has halted, at this time, and stays so. */
  halted?(time: number): void;
  sent?(link: number, bytes: number, from: number, until: number): void;
  /** The processor is working at this multiple of SAMPLE_INTERVAL. */
  working?(time: number): void;
}

export abstract class ProcessorPart implements Part, EngineChip {
  readonly description: Description = PROCESSOR_PART;
  readonly outlet = new Outlet();
  readonly links: LinkEngine;
  readonly ports: number;
  watcher: ProcessorWatcher = {};
  isIdle = true;
  haltedAt = NEVER;
  /** The time of the link event or link instruction that is running, or of the last event. */
  now = TIME_ZERO;
  /** When the next slice starts. All that the processor has run will have started by then. */
  protected sliceAt = TIME_ZERO;
  /** The cycle at which it last ceased to be idle. */
  protected busySince = TIME_ZERO;

  /** A scheduled fault stops the processor at `lastCycle`. */
  constructor(
    readonly machine: Machine,
    makeLinks: (chip: EngineChip) => LinkEngine,
    protected readonly lastCycle: number,
  ) {
    this.links = makeLinks(this);
    this.ports = this.links.ports;
    machine.peripherals.links = this.links;
    machine.peripherals.beforeLinkAccess = () => this.beginLinkAccess();
    machine.skipsIdleTime = false;
  }

  get processorTime(): number {
    return Math.max(this.now, this.timeAt(this.machine.cycles));
  }

  get due(): number {
    return Math.min(this.links.due, this.sliceAt);
  }

  timeAt(cycle: number): number {
    return timeOfCycle(cycle, this.machine.clockMHz);
  }

  /** The first cycle whose time is no earlier. */
  cycleAt(time: number): number {
    return cycleFromTime(time, this.machine.clockMHz);
  }

  receive(port: number, signal: Signal): void {
    this.serveLinks(signal.time, port, signal);
  }

  neededAt(port: number, signal: Signal): number {
    return this.links.neededAt ? this.links.neededAt(port, signal) : signal.time;
  }

  receiveLate(port: number, signal: Signal): void {
    if (this.links.receiveLate) this.links.receiveLate(port, signal);
    else this.receive(port, signal);
  }

  advance(now: number): void {
    const { links } = this;
    if (links.due <= now) this.serveLinks(now, 0, undefined);
    if (this.sliceAt <= now && links.due > now && !this.machine.isPausing) this.runSlice(now);
  }

  noteMessage(link: number, bytes: number, from: number): void {
    this.watcher.sent?.(link, bytes, from, this.now);
  }

  /** Brings the links up to the processor's time, and ends the slice so that they can be served. */
  beginLinkAccess(): void {
    this.now = this.processorTime;
    this.machine.stopBy(0);
  }

  rollBack(): void {
    this.rollBackTo?.(this.now);
  }

  /** Undoes the instructions that start at or after a time, before which no event is left. */
  rollBackTo?(time: number): void;

  /** The chip is about to be given another state. */
  forgetCheckpoint?(): void;

  /** Counts an idle processor's time up to a moment. */
  idleUntil(time: number): void {
    if (this.isIdle) this.machine.idleUntil(this.cycleAt(time));
  }

  /** The chip has been changed from outside, so an idle processor may have work. */
  wake(time: number): void {
    if (this.isIdle) this.sliceAt = Math.min(this.sliceAt, time);
  }

  /** Runs some instructions, or none, and sets `sliceAt`. */
  protected abstract runProcessor(now: number): void;

  protected serveLinks(now: number, port: number, signal: Signal | undefined): void {
    const { links } = this;
    this.now = now;
    this.idleUntil(now);
    try {
      if (signal) links.receive(port, signal);
      else links.advance(now);
    } catch (thrown) {
      this.rollBack();
      absorb(this.machine.cpu, thrown);
    }
    if (this.isIdle && this.hasWork) this.sliceAt = now;
  }

  protected runSlice(now: number): void {
    const { machine } = this;
    this.now = now;
    if (this.isIdle) this.leaveIdle(now);
    else if (this.watcher.working && now % SAMPLE_INTERVAL === 0) {
      if (this.cycleAt(now) - this.busySince > WORKING_CYCLES) this.watcher.working(now);
    }
    if (machine.cycles < this.lastCycle) return this.runProcessor(now);
    // It is busy until its last instruction ends, however early this slice has come.
    this.isIdle = this.processorTime <= now;
    if (this.isIdle) this.sliceAt = NEVER;
    else this.goOnBy(nextMultiple(now, SAMPLE_INTERVAL));
  }

  /** The first time at which a link event could come, though every other part did its worst. */
  protected get horizon(): number {
    const horizon = Math.min(this.links.due, this.outlet.cables?.horizon ?? NEVER);
    return Math.max(this.now + 1, horizon);
  }

  /** Runs the instructions that start before a cycle, and says why it stopped. */
  protected runUntil(cycle: number): StopReason {
    const { machine } = this;
    if (machine.cycles >= cycle) {
      this.isIdle = false;
      return "limit";
    }
    const stop = machine.run(Math.min(cycle, this.lastCycle));
    this.haltedAt = stop === "halted" ? this.processorTime : NEVER;
    this.isIdle = stop === "halted" || stop === "idle" || !this.hasWork;
    if (stop === "halted") this.watcher.halted?.(this.haltedAt);
    return stop;
  }

  /** A busy processor is to go on at this time, or at its own if that is sooner. */
  protected goOnBy(time: number): void {
    if (!this.isIdle) this.sliceAt = Math.min(time, this.processorTime);
    else if (this.haltedAt !== NEVER) this.sliceAt = NEVER;
    else this.sliceAt = Math.max(this.processorTime, this.timeAt(this.machine.alarm));
  }

  private get hasWork(): boolean {
    const { cpu } = this.machine;
    if (cpu.halt) return this.haltedAt === NEVER;
    return hasQueuedProcess(cpu) || !cpu.isIdle;
  }

  private leaveIdle(now: number): void {
    const { machine } = this;
    this.idleUntil(now);
    // Above 1000 MHz, one time has several cycles.
    if (!this.hasWork && this.timeAt(machine.alarm) <= now) machine.idleUntil(machine.alarm);
    this.busySince = machine.cycles;
    this.isIdle = false;
  }
}

/** How time has been cut into slices is no part of the hardware, so it is not hashed. */
const NODE = section(
  ProcessorPart,
  "node",
  2,
  {
    machine: ["transputer", PART],
    links: ["links", PART],
    isIdle: ["isIdle", unhashed(FLAG)],
    haltedAt: ["haltedAt", unhashed(TIME)],
    now: ["eventTime", unhashed(TIME)],
    sliceAt: ["sliceAt", unhashed(TIME)],
    busySince: ["busySince", unhashed(COUNT)],
  },
  {
    upgrade({ isPaused, sliceFrom, ...saved }) {
      return { ...saved, isIdle: isPaused === true ? false : saved.isIdle, busySince: sliceFrom };
    },
  },
);

/** A node that was saved with a quantum may be ahead of its links, which then catch up with it. */
const PROCESSOR_PART: Description = {
  ...NODE,
  load(saved, part) {
    const { section: name, node } = (saved ?? {}) as Data;
    return NODE.load(name === "node with a quantum" ? node : saved, part);
  },
};
