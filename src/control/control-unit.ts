/** The T9000's control unit (chapter 8): its commands, gross states, errors and reset levels. */

import { section, type Description } from "../base/state.js";
import { choice, COUNT, each, FLAG, WORD } from "../base/state-kinds.js";
import { BOOT_IPTR, BOOT_WPTR } from "../chip/boot-bank.js";
import { ModeStatus } from "../chip/configuration-registers.js";
import type { Configuration } from "../chip/configuration.js";
import { MemoryError } from "../chip/memory.js";
import { Reg } from "../chip/registers.js";
import type { Cpu } from "../cpu/cpu.js";
import { halt, type Halt, type HaltCause } from "../cpu/errors.js";
import { absorb } from "../cpu/traps.js";
import { fitVirtualLinks } from "../cpu/virtual-channels.js";
import { VcpCommand, VIRTUAL_LINKS, type VirtualLinks } from "../links/vcp/virtual-links.js";
import { PACKET_HANDLER, PacketHandler, type ControlledDevice } from "./packet-handler.js";
import { HaltReason, ProcessorControl } from "./processor-control.js";
import { BASIC, Command, ErrorCode, type CommandResult } from "./protocol.js";

/** The processor is held in those before Running. */
export enum GrossState {
  Initial,
  Ready,
  Booting,
  Running,
  Stopping,
  Error,
}

const ACCESS = [Command.CPeek, Command.CPoke, Command.Peek, Command.Poke];

/** Table 8.7. */
const VALID_COMMANDS: Readonly<Record<GrossState, readonly Command[]>> = {
  [GrossState.Initial]: [Command.Start],
  [GrossState.Ready]: [...BASIC, ...ACCESS, Command.Boot, Command.Run, Command.Reboot],
  [GrossState.Booting]: [...BASIC, ...ACCESS, Command.BootData, Command.Reboot],
  [GrossState.Running]: [...BASIC, Command.Stop],
  [GrossState.Stopping]: [...BASIC, Command.Stop],
  [GrossState.Error]: BASIC,
};

export class ControlUnit implements ControlledDevice {
  readonly description: Description = CONTROL_UNIT;
  grossState = GrossState.Initial;
  readonly link = new PacketHandler(this);
  readonly virtualLinks: VirtualLinks;
  private readonly configuration: Configuration;
  private readonly processor: ProcessorControl;
  /** Where BootData is to store next, and how many words more. */
  private bootAddress = 0;
  private bootWords = 0;
  private noticed: Halt | undefined = undefined;

  constructor(
    private readonly cpu: Cpu,
    /** Stops the chip's other units. After levels 0 and 1 their registers have changed too. */
    private readonly resetSubsystems: (level: 0 | 1 | 2) => void,
    /** Has the byte streams and events forget the processes that wait on them. */
    private readonly forgetProcesses: () => void,
  ) {
    this.configuration = cpu.configuration;
    this.virtualLinks = fitVirtualLinks(cpu);
    this.processor = new ProcessorControl(cpu);
    this.configuration.onWrite("ModeStatus", (written) => this.setModeStatus(written));
  }

  get holdsProcessor(): boolean {
    return this.grossState < GrossState.Running;
  }

  /** From the Stop command, through any Reset 3, until the processor is run again. */
  get isStopped(): boolean {
    if (this.grossState === GrossState.Running) return false;
    return (this.configuration.get("VCPCommand") & VcpCommand.Stop) !== 0;
  }

  /** The Reset pin: level 0 (§8.7.1). */
  hardReset(): void {
    this.resetChip(0);
    this.link.hardReset();
    this.processor.forget();
    this.grossState = GrossState.Initial;
  }

  /** What StartFromROM asks for after a hard reset (§10.5.2). */
  startFromRom(): void {
    this.grossState = GrossState.Running;
    try {
      this.reboot();
    } catch (thrown) {
      absorb(this.cpu, thrown);
    }
  }

  obey(command: Command, operands: readonly number[]): CommandResult {
    if (!VALID_COMMANDS[this.grossState].includes(command)) return false;
    return unlessUnmapped(() => this.perform(command, operands));
  }

  noteError(code: ErrorCode): void {
    this.configuration.set("ErrorCode", code);
  }

  /** A subsystem has an error, which halts the processor (table 8.8). */
  signalError(code: ErrorCode, cause: HaltCause): void {
    if (this.isExecuting) this.processor.record(HaltReason.Halted);
    halt(this.cpu, cause);
    this.noticed = this.cpu.halt;
    this.fail(code);
  }

  /** Acts once on a halt of the processor. In stand-alone mode it may then be running again. */
  noticeHalt(): void {
    const { cpu, processor } = this;
    if (!cpu.halt || cpu.halt === this.noticed) return;
    this.noticed = cpu.halt;
    const { cause } = cpu.halt;
    if (cause.kind === "stopped") return processor.record(HaltReason.Stopped);
    if (cause.kind === "trap") processor.record(cause.trap.reason, cause.trap.type);
    else if (cause.kind === "memory") {
      processor.record(HaltReason.ExternalMemoryError);
      this.configuration.set("EmiBadAddress", cause.address);
      // The PMI keeps the address too, whichever unit signals the error (§10.3.1, §10.5.2).
      this.configuration.set("ErrorAddress", cause.address);
    } else {
      // These are the emulator's own halts, which a reboot would hide.
      processor.record(HaltReason.Halted);
      return this.fail(ErrorCode.Cpu, false);
    }
    this.fail(ErrorCode.Cpu);
  }

  private get isExecuting(): boolean {
    return !this.holdsProcessor && !this.cpu.halt;
  }

