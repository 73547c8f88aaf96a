/** One chip, wired together: processor, memory, links, events and control unit, on one clock. */

import type { MemoryStatistics } from "../cache/statistics.js";
import { CLASSIC_RESET_CODE } from "../chip/boot-bank.js";
import { InputError } from "../base/input-error.js";
import { section, without, type Description } from "../base/state.js";
import { COUNT, ifFitted, oneOf, PART } from "../base/state-kinds.js";
import type { JournalReader } from "../chip/journal.js";
import { TIME_ZERO } from "../chip/part.js";
import type { Memory } from "../chip/memory.js";
import { Reg } from "../chip/registers.js";
import { ClassicStatus } from "../chip/status.js";
import { LOW, MOST_NEG, NOT_PROCESS } from "../chip/words.js";
import { ControlUnit, GrossState } from "../control/control-unit.js";
import type { PacketHandler } from "../control/packet-handler.js";
import type { HeapSharing } from "../cpu/code-budget.js";
import { Cpu } from "../cpu/cpu.js";
import { Interpreter, type Engine } from "../cpu/interpreter.js";
import { modelFor, type Model, type ModelName } from "../cpu/models.js";
import { serveScheduler, startProcess } from "../cpu/scheduler.js";
import { absorb, takeTraps } from "../cpu/traps.js";
import { Jit, type JitTuning } from "../jit/jit.js";
import { builtInBoard, mainMemoryBytes, type Board } from "./board.js";
import { describeHalt } from "./halt-report.js";
import { LinkBoot } from "./link-boot.js";
import { makeMemory } from "./memory-map.js";
import { MemorySystem } from "./memory-system.js";
import { ChipPeripherals } from "./peripherals.js";
import { describeWaits, type ChannelNamer } from "./wait-report.js";

export interface MachineOptions {
  readonly model: ModelName;
  /** The size of the built-in board. */
  readonly memoryBytes?: number;
  readonly board?: Board;
  readonly clockMHz?: number;
  readonly engine?: "jit" | "interpreter";
  readonly timedAs?: "t9000";
  /** `cycle` adds the caches and the memory interface, on a chip that is timed as a T9000. */
  readonly timing?: "fast" | "cycle";
  /** Whether it may be given a checkpoint, for which compiled code must keep the undo log. */
  readonly canUndo?: boolean;
  readonly jitTuning?: Partial<JitTuning>;
  /** Makes its memory in the way that suits a large network: see `reserveMemory`. */
  readonly isOneOfMany?: boolean;
  /** Bounds its decoded code, if it is one of several chips. */
  readonly heapSharing?: HeapSharing;
}

/**
 * Why a run returned: the cycle was reached, there is output for the host, an EventOut pin has
 * changed, nothing can happen until something is sent or driven, a processor has halted, or a pause
 * was asked for, after which the same call is to be made again.
 */
export type StopReason = "limit" | "output" | "event" | "idle" | "halted" | "paused";

const MIN_CLOCK_MHZ = 1;
export const MAX_CLOCK_MHZ = 10_000;

export class Machine {
  readonly description: Description = MACHINE;
  readonly model: Model;
  readonly memoryBytes: number;
  readonly clockMHz: number;
  readonly board: Board;
  readonly memory: Memory;
  readonly memorySystem: MemorySystem;
  readonly cpu: Cpu;
  readonly engine: Engine;
  /** A classic chip has none. */
  readonly control: ControlUnit | undefined;
  /** What a hard reset leads to. On a T9000, a boot from a data link stands in for a ROM's work. */
  bootSource: "link" | "control link" | "rom" = "link";
  idleCycles = TIME_ZERO;
  /** Whether an idle processor goes on to its next timer. If not, `run` returns. */
  skipsIdleTime = true;
  /** While this is set, `run` returns when the running instruction has ended. */
  isPausing = false;
  readonly boot: LinkBoot;
  readonly peripherals: ChipPeripherals;
  private untilCycle = TIME_ZERO;

