/**
 * One of several processors. It takes a checkpoint and runs ahead of its links, but stops before
 * any instruction that uses one, and runs that at its own time. So nothing is ever sent early.
 *
 * Most link events leave it alone. Before one writes to memory, reads what may have been written,
 * or touches the processor in any other way, the checkpoint is restored and the instructions that
 * start before the event are run again. They use no link, so no other part is affected.
 */

import { MICROSECOND, NEVER, TIME_ZERO, type Signal } from "../../chip/part.js";
import { Lead } from "../../cpu/cpu.js";
import { Checkpoint } from "../../machine/checkpoint.js";
import type { Machine } from "../../machine/machine.js";
import type { EngineChip, LinkEngine } from "./link-engine.js";
import { ProcessorPart } from "./processor-part.js";
import { nextMultiple, SAMPLE_INTERVAL, SLICE_GRID, type SliceLengths } from "./slice-lengths.js";

/** How far a chip that its links cannot disturb may run ahead for good. A run's end must wait for it. */
export const UNDISTURBED_RUN = 4 * MICROSECOND;

/** More than compiled code usually needs in hand. */
const LOOSE_CYCLES = 1000;
const LEVEL = -Infinity;
/** How long before it strayed an instruction is first taken to have started. */
const STRAY_MARGIN_CYCLES = 32;

export class SpeculativeProcessor extends ProcessorPart {
  private readonly checkpoint: Checkpoint;
  /** The cycle before which all that has run since the checkpoint started, or LEVEL. */
  private aheadUntil = LEVEL;
  /** Whether it has stopped before an instruction that must be run at its own time. */
  private isWaiting = false;
  private disturbedAt = TIME_ZERO;
  /** It has strayed between these cycles, so there it goes an instruction at a time. */
  private stepFrom = NEVER;
  private stepUntil = LEVEL;

  constructor(
    machine: Machine,
    makeLinks: (chip: EngineChip) => LinkEngine,
    lastCycle: number,
    private readonly lengths: SliceLengths,
  ) {
    super(machine, makeLinks, lastCycle);
    this.checkpoint = new Checkpoint(machine);
  }

  override beginLinkAccess(): void {
    super.beginLinkAccess();
    this.disturbedAt = this.now;
  }

  override rollBackTo(time: number): void {
    if (this.aheadUntil === LEVEL) return;
    const cycle = this.cycleAt(time);
    if (cycle >= this.aheadUntil) return this.commit();
    this.runAgainUntil(cycle);
    this.disturbedAt = time;
    this.goOnBy(time);
  }

  override forgetCheckpoint(): void {
    this.aheadUntil = LEVEL;
    this.isWaiting = false;
    this.stepUntil = LEVEL;
    this.checkpoint.release();
  }

  protected override serveLinks(now: number, port: number, signal: Signal | undefined): void {
    const { memory } = this.machine;
    if (this.aheadUntil !== LEVEL) {
      if (this.cycleAt(now) >= this.aheadUntil) this.commit();
      else memory.beforeAccess = this.beforeLinksAccess;
    }
    super.serveLinks(now, port, signal);
    memory.beforeAccess = undefined;
  }

  protected override runSlice(now: number): void {
    if (this.aheadUntil !== LEVEL) this.commit();
    super.runSlice(now);
  }

  protected runProcessor(now: number): void {
    const { cycles, engine } = this.machine;
    const sample = nextMultiple(now, SAMPLE_INTERVAL);
    // A debugger must find every node at the time of the one that stops.
    const isDebugged = engine.interpreter.debugHook !== undefined;
    if (cycles === this.busySince && !isDebugged && this.runUndisturbed(sample)) return;
    const certain = isDebugged ? now + 1 : Math.min(this.horizon, sample);
    if (cycles > this.stepUntil) this.stepFrom = NEVER;
    if (this.isWaiting || cycles >= this.stepFrom) this.runLevel(certain, sample);
    else this.runBeyond(certain, sample);
  }

