/** One chip, wired together: processor, memory, links, events and control unit, on one clock. */

import type { MemoryStatistics } from "../cache/statistics.js";
import { CLASSIC_RESET_CODE } from "../chip/boot-bank.js";
import { InputError } from "../base/input-error.js";
import type { JournalReader } from "../chip/journal.js";
import type { Memory } from "../chip/memory.js";
import { Reg } from "../chip/registers.js";
import { ClassicStatus } from "../chip/status.js";
import { LOW, MOST_NEG, NOT_PROCESS } from "../chip/words.js";
import { ControlUnit, GrossState } from "../control/control-unit.js";
import type { PacketHandler } from "../control/packet-handler.js";
import { ErrorCode } from "../control/protocol.js";
import type { Cpu } from "../cpu/cpu.js";
import { Interpreter, type Engine } from "../cpu/interpreter.js";
import { modelFor, type Model, type ModelName } from "../cpu/models.js";
import { serveScheduler, startProcess } from "../cpu/scheduler.js";
import { absorb, takeTraps } from "../cpu/traps.js";
import { Jit, type JitTuning } from "../jit/jit.js";
import { builtInBoard, mainMemoryBytes, type Board } from "./board.js";
import { BoardCpu } from "./board-cpu.js";
import { DeviceMemoryError, Devices, type EventPins, type LinkEnd } from "./devices.js";
import type { FittedLinks } from "./devices.js";
import { describeHalt } from "./halt-report.js";
import { LinkBoot } from "./link-boot.js";
import { makeMemory } from "./memory-map.js";
import { MemorySystem } from "./memory-system.js";
import { NodeCpu } from "./node-cpu.js";
import { stateHash } from "./state-hash.js";
import { describeWaits, type ChannelNamer } from "./wait-report.js";

export type { EventPins, LinkEnd };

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
  /** A node of a network stops when idle, without skipping to its next timer. */
  readonly isNode?: boolean;
  readonly jitTuning?: Partial<JitTuning>;
}

/** A controller's end of CLink0. It is used between calls of `run`. */
export type ControlLink = Pick<PacketHandler, "receive" | "take">;

/**
 * Why `run` returned: the cycle was reached, there is output to take, an EventOut pin has changed,
 * nothing can happen until something is sent or driven, the processor has halted, or a pause was
 * asked for, after which the same call is to be made again.
 */
export type StopReason = "limit" | "output" | "event" | "idle" | "halted" | "paused";

const MIN_CLOCK_MHZ = 1;
export const MAX_CLOCK_MHZ = 10_000;

export class Machine {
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
  idleCycles = 0;
  /** For a node: called during `run`, when no high-priority process is left. */
  onLowPriority: () => void = () => {};
  /** While this is set, `run` returns when the running instruction has ended. */
  isPausing = false;
  readonly boot: LinkBoot;
  private readonly devices: Devices;
  private readonly isNode: boolean;
  private untilCycle = 0;

  constructor(options: MachineOptions) {
    const model = (this.model = modelFor(options.model, options.timedAs));
    this.board = options.board ?? builtInBoard(options.memoryBytes ?? model.defaultMemoryBytes);
    this.memoryBytes = mainMemoryBytes(this.board);
    this.clockMHz = options.clockMHz ?? model.defaultClockMHz;
    if (!(this.clockMHz >= MIN_CLOCK_MHZ && this.clockMHz <= MAX_CLOCK_MHZ)) {
      throw new InputError(`Give a clock of ${MIN_CLOCK_MHZ} to ${MAX_CLOCK_MHZ} MHz.`);
    }
    const memory = (this.memory = makeMemory(model, this.board));
    for (let word = MOST_NEG; word < model.memStart; word += 4) memory.storeWord(word, NOT_PROCESS);

    const devices = (this.devices = new Devices(this));
    this.isNode = options.isNode ?? false;
    const cpu = (this.cpu = new (this.isNode ? NodeCpu : BoardCpu)(
      model,
      memory,
      this.clockMHz,
      devices,
    ));
    this.engine =
      options.engine === "interpreter" ? new Interpreter(cpu) : new Jit(cpu, options.jitTuning);
    this.memorySystem = new MemorySystem(cpu, this.engine.blocks, this.board, options.timing);
    const subsystems = {
      reset: (level: number): void => {
        devices.reset();
        if (level < 2) this.memorySystem.reset();
      },
    };
    this.control = model.isT9000 ? new ControlUnit(cpu, subsystems) : undefined;
    this.boot = new LinkBoot(cpu, devices.links, devices.cyclesPerByte, (wdesc, iptr) =>
      this.start(wdesc, iptr),
    );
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

  /** A classic chip's Error pin. */
  get errorFlag(): boolean {
    return !this.model.isT9000 && (this.cpu.reg[Reg.Status] & ClassicStatus.Error) !== 0;
  }

  attach(link: number): LinkEnd {
    return this.devices.attachLink(link, () => this.boot.isWaiting);
  }

  fitLinks(links: FittedLinks): void {
    this.devices.fitted = links;
  }

  /** A T9000 has events 0 to 3, and a classic chip event 0. */
  attachEvent(event: number): EventPins {
    return this.devices.attachEvent(event);
  }

  /**
   * A T9000 that has a controller no longer looks for boot code on its data links, and leaves it
   * to the controller to set up the memory interface.
   */
  attachControl(): ControlLink {
    if (!this.control) throw new InputError("Only a T9000 has a control link. Give --cpu t9000.");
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

  /** Puts a ROM at the top of the address space. */
  fitRom(image: Uint8Array): void {
    this.memorySystem.fitRom(image);
  }

  /** Pulses the Reset pin. Memory keeps its contents. */
  reset(): void {
    const { cpu, control, bootSource } = this;
    if (control) control.hardReset();
    else {
      cpu.reset();
      this.devices.reset();
    }
    this.boot.reset();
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
        this.absorb(thrown);
      }
    }
  }