  constructor(options: MachineOptions) {
    const model = modelFor(options.model, options.timedAs);
    this.model = model;
    // It is shown to users, so it must lose its sign. V8 still keeps it as a double.
    this.idleCycles = 0;
    this.board = options.board ?? builtInBoard(options.memoryBytes ?? model.defaultMemoryBytes);
    this.memoryBytes = mainMemoryBytes(this.board);
    this.clockMHz = options.clockMHz ?? model.defaultClockMHz;
    if (!(this.clockMHz >= MIN_CLOCK_MHZ && this.clockMHz <= MAX_CLOCK_MHZ)) {
      throw new InputError(`Give a clock of ${MIN_CLOCK_MHZ} to ${MAX_CLOCK_MHZ} MHz.`);
    }
    const memory = makeMemory(model, this.board, options.isOneOfMany);
    this.memory = memory;
    memory.undoLog.isInUse = options.canUndo ?? false;
    for (let word = MOST_NEG; word < model.memStart; word += 4) memory.storeWord(word, NOT_PROCESS);

    this.peripherals = new ChipPeripherals(this);
    const cpu = new Cpu(model, memory, this.clockMHz, this.peripherals);
    this.cpu = cpu;
    this.engine =
      options.engine === "interpreter" ? new Interpreter(cpu) : new Jit(cpu, options.jitTuning);
    this.engine.blocks.budget.fit(this.memoryBytes, options.heapSharing);
    this.memorySystem = new MemorySystem(cpu, this.engine.blocks, this.board, options.timing);
    const resetSubsystems = (level: number): void => {
      this.peripherals.reset();
      if (level < 2) this.memorySystem.reset();
    };
    const forgetProcesses = () => this.peripherals.forgetProcesses();
    this.control = model.isT9000
      ? new ControlUnit(cpu, resetSubsystems, forgetProcesses)
      : undefined;
    this.boot = new LinkBoot(cpu, (wdesc, iptr) => this.start(wdesc, iptr));
  }

  get cycles(): number {
    return this.cpu.cycles;
  }

  get instructions(): number {
    return this.cpu.instructions;
  }

  /** Groups of instructions that have gone down the pipeline. */
  get groups(): number {
    return this.cpu.groups;
  }

  /** Undefined unless the caches are being timed. The last few accesses may not yet be counted. */
  get memoryStatistics(): MemoryStatistics | undefined {
    return this.memorySystem.caches?.statistics;
  }

  /** The cycle at which an idle processor is next to look for work. */
  get alarm(): number {
    const isHeld = this.cpu.reg[Reg.Stopping] || this.isHeld;
    return isHeld ? Infinity : this.peripherals.due;
  }

  /** A classic chip's Error pin. */
  get errorFlag(): boolean {
    return !this.model.isT9000 && (this.cpu.reg[Reg.Status] & ClassicStatus.Error) !== 0;
  }

  /**
   * A T9000 that has a controller no longer looks for boot code on its data links, and leaves it
   * to the controller to set up the memory interface. CLink0 is to be used between calls of `run`.
   */
  attachControl(): Pick<PacketHandler, "receive" | "take"> {
    if (!this.control) throw new RangeError("Only a T9000 has a control link.");
    if (this.bootSource === "link") this.bootSource = "control link";
    if (this.boot.isWaiting) this.memorySystem.reset();
    this.boot.isWaiting = false;
    return this.control.link;
  }

  /** Has a reader told of the blocks that run and, with `accesses`, of the memory they touch. */
  observe(reader: JournalReader, options: { accesses: boolean }): void {
    this.cpu.openJournal(reader, options);
    this.engine.blocks.clear();
  }

  /** Pulses the Reset pin. Memory keeps its contents. */
  reset(): void {
    const { cpu, control, bootSource } = this;
    const oldWdesc = this.boot.wdescAtReset;
    if (control) control.hardReset();
    else {
      cpu.reset();
      this.peripherals.reset();
    }
    this.boot.reset(oldWdesc);
    this.boot.isWaiting = bootSource === "link";
    if (control && bootSource === "link") this.memorySystem.setUp();
    if (bootSource !== "rom") return;
    if (control) control.startFromRom();
    else this.start(this.model.memStart | LOW, CLASSIC_RESET_CODE);
  }