  /** Runs a slice that may pass the time before which nothing can disturb it. */
  private runBeyond(certain: number, sample: number): void {
    const { links, now } = this;
    const known = Math.min(links.due, this.outlet.cables?.nextArrival ?? NEVER);
    const nextEvent = Math.min(known, links.expectedAfter?.(now) ?? NEVER);
    const end = Math.min(this.lengths.endOf(now, this.disturbedAt, nextEvent), sample);
    if (end <= certain) return this.runLevel(certain, sample);
    const limit = Math.min(this.cycleAt(end), this.stepFrom);
    if (this.machine.cycles >= limit) return this.goOnBy(end);

    const isLoose = end < Math.min(nextEvent, sample) && end % SLICE_GRID !== 0;
    this.speculate(limit, isLoose);
    if (this.aheadUntil === LEVEL) this.goOnBy(now);
    else if (!this.isWaiting) this.goOnBy(end);
    else if (this.processorTime >= certain) this.goOnBy(sample);
    else {
      this.commit();
      this.runLevel(certain, sample);
    }
  }

  /**
   * A chip that only passes messages on is woken, and soon waits on a link again. If nothing can
   * disturb it meanwhile, that needs no checkpoint and no event. False if it has run nothing.
   */
  private runUndisturbed(sample: number): boolean {
    const { cpu, memory } = this.machine;
    if (!this.links.cannotDisturb || this.isWaiting || memory.bus.hasDevices) return false;
    const end = Math.min(this.now + UNDISTURBED_RUN, this.outlet.cables?.limit ?? NEVER, sample);
    if (cpu.cycles >= this.cycleAt(end)) return false;
    this.runAhead(this.cycleAt(end), Lead.Undisturbed);
    this.goOnBy(this.now);
    return true;
  }

  /** Runs up to a time before which nothing can disturb it. */
  private runLevel(certain: number, sample: number): void {
    const cycle = this.cycleAt(certain);
    if (this.machine.cycles >= cycle) return this.goOnBy(sample);
    this.isWaiting = false;
    this.runUntil(cycle);
    // After a link instruction it can run ahead at once, which saves an event.
    this.goOnBy(this.now);
  }

  /** If it `isLoose`, it may stop a little sooner, and spare the interpreter the last steps. */
  private speculate(limit: number, isLoose: boolean): void {
    const { cpu } = this.machine;
    this.checkpoint.take();
    this.links.markPolls?.();
    if (isLoose && !cpu.journal) cpu.softDeadline = Math.max(limit - LOOSE_CYCLES, cpu.cycles + 1);
    this.runAhead(limit);
    cpu.softDeadline = NEVER;
    if (!cpu.hasStrayed) {
      this.aheadUntil = Math.min(cpu.cycles + 1, limit);
      return;
    }
    cpu.hasStrayed = false;
    this.stepUntil = Math.max(this.stepUntil, cpu.cycles);
    this.stepFrom = Math.min(this.stepFrom, cpu.cycles) - STRAY_MARGIN_CYCLES;
    this.runAgainUntil(0);
  }

  private runAhead(limit: number, lead = Lead.Speculative): void {
    const { cpu } = this.machine;
    cpu.lead = lead;
    this.runUntil(limit);
    cpu.lead = Lead.None;
    this.isWaiting = cpu.isWaiting;
    cpu.isWaiting = false;
  }

  /** Those who watch the journal are told only of what stands, so for them it is all run again. */
  private commit(): void {
    if (this.machine.cpu.journal?.isObserved) return this.runAgainUntil(this.aheadUntil);
    this.aheadUntil = LEVEL;
    this.checkpoint.release();
  }

  private runAgainUntil(cycle: number): void {
    this.machine.memory.beforeAccess = undefined;
    this.aheadUntil = LEVEL;
    this.checkpoint.restore();
    this.checkpoint.release();
    this.links.undoPolls?.();
    this.runAhead(cycle);
  }

  private readonly beforeLinksAccess = (start: number, end: number, isWrite: boolean): void => {
    if (isWrite || this.machine.memory.undoLog.mayHaveChanged(start, end)) this.rollBack();
  };
}