  private get hasNoticedHalt(): boolean {
    return this.noticed !== undefined && this.noticed === this.cpu.halt;
  }

  private set hasNoticedHalt(hasNoticed: boolean) {
    this.noticed = hasNoticed ? this.cpu.halt : undefined;
  }

  private perform(command: Command, operands: readonly number[]): CommandResult {
    const { configuration } = this;
    const { memory } = this.cpu;
    const [first, second] = operands;
    switch (command) {
      case Command.Start:
        if (this.grossState === GrossState.Initial) this.grossState = GrossState.Ready;
        return true;
      case Command.RecoverError:
      case Command.ErrorHandshake:
        return true;
      case Command.Identify:
        return configuration.get("DeviceID");
      case Command.Reset:
        return this.reset(first);
      case Command.Stop:
        this.processor.stop();
        configuration.set("VCPCommand", configuration.get("VCPCommand") | VcpCommand.Stop);
        this.grossState = GrossState.Stopping;
        return true;
      case Command.CPeek:
        return configuration.read(first) ?? false;
      case Command.CPoke:
        return configuration.write(first, second, "control unit");
      case Command.Peek:
        return isAligned(first) && memory.loadWord(first);
      case Command.Poke:
        if (isAligned(first)) memory.storeWord(first, second);
        return isAligned(first);
      case Command.Boot:
        return isAligned(first | second) && this.expectBootData(second, first >>> 2);
      case Command.BootData:
        return this.storeBootData(operands.slice(0, this.bootWords));
      case Command.Run:
        return isAligned(first) && this.run(first, second);
      case Command.Reboot:
        return this.reboot();
    }
  }

  private expectBootData(address: number, words: number): true {
    this.bootAddress = address | 0;
    this.bootWords = words;
    this.grossState = words > 0 ? GrossState.Booting : GrossState.Ready;
    return true;
  }

  private storeBootData(words: readonly number[]): true {
    const { bootAddress, bootWords, cpu } = this;
    words.forEach((word, index) => cpu.memory.storeWord(bootAddress + 4 * index, word));
    return this.expectBootData(bootAddress + 4 * words.length, bootWords - words.length);
  }

  private run(wptr: number, iptr: number): true {
    this.processor.start(wptr, iptr);
    this.grossState = GrossState.Running;
    return true;
  }

  private reboot(): true {
    const { memory } = this.cpu;
    return this.run(memory.loadWord(BOOT_WPTR) & ~3, memory.loadWord(BOOT_IPTR));
  }

  /** Table 8.10. */
  private reset(level: number): boolean {
    if (level !== 1 && level !== 2 && level !== 3) return false;
    if (this.isExecuting) this.processor.record(HaltReason.Halted);
    if (level === 3) {
      this.processor.halt();
      // A debugging kernel is to find a static system, however long it runs (§8.5.4).
      if (this.isStopped) this.forgetProcesses();
    } else {
      this.resetChip(level);
      this.link.forgetErrors();
    }
    return this.expectBootData(0, 0);
  }

  private resetChip(level: 0 | 1 | 2): void {
    const { configuration } = this;
    this.cpu.reset();
    if (level === 2) configuration.clearLocks();
    else configuration.reset();
    this.setModeStatus(configuration.get("ModeStatus"));
    configuration.set("VCPCommand", 0);
    this.virtualLinks.reset();
    this.resetSubsystems(level);
  }

  private fail(code: ErrorCode, mayReboot = true): void {
    const mode = this.configuration.get("ModeStatus") | ModeStatus.ErrorSinceReset;
    const reboots = mayReboot && (mode & ModeStatus.StandAloneMode) !== 0 && this.canReboot();
    if (reboots) {
      // A guess: this is a reset to level 1 that spares only ModeStatus and ErrorCode (§8.5.2).
      this.resetChip(1);
      this.noteError(code);
      this.reboot();
    } else {
      this.link.record(code);
      this.virtualLinks.isDiscarding = true;
      this.grossState = GrossState.Error;
    }
    this.setModeStatus(mode);
  }

  /** Whether there is a ROM, and memory at the Wptr that it gives. */
  private canReboot(): boolean {
    const { memory } = this.cpu;
    const { byteLength } = this.processor.previous;
    return unlessUnmapped(() => memory.read(memory.loadWord(BOOT_WPTR) & ~3, byteLength)) !== false;
  }

  private setModeStatus(mode: number): void {
    this.configuration.set("ModeStatus", mode);
    this.cpu.reg[Reg.Analysed] = mode & ModeStatus.ErrorSinceReset;
  }
}

/** False if the work reaches an address at which nothing answers. */
function unlessUnmapped<Result>(work: () => Result): Result | false {
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof MemoryError) return false;
    throw thrown;
  }
}

function isAligned(word: number): boolean {
  return (word & 3) === 0;
}

const GROSS_STATE = choice({
  initial: GrossState.Initial,
  ready: GrossState.Ready,
  booting: GrossState.Booting,
  running: GrossState.Running,
  stopping: GrossState.Stopping,
  error: GrossState.Error,
});

const CONTROL_UNIT = section(ControlUnit, "control unit", 1, {
  grossState: ["grossState", GROSS_STATE],
  link: ["packetHandler", PACKET_HANDLER],
  virtualLinks: ["virtualLinks", VIRTUAL_LINKS],
  processor: { previous: ["previousState", each(WORD)] },
  bootAddress: ["bootAddress", WORD],
  bootWords: ["bootWords", COUNT],
  hasNoticedHalt: ["hasNoticedHalt", FLAG],
});
