/**
 * A transputer as a part of a network. A slice of the processor's time is one event, stamped with
 * its start, and the link engine follows in exact time. That is exact for a processor that is idle
 * or has nothing waiting on a link. A busy one that has is at most a quantum ahead when a process
 * is woken:
 *
 * - A high-priority process is run at once, and backdated: the links see it act at the time of the
 *   interrupt, and its cycles delay the low-priority work, some of which was merely done early.
 * - A low-priority process joins its queue when the slice ends.
 *
 * Slices depend on the node's own history alone, so runs are repeatable.
 */

import { MICROSECOND, NEVER, Outlet, type Part, type Signal } from "../../chip/part.js";
import { Reg } from "../../chip/registers.js";
import { HIGH, LOW, NOT_PROCESS } from "../../chip/words.js";
import { ABORT } from "../../cpu/errors.js";
import type { Machine, StopReason } from "../../machine/machine.js";
import type { EngineChip, LinkEngine } from "./link-engine.js";

export const DEFAULT_QUANTUM = 16_384 * MICROSECOND;
/** The grid for a processor that no link can wake. It lets threads overlap, and a run be ended. */
const FREE_SLICE = 4096 * MICROSECOND;
/** After a low-priority transfer, slices start at this length and grow by this factor to the grid. */
const SHORTEST_SLICE = 16 * MICROSECOND;
const GROWTH = 4;
/** Every longer slice starts at a multiple of this. */
export const SLICE_GRID = 1024 * MICROSECOND;
/**
 * A longer slice is at most this share of the time since any use of a link. A node that runs far
 * ahead of its traffic holds that up, which can fill a ring of small buffers.
 */
const LONG_SLICE_SHARE = 1 / 8;

export interface ProcessorOptions {
  /** In nanoseconds. With 0, every wake-up is exact. */
  readonly quantum?: number;
  /** The processor starts no instruction after this time. */
  readonly stopAt?: number;
}

/** Told what a processor does. It must not change it. */
export interface ProcessorWatcher {
  /** The processor has halted, at this time, and stays so. */
  halted?(time: number): void;
  sent?(link: number, bytes: number, from: number, until: number): void;
  ran?(busyCycles: number): void;
}

export class ProcessorPart<Links extends LinkEngine = LinkEngine> implements Part, EngineChip {
  readonly outlet = new Outlet();
  readonly links: Links;
  readonly ports: number;
  /** The machine's state is apart from this. */
  readonly state = {
    now: 0,
    /** When the next slice starts. */
    sliceAt: 0,
    isIdle: true,
    /** Whether the last slice ended before an instruction that needs the engine. */
    isCatchingUp: false,
    /** Whether a debugger has paused a slice, and the cycle at which that slice began. */
    isPaused: false,
    sliceFrom: 0,
    /** When a low-priority process, and when any, last had to do with a link. */
    stirredAt: 0,
    touchedAt: 0,
    /** The cycles by which high-priority work is being backdated, and when the last of it ended. */
    backdating: 0,
    interruptibleFrom: 0,
    haltedAt: NEVER,
    links: {},
  };
  watcher: ProcessorWatcher = {};
  private readonly quantum: number;
  private readonly lastCycle: number;
  /** These two last for a slice: whether the engine is level, and until when it is near enough. */
  private isLevel = false;
  private nearUntil = 0;

  constructor(
    readonly machine: Machine,
    makeLinks: (chip: EngineChip) => Links,
    { quantum = DEFAULT_QUANTUM, stopAt = NEVER }: ProcessorOptions = {},
  ) {
    this.quantum = quantum;
    this.lastCycle = this.cycleAt(stopAt);
    machine.onLowPriority = () => this.endInterrupt();
    this.links = makeLinks(this);
    this.ports = this.links.ports;
    this.state.links = this.links.state;
    machine.fitLinks(this.links);
  }

  get now(): number {
    return this.state.now;
  }

  get processorTime(): number {
    return Math.max(this.now, this.timeAt(this.machine.cycles));
  }

  get isPaused(): boolean {
    return this.state.isPaused;
  }

