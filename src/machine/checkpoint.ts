/**
 * A way back for a processor that runs ahead of its links. It holds all that instructions can
 * change, other than those in `link-instructions.ts`, and costs little where little changes.
 */

import { TIME_ZERO } from "../chip/part.js";
import { Reg, REGISTER_WORDS } from "../chip/registers.js";
import { HIGH, LOW } from "../chip/words.js";
import type { Block } from "../cpu/blocks.js";
import type { Halt, Trap } from "../cpu/errors.js";
import type { Machine } from "./machine.js";

export class Checkpoint {
  private cycles = TIME_ZERO;
  private instructions = TIME_ZERO;
  private groups = TIME_ZERO;
  private areg = 0;
  private breg = 0;
  private creg = 0;
  private wptr = 0;
  private hasRun = false;
  private iptr = 0;
  private switched = false;
  private trap: Trap | undefined = undefined;
  private halt: Halt | undefined = undefined;
  private readonly reg = new Int32Array(REGISTER_WORDS);
  private clockValue = 0;
  private clocksStartedAt = Infinity;
  private disabledTimers = 0;
  private highAlarm = Infinity;
  private lowAlarm = Infinity;
  private isHighAwaited = false;
  private isLowAwaited = false;
  /** The block that had been cut short, and its next instruction. */
  private block: Block | undefined = undefined;
  private index = 0;

  constructor(private readonly machine: Machine) {}

  take(): void {
    const { cpu, engine, memory, memorySystem } = this.machine;
    const { clocks } = cpu;
    const { block, index } = engine.interpreter;
    this.cycles = cpu.cycles;
    this.instructions = cpu.instructions;
    this.groups = cpu.groups;
    this.areg = cpu.areg;
    this.breg = cpu.breg;
    this.creg = cpu.creg;
    this.wptr = cpu.wptr;
    this.hasRun = cpu.hasRun;
    this.iptr = cpu.iptr;
    this.switched = cpu.switched;
    this.trap = cpu.trap;
    this.halt = cpu.halt;
    this.reg.set(cpu.reg);
    this.clockValue = clocks.initial;
    this.clocksStartedAt = clocks.startedAt;
    this.disabledTimers = clocks.disabled;
    this.highAlarm = clocks.alarms[HIGH];
    this.lowAlarm = clocks.alarms[LOW];
    this.isHighAwaited = clocks.awaited[HIGH];
    this.isLowAwaited = clocks.awaited[LOW];
    this.block = index > 0 && block?.valid ? block : undefined;
    this.index = index;
    memory.undoLog.mark();
    cpu.journal?.mark();
    memorySystem.caches?.mark();
  }

  restore(): void {
    const { cpu, engine, memory, memorySystem } = this.machine;
    const { clocks } = cpu;
    memory.undoLog.undo();
    cpu.journal?.undo();
    memorySystem.caches?.undo();
    cpu.cycles = this.cycles;
    cpu.instructions = this.instructions;
    cpu.groups = this.groups;
    cpu.areg = this.areg;
    cpu.breg = this.breg;
    cpu.creg = this.creg;
    cpu.wptr = this.wptr;
    cpu.hasRun = this.hasRun;
    cpu.iptr = this.iptr;
    cpu.switched = this.switched;
    cpu.trap = this.trap;
    cpu.halt = this.halt;
    cpu.reg.set(this.reg);
    cpu.setStatus(cpu.reg[Reg.Status]);
    clocks.initial = this.clockValue;
    clocks.startedAt = this.clocksStartedAt;
    clocks.disabled = this.disabledTimers;
    clocks.alarms[HIGH] = this.highAlarm;
    clocks.alarms[LOW] = this.lowAlarm;
    clocks.awaited[HIGH] = this.isHighAwaited;
    clocks.awaited[LOW] = this.isLowAwaited;
    engine.interpreter.resumeAt(this.block?.address ?? 0, this.block ? this.index : 0);
  }

  /** What has run since is to stand. */
  release(): void {
    const { cpu, memory } = this.machine;
    memory.undoLog.release();
    cpu.journal?.release();
  }
}
