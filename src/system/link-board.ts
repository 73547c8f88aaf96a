/** A system behind a link adaptor, with its Reset, Analyse and Error pins. */

import { loadState, saveState } from "../base/state.js";
import { pages } from "../base/state-pages.js";
import { ModeStatus } from "../chip/configuration-registers.js";
import { addressOf } from "../chip/configuration.js";
import type { Memory } from "../chip/memory.js";
import { Reg } from "../chip/registers.js";
import { HIGH, LOW, NOT_PROCESS } from "../chip/words.js";
import { C100Mode0 } from "../control/c100-mode-0.js";
import { LINK_INPUTS, LINK_OUTPUTS } from "../cpu/channels.js";
import { Pin } from "../links/os-port.js";
import type { Machine } from "../machine/machine.js";
import type { LinkBoard } from "../servers/raw-link/adaptor.js";
import type { System, SystemNode } from "./system.js";

/** A guess: HaltOnError stops a chip when Iptr has gone this far past the next instruction's start. */
const ERROR_HALT_OVERSHOOT = 1;
/** A C100's commands take about 0.1 ms, unless a program has spoilt its T9000's control link. */
const LONGEST_REBOOT_SECONDS = 0.001;
const REBOOT_STEP_SECONDS = 10e-6;
const KEPT_BY_ANALYSE = [HIGH, LOW].flatMap((priority) => [
  Reg.Front + priority,
  Reg.Back + priority,
]);
const RAM = pages((memory: Memory) => memory.bytes);

export class SystemBoard implements LinkBoard {
  readonly bootsItself: boolean;
  readonly machines: readonly Machine[];
  /** The C100s in mode 0, and the T9000s behind them. */
  private readonly converters: readonly C100Mode0[];
  private readonly converted: ReadonlySet<Machine>;
  private readonly poweredOn: unknown;
  private isAnalysing = false;
  private readonly notices: string[];
  private readonly told = new Set<Machine | string>();

  /** Nothing may have run yet. */
  constructor(readonly guest: System) {
    const { programs, warnings } = guest.spec.plan;
    this.bootsItself = programs.some(({ kind }) => kind !== "bootable");
    this.machines = guest.nodes.map(({ machine }) => machine);
    const { parts, layout } = guest.shard;
    const behind = guest.nodes.filter(({ device }) => layout.converters.has(device));
    this.converters = parts.filter((part) => part instanceof C100Mode0);
    this.converted = new Set(behind.map(({ machine }) => machine));
    this.notices = warnings.map((warning) => `warning: ${warning}`);
    this.poweredOn = saveState(guest);
  }

  get awaitsHost(): boolean {
    const { link, root, spec } = this.guest;
    const { memory } = root.machine;
    if (memory.offsetOf(LINK_INPUTS) < 0 || !link.guestIsInputting) return false;
    return memory.loadWord(LINK_OUTPUTS + 4 * (spec.plan.host?.link ?? 0)) === NOT_PROCESS;
  }

  /** The chips' Error pins are wired together, as on a motherboard. */
  get errorPin(): boolean {
    this.guest.rollBack();
    return this.hasHalted || this.machines.some(({ errorFlag }) => errorFlag);
  }

  get hasHalted(): boolean {
    return this.findFailed().length > 0;
  }

  raiseAnalyse(): void {
    this.guest.rollBack();
    this.isAnalysing = true;
    this.setConvertersPins(Pin.Analyse);
    for (const { cpu } of this.machines.filter((machine) => !this.converted.has(machine))) {
      cpu.reg[Reg.Stopping] = 1;
      cpu.requestExit();
    }
  }

  /** Everything is as it was at power-on, but for what a reset spares in a chip that waits. */
  reset(): void {
    this.guest.rollBack();
    this.gatherNotices();
    if (this.isAnalysing) this.rebootConverted();
    const restorers = this.machines.map((machine) =>
      this.converted.has(machine) ? this.spareConverted(machine) : this.spare(machine),
    );
    loadState(this.guest, this.poweredOn);
    for (const restore of restorers) restore();
    this.isAnalysing = false;
    this.told.clear();
  }

  takeNotices(): string[] {
    this.gatherNotices();
    return this.notices.splice(0);
  }

  /** Notes what outlasts a reset, and returns the means to put it back. */
  private spare({ cpu, boot, memory, model }: Machine): () => void {
    const contents = RAM.save(memory, undefined);
    const overshoot = cpu.halt?.cause.kind === "error flag" ? ERROR_HALT_OVERSHOOT : 0;
    const iptr = (cpu.iptr + overshoot) | 0;
    const wdesc = boot.wdescAtReset;
    const reg = cpu.reg.slice();
    return () => {
      // A chip that the network file loads starts afresh.
      if (!boot.isWaiting) return;
      RAM.load(contents, memory);
      // Boot code is given the old Iptr in Areg and the old Wdesc in Breg.
      cpu.iptr = iptr;
      boot.oldWdesc = wdesc;
      if (!this.isAnalysing || model.isT9000) return;
      for (const register of KEPT_BY_ANALYSE) cpu.reg[register] = reg[register];
      cpu.setStatus(reg[Reg.Status]);
      cpu.reg[Reg.Analysed] = 1;
    };
  }

  /** As `spare`, for a T9000 behind a C100 in mode 0, whose ROM is about to run again. */
  private spareConverted(machine: Machine): () => void {
    const { memory, cpu } = machine;
    const contents = RAM.save(memory, undefined);
    const modeStatus = cpu.configuration.get("ModeStatus") & ModeStatus.ErrorSinceReset;
    return () => {
      RAM.load(contents, memory);
      if (!this.isAnalysing) machine.reset();
      else cpu.configuration.write(addressOf("ModeStatus"), modeStatus, "control unit");
    };
  }

  private setConvertersPins(pins: number): void {
    for (const converter of this.converters) {
      converter.setPins(pins);
      this.guest.shard.simulator.wake(converter);
    }
  }

  /** The rest of Analyse: Reset 3 and Reboot leave each T9000's state in its memory (C100 §1.6.1). */
  private rebootConverted(): void {
    const { guest, converters } = this;
    this.setConvertersPins(Pin.Analyse | Pin.Reset);
    this.setConvertersPins(0);
    const end = guest.seconds + LONGEST_REBOOT_SECONDS;
    while (guest.seconds < end && converters.some(({ isIdle }) => !isIdle)) {
      const cycle = guest.cycleAt(guest.seconds + REBOOT_STEP_SECONDS);
      if (guest.run(cycle) === "idle") guest.idleUntil(cycle);
      guest.link.take();
    }
    guest.rollBack();
  }

  /** A node that has run ahead may have come to a halt that will never happen. */
  private findFailed(): SystemNode[] {
    const suspects = this.guest.nodes.filter(hasFailed);
    this.guest.rollBack(suspects);
    return suspects.filter(hasFailed);
  }

  private gatherNotices(): void {
    const { notices, told } = this;
    const { spec, shard } = this.guest;
    for (const { name, machine } of this.findFailed()) {
      if (told.has(machine)) continue;
      told.add(machine);
      notices.push((spec.isNetwork ? `Node ${name}: ` : "") + machine.describeHalt());
    }
    const failure = shard.controller?.driver.failure;
    // The controller hears of a halt too, which has been told in full.
    if (failure === undefined || told.size > 0) return;
    told.add(failure);
    notices.push(failure);
  }
}

function hasFailed({ machine: { cpu } }: SystemNode): boolean {
  return cpu.halt !== undefined && cpu.halt.cause.kind !== "stopped";
}