  get due(): number {
    return Math.min(this.links.due, this.state.sliceAt);
  }

  timeAt(cycle: number): number {
    return Math.floor(((cycle - this.state.backdating) * MICROSECOND) / this.machine.clockMHz);
  }

  cycleAt(time: number): number {
    return Math.ceil((time * this.machine.clockMHz) / MICROSECOND) + this.state.backdating;
  }

  receive(port: number, signal: Signal): void {
    this.serveLinks(signal.time, port, signal);
    if (this.state.sliceAt <= signal.time) this.advance(signal.time);
  }

  advance(now: number): void {
    const { links, state } = this;
    if (state.isPaused) return this.endSlice(this.resumeProcessor(), false);
    if (links.due <= now) this.serveLinks(now, 0, undefined);
    if (state.sliceAt <= now && links.due > now) this.runSlice(now);
  }

  catchUp(): void {
    if (this.isLevel) return this.noteRequest(this.now);
    this.state.isCatchingUp = this.machine.cpu.unfinished = true;
    this.machine.stopBy(0);
    throw ABORT;
  }

  keepUp(): void {
    if (this.machine.cycles > this.nearUntil) this.catchUp();
    this.machine.stopBy(this.nearUntil);
  }

  stamp(): number {
    const time = this.processorTime;
    this.noteRequest(time);
    this.machine.stopBy(this.quantumEnd(time));
    return time;
  }

  stir(): void {
    this.state.stirredAt = Math.max(this.state.stirredAt, this.now);
  }

  noteMessage(link: number, bytes: number, from: number): void {
    this.watcher.sent?.(link, bytes, from, this.now);
  }

  /** Counts an idle processor's time up to the end of a run. */
  settle(time: number): void {
    if (this.state.isIdle) this.machine.idleUntil(this.cycleAt(time));
  }

  private noteRequest(time: number): void {
    this.state.touchedAt = time;
    if (this.machine.cpu.priority === LOW) this.state.stirredAt = time;
  }

  private serveLinks(now: number, port: number, signal: Signal | undefined): void {
    const { state, machine, links } = this;
    const { reg } = machine.cpu;
    const wasUrgent = reg[Reg.Front + HIGH] !== NOT_PROCESS;
    const front = reg[Reg.Front + LOW];
    const back = reg[Reg.Back + LOW];
    this.settle((state.now = now));
    try {
      if (signal) links.receive(port, signal);
      else links.advance(now);
    } catch (thrown) {
      machine.absorb(thrown);
    }
    if (state.isIdle && this.hasWork) state.sliceAt = this.processorTime;
    if (reg[Reg.Front + LOW] !== front || reg[Reg.Back + LOW] !== back) this.stir();
    if (!wasUrgent && reg[Reg.Front + HIGH] !== NOT_PROCESS) this.backdateInterrupt(now);
  }

  private backdateInterrupt(now: number): void {
    const { state, machine } = this;
    const { cpu, cycles } = machine;
    state.touchedAt = now;
    if (cpu.priority === HIGH || cpu.reg[Reg.InterruptsDisabled] || cpu.halt) return;
    const start = Math.max(this.cycleAt(now), state.interruptibleFrom);
    if (start >= cycles || cycles >= this.lastCycle || this.quantum === 0) return;
    state.backdating = cycles - start;
    state.sliceAt = Math.max(now, this.timeAt(cycles));
    state.isIdle = false;
  }

  private endInterrupt(): void {
    const { state, machine } = this;
    state.interruptibleFrom = machine.cycles - state.backdating;
    if (state.backdating > 0) machine.stopBy(0);
  }

  private get hasWork(): boolean {
    const { wptr, reg, halt } = this.machine.cpu;
    if (halt) return this.state.haltedAt === NEVER;
    const isQueued = reg[Reg.Front + HIGH] !== NOT_PROCESS || reg[Reg.Front + LOW] !== NOT_PROCESS;
    return isQueued || wptr !== NOT_PROCESS;
  }