  /** In place of a boot: starts one low-priority process, with the clocks running. */
  startProcess({ iptr, wptr }: { iptr: number; wptr: number }): void {
    this.cpu.clocks.start(0, this.cycles);
    this.start(wptr | LOW, iptr);
  }

  /** What happens does not depend on how a run is cut into calls. */
  run(untilCycle: number): StopReason {
    this.untilCycle = untilCycle;
    for (;;) {
      try {
        const stop = this.advance();
        if (stop) return stop;
      } catch (thrown) {
        absorb(this.cpu, thrown);
      }
    }
  }

  /** From inside `run`: brings its limit forward. */
  stopBy(cycle: number): void {
    this.untilCycle = Math.min(this.untilCycle, cycle);
    this.cpu.requestExitAt(cycle);
  }

  /** Lets time pass, after `run` has said that nothing can happen. */
  idleUntil(cycle: number): void {
    if (cycle <= this.cycles) return;
    this.idleCycles += cycle - this.cycles;
    this.cpu.cycles = cycle;
  }

  describeHalt(): string {
    const { cpu } = this;
    if (!cpu.halt) return "";
    const { cause } = cpu.halt;
    const report = describeHalt(this, cpu.halt);
    const note = cause.kind === "memory" && this.memorySystem.explain(cause.address);
    return note ? `${report}\n${note}` : report;
  }

  describeWaits(nameOf?: ChannelNamer): string {
    const isUnbooted = this.boot.isWaiting || this.control?.holdsProcessor;
    return isUnbooted ? "  The chip is waiting to be booted." : describeWaits(this, nameOf);
  }

  private get isHeld(): boolean {
    return this.control !== undefined && this.control.holdsProcessor && !this.boot.isWaiting;
  }

  private start(wdesc: number, iptr: number): void {
    this.boot.isWaiting = false;
    if (this.control) this.control.grossState = GrossState.Running;
    startProcess(this.cpu, wdesc, iptr);
  }

  private advance(): StopReason | undefined {
    const { cpu, boot, peripherals } = this;
    if (cpu.isWaiting) return "limit";
    if (cpu.halt) {
      // The rest of the chip learns of a halt as it would of a link instruction that came next.
      if (cpu.cycles >= this.untilCycle || !cpu.mayUseLinks(false)) return "limit";
      if (!this.recover()) return "halted";
    }
    if (this.isHeld) return "idle";
    const { untilCycle } = this;
    // After the Stop command nothing more is to join a run queue (§8.5.4).
    const due = cpu.reg[Reg.Stopping] ? Infinity : peripherals.serve();
    if (this.isPausing) return "paused";
    if (peripherals.hasPinChanged) {
      peripherals.hasPinChanged = false;
      return "event";
    }
    if (cpu.cycles >= Math.min(untilCycle, cpu.softDeadline)) return "limit";

    if (!boot.isWaiting) serveScheduler(cpu);
    if (cpu.trap || cpu.halt) takeTraps(cpu, cpu.iptr);
    else if (!cpu.isIdle) {
      cpu.hasRun = true;
      cpu.deadline = Math.min(due, untilCycle);
      this.engine.run();
    } else if (due === Infinity || !this.skipsIdleTime) return "idle";
    else this.idleUntil(Math.min(due, untilCycle));
    return undefined;
  }

  /** Whether the chip carries on after a halt: by its `start` instruction, or by a reboot. */
  private recover(): boolean {
    if (this.cpu.halt?.cause.kind === "reset") this.reset();
    else this.control?.noticeHalt();
    return this.cpu.halt === undefined;
  }
}

const MACHINE = section(
  Machine,
  "transputer",
  2,
  {
    memory: ["memory", PART],
    cpu: ["processor", PART],
    memorySystem: ["memorySystem", PART],
    control: ["controlUnit", ifFitted(PART)],
    engine: { interpreter: ["interpreter", PART] },
    peripherals: ["events", PART],
    boot: ["boot", PART],
    bootSource: ["bootSource", oneOf("link", "control link", "rom")],
    idleCycles: ["idleCycles", COUNT],
  },
  { upgrade: (saved) => without(saved, "runUntil") },
);