  /** Goes on after a pause, to the limit as it then stood. */
  resume(): StopReason {
    return this.run(this.untilCycle);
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

  stateHash(): string {
    const { cpu, devices, boot, control } = this;
    const units = [cpu.configuration.values, devices.state, boot.state, control?.state ?? []];
    return stateHash(cpu, [...units, ...this.memorySystem.state]);
  }

  describeHalt(): string {
    const { cpu, engine } = this;
    if (!cpu.halt) return "";
    const { cause } = cpu.halt;
    const report = describeHalt(cpu, engine.blocks, cpu.halt);
    const note = cause.kind === "memory" && this.memorySystem.explain(cause.address);
    return note ? `${report}\n${note}` : report;
  }

  describeWaits(nameOf?: ChannelNamer): string {
    const isUnbooted = this.boot.isWaiting || this.control?.holdsProcessor;
    return isUnbooted ? "  The chip is waiting to be booted." : describeWaits(this.cpu, nameOf);
  }

  private start(wdesc: number, iptr: number): void {
    this.boot.isWaiting = false;
    if (this.control) this.control.grossState = GrossState.Running;
    startProcess(this.cpu, wdesc, iptr);
  }

  private advance(): StopReason | undefined {
    const { cpu, boot, devices, untilCycle } = this;
    if (cpu.halt && !this.recover()) return "halted";
    if (this.control?.holdsProcessor && !boot.isWaiting) return "idle";
    // After the Stop command nothing more is to join a run queue (§8.5.4).
    const due = cpu.reg[Reg.Stopping] ? Infinity : devices.serve(boot);
    if (this.isPausing) return "paused";
    if (devices.hasOutput) return "output";
    if (devices.hasPinChanged) {
      devices.hasPinChanged = false;
      return "event";
    }
    if (cpu.cycles >= untilCycle) return "limit";

    if (!boot.isWaiting) serveScheduler(cpu);
    if (cpu.trap || cpu.halt) takeTraps(cpu, cpu.iptr);
    else if (cpu.wptr !== NOT_PROCESS) {
      cpu.deadline = Math.min(due, untilCycle);
      const { priority } = cpu;
      this.engine.run();
      if (cpu.priority > priority) this.onLowPriority();
    } else if (due === Infinity || this.isNode) return "idle";
    else this.idleUntil(Math.min(due, untilCycle));
    return undefined;
  }

  /** Whether the chip carries on after a halt: by its `start` instruction, or by a reboot. */
  private recover(): boolean {
    if (this.cpu.halt?.cause.kind === "reset") this.reset();
    else this.control?.noticeHalt();
    return this.cpu.halt === undefined;
  }

  /** A bad access that is not the processor's is the PMI's to report (§10.4.1). */
  absorb(thrown: unknown): void {
    if (!(thrown instanceof DeviceMemoryError && this.control)) return absorb(this.cpu, thrown);
    this.cpu.configuration.set("ErrorAddress", thrown.address);
    this.control.signalError(ErrorCode.Pmi, { kind: "memory", ...thrown });
  }
}