  private runSlice(now: number): void {
    const { state, machine } = this;
    this.settle((state.now = now));
    state.sliceFrom = machine.cycles;
    const hadHalted = machine.cpu.halt !== undefined;
    this.endSlice(machine.cycles < this.lastCycle ? this.runProcessor() : undefined, hadHalted);
  }

  /** A slice that is paused stays due, and goes on as if it had not been. */
  private endSlice(stop: StopReason | undefined, hadHalted: boolean): void {
    const { state, machine, now } = this;
    state.isPaused = stop === "paused";
    if (state.isPaused) return;
    if (stop !== "limit" || machine.cpu.priority === LOW) state.backdating = 0;
    const time = this.processorTime;
    this.watcher.ran?.(machine.cycles - state.sliceFrom);

    // A halt is made known by an event of its own, at its time.
    const isDead = stop === "halted" && hadHalted;
    state.isIdle = stop === undefined || stop === "idle" || isDead;
    state.sliceAt = !state.isIdle ? time : stop === "idle" ? this.alarmAfter(time) : NEVER;
    if (stop === "limit") state.sliceAt = this.onGrid(time);
    state.haltedAt = isDead ? now : NEVER;
    if (isDead) this.watcher.halted?.(now);
  }

  /**
   * A slice's last instruction overruns its end. The next is stamped as if it had not, since
   * threads run side by side only the slices that start together.
   */
  private onGrid(time: number): number {
    const { isCatchingUp, backdating, now } = this.state;
    const overrun = time % SLICE_GRID;
    const mustBeExact = isCatchingUp || backdating > 0 || this.quantum < SLICE_GRID;
    return mustBeExact || overrun >= SHORTEST_SLICE || time - overrun <= now
      ? time
      : time - overrun;
  }

  private runProcessor(): StopReason {
    const { state, machine } = this;
    if (!state.isCatchingUp) return this.runAhead();
    state.isCatchingUp = false;
    this.isLevel = true;
    return this.leaveLevel(machine.run(machine.cycles + 1));
  }

  private resumeProcessor(): StopReason {
    const stop = this.machine.resume();
    return this.isLevel ? this.leaveLevel(stop) : stop;
  }

  private leaveLevel(stop: StopReason): StopReason {
    if (stop === "paused") return stop;
    this.isLevel = false;
    return this.state.backdating > 0 ? stop : this.runAhead();
  }

  private runAhead(): StopReason {
    const { machine, links, now } = this;
    this.nearUntil = this.quantumEnd(now);
    const end = links.canWake
      ? Math.min(this.nearUntil, this.cycleAt(links.due))
      : this.cycleAt(nextMultiple(now, Math.max(FREE_SLICE, this.quantum)));
    return machine.run(Math.min(Math.max(end, machine.cycles + 1), this.lastCycle));
  }

  /** The cycle at which a slice ends, if it could be woken from this time. */
  private quantumEnd(time: number): number {
    if (this.quantum === 0) return 0;
    // Nothing can be backdated while the processor is at high priority.
    const { stirredAt, touchedAt } = this.state;
    const calm = time - (this.machine.cpu.priority === HIGH ? touchedAt : stirredAt);
    let length = SHORTEST_SLICE;
    while (length < calm && length < SLICE_GRID) length *= GROWTH;
    const longest = Math.min(this.quantum, LONG_SLICE_SHARE * Math.min(calm, time - touchedAt));
    while (length >= SLICE_GRID && 2 * length <= longest) length *= 2;
    return this.cycleAt(nextMultiple(time, Math.min(length, this.quantum)));
  }

  private alarmAfter(time: number): number {
    const { cpu, control } = this.machine;
    if (control?.holdsProcessor || cpu.reg[Reg.Stopping]) return NEVER;
    const { alarms } = cpu.clocks;
    // Rounded up, so that the slice finds the alarm due.
    const alarm = Math.ceil((Math.min(alarms[HIGH], alarms[LOW]) * MICROSECOND) / cpu.clockMHz);
    return Math.max(time + 1, alarm);
  }
}

function nextMultiple(time: number, step: number): number {
  return (Math.floor(time / step) + 1) * step;
}
