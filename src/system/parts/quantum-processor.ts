/**
 * One of several processors. A slice is exact if the processor is idle or has nothing waiting on a
 * link. A busy one that has is at most a quantum ahead when a process is woken:
 *
 * - A high-priority process is run at once, and backdated: the links see it act at the time of the
 *   interrupt, and its cycles delay the low-priority work, some of which was merely done early.
 * - A low-priority process joins its queue when the slice ends.
 *
 * Slices depend on the node's own history alone, so runs are repeatable.
 */

import { section, type Description } from "../../base/state.js";
import { COUNT, FLAG, TIME, unhashed } from "../../base/state-kinds.js";
import { MICROSECOND, NEVER, type Signal } from "../../chip/part.js";
import { Reg } from "../../chip/registers.js";
import { HIGH, LOW, NOT_PROCESS } from "../../chip/words.js";
import { ABORT } from "../../cpu/errors.js";
import type { Machine, StopReason } from "../../machine/machine.js";
import type { EngineChip, LinkEngine } from "./link-engine.js";
import { PROCESSOR_PART, ProcessorPart } from "./processor-part.js";

const DEFAULT_QUANTUM = 16_384 * MICROSECOND;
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

export class QuantumProcessor extends ProcessorPart {
  override readonly description: Description = QUANTUM_PROCESSOR;
  /** Whether the last slice ended before an instruction that needs the engine. */
  private isCatchingUp = false;
  /** When a low-priority process, and when any, last had to do with a link. */
  private lowLinkUseAt = 0;
  private linkUseAt = 0;
  /** The cycles by which high-priority work is being backdated, and when the last of it ended. */
  private backdating = 0;
  private interruptibleFrom = 0;
  /** These two last for a slice: whether the engine is level, and until when it is near enough. */
  private isLevel = false;
  private nearUntil = 0;

  /** The quantum is in nanoseconds. With 0, every wake-up is exact. */
  constructor(
    machine: Machine,
    makeLinks: (chip: EngineChip) => LinkEngine,
    lastCycle: number,
    private readonly quantum = DEFAULT_QUANTUM,
  ) {
    super(machine, makeLinks, lastCycle);
    machine.skipsIdleTime = false;
    machine.cpu.exitsAtLowPriority = true;
    machine.onLowPriority = () => this.endInterrupt();
  }

  override timeAt(cycle: number): number {
    return super.timeAt(cycle - this.backdating);
  }

  override cycleAt(time: number): number {
    return super.cycleAt(time) + this.backdating;
  }

  /** A slice that is due at once is run now, which saves an event. */
  override receive(port: number, signal: Signal): void {
    this.serveLinks(signal.time, port, signal);
    if (this.sliceAt <= signal.time) this.advance(signal.time);
  }

  catchUp(): void {
    if (this.isLevel) return this.noteRequest(this.now);
    this.isCatchingUp = true;
    this.machine.cpu.unfinished = true;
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

  protected override serveLinks(now: number, port: number, signal: Signal | undefined): void {
    const { reg } = this.machine.cpu;
    const wasUrgent = reg[Reg.Front + HIGH] !== NOT_PROCESS;
    const front = reg[Reg.Front + LOW];
    const back = reg[Reg.Back + LOW];
    super.serveLinks(now, port, signal);
    if (reg[Reg.Front + LOW] !== front || reg[Reg.Back + LOW] !== back) {
      this.lowLinkUseAt = Math.max(this.lowLinkUseAt, now);
    }
    if (!wasUrgent && reg[Reg.Front + HIGH] !== NOT_PROCESS) this.backdateInterrupt(now);
  }

  protected runProcessor(): StopReason {
    const { machine } = this;
    if (!this.isCatchingUp) return this.runAhead();
    this.isCatchingUp = false;
    this.isLevel = true;
    return this.leaveLevel(machine.run(machine.cycles + 1));
  }

  protected resumeProcessor(): StopReason {
    const stop = this.machine.resume();
    return this.isLevel ? this.leaveLevel(stop) : stop;
  }

  protected nextSliceAfter(stop: StopReason | undefined): number {
    if (stop !== "limit" || this.machine.cpu.priority === LOW) this.backdating = 0;
    const time = this.processorTime;
    if (stop === "limit") return this.onGrid(time);
    return stop === "idle" ? this.alarmAfter(time) : time;
  }

  private noteRequest(time: number): void {
    this.linkUseAt = time;
    if (this.machine.cpu.priority === LOW) this.lowLinkUseAt = time;
  }

  private backdateInterrupt(now: number): void {
    const { cpu, cycles } = this.machine;
    this.linkUseAt = now;
    if (cpu.priority === HIGH || cpu.reg[Reg.InterruptsDisabled] || cpu.halt) return;
    const start = Math.max(this.cycleAt(now), this.interruptibleFrom);
    if (start >= cycles || cycles >= this.lastCycle || this.quantum === 0) return;
    this.backdating = cycles - start;
    this.sliceAt = Math.max(now, this.timeAt(cycles));
    this.isIdle = false;
  }

  private endInterrupt(): void {
    const { machine } = this;
    this.interruptibleFrom = machine.cycles - this.backdating;
    if (this.backdating > 0) machine.stopBy(0);
  }

  /**
   * A slice's last instruction overruns its end. The next is stamped as if it had not, since
   * threads run side by side only the slices that start together.
   */
  private onGrid(time: number): number {
    const overrun = time % SLICE_GRID;
    const mustBeExact = this.isCatchingUp || this.backdating > 0 || this.quantum < SLICE_GRID;
    const isOffGrid = overrun >= SHORTEST_SLICE || time - overrun <= this.now;
    return mustBeExact || isOffGrid ? time : time - overrun;
  }

  private leaveLevel(stop: StopReason): StopReason {
    if (stop === "paused") return stop;
    this.isLevel = false;
    return this.backdating > 0 ? stop : this.runAhead();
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
    const { lowLinkUseAt, linkUseAt } = this;
    const calm = time - (this.machine.cpu.priority === HIGH ? linkUseAt : lowLinkUseAt);
    let length = SHORTEST_SLICE;
    while (length < calm && length < SLICE_GRID) length *= GROWTH;
    const longest = Math.min(this.quantum, LONG_SLICE_SHARE * Math.min(calm, time - linkUseAt));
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

const QUANTUM_PROCESSOR = section(QuantumProcessor, "node with a quantum", 1, {
  this: ["node", PROCESSOR_PART],
  isCatchingUp: ["isCatchingUp", unhashed(FLAG)],
  lowLinkUseAt: ["lowLinkUseAt", unhashed(TIME)],
  linkUseAt: ["linkUseAt", unhashed(TIME)],
  backdating: ["backdating", unhashed(COUNT)],
  interruptibleFrom: ["interruptibleFrom", unhashed(COUNT)],
  isLevel: ["isLevel", unhashed(FLAG)],
  nearUntil: ["nearUntil", unhashed(TIME)],
});
