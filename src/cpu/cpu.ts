/** The processor's registers, and its view of memory. What it does is in the files beside this. */

import { section, type Description } from "../base/state.js";
import { COUNT, FLAG, NUMBER, optional, PART, unhashed, WORD } from "../base/state-kinds.js";
import { CODE } from "../chip/code-map.js";
import { Configuration } from "../chip/configuration.js";
import { EntryKind, Journal, tagOf, type JournalReader } from "../chip/journal.js";
import type { Memory, Width } from "../chip/memory.js";
import { Reg, Shadow, viewRegisters, type Registers } from "../chip/registers.js";
import { NULL_HANDLER_STATUS, Status } from "../chip/status.js";
import { LineState, UNDO_LINE_SHIFT } from "../chip/undo-log.js";
import { HIGH, LOW, MOST_NEG, NOT_PROCESS } from "../chip/words.js";
import { Rounding } from "../fpu/format.js";
import { Clocks, CLOCKS } from "./clocks.js";
import { HALT, REGISTERS, SHADOW_REGISTERS, TRAP } from "./cpu-state.js";
import { ErrorType, fault, type Halt, type Trap } from "./errors.js";
import type { Model } from "./models.js";
import type { Peripherals } from "./peripherals.js";
import { Permission, translate } from "./protection.js";
import type { Mnemonic } from "./table.js";

export type Handler = (cpu: Cpu, operand: number) => void;

/** The handlers of some related instructions. Iptr is already at the next instruction. */
export type Family = Partial<Record<Mnemonic, Handler>>;

/** The status bits that decide how an engine runs a process. */
const MODE_BITS =
  Status.Protected | Status.Step | Status.WatchpointEnabled | Status.WatchpointPending;

/** Whether a processor is ahead of its links. */
export enum Lead {
  None,
  /** A little, and they cannot disturb it. It may begin a transfer, and do nothing else to them. */
  Undisturbed,
  /** From a checkpoint. It may do nothing that cannot be undone. */
  Speculative,
}

export class Cpu {
  readonly description: Description = CPU;
  areg = 0;
  breg = 0;
  creg = 0;
  /** NotProcess when the processor is idle. */
  wptr = NOT_PROCESS;
  /** Whether it has run since it was last idle. A process may put its own Wptr at NotProcess. */
  hasRun = false;
  iptr = 0;
  readonly registers: Registers;
  readonly reg: Int32Array;
  readonly clocks: Clocks;
  readonly configuration: Configuration;

  /** Virtual time. The half makes V8 store these as doubles from the start. */
  cycles = 0.5;
  /** Instructions run, not counting prefixes. */
  instructions = 0.5;
  groups = 0.5;
  /** No instruction starts at or after this cycle until the run loop has served its devices. */
  deadline = 0.5;
  /** From this cycle a run may end wherever that is cheapest for the engine. */
  softDeadline = Infinity;
  /** Set when the running process changes, or is to repeat an instruction. */
  switched = false;
  unfinished = false;
  lead = Lead.None;
  /** It has stopped before what its lead forbids, or has met that in the midst of an instruction. */
  isWaiting = false;
  hasStrayed = false;
  trap: Trap | undefined = undefined;
  halt: Halt | undefined = undefined;
  journal: Journal | undefined = undefined;
  /** For a debugger: told of each trap, before it is taken. */
  onTrap: ((trap: Trap) => void) | undefined = undefined;

  /** Words of RAM that need no checks: none under protection, a watchpoint or a journal. */
  private plainWords = 0;
  private readonly words: Int32Array;
  private readonly proximity: Uint8Array;
  private readonly lineStates: Uint8Array;

  constructor(
    readonly model: Model,
    readonly memory: Memory,
    readonly clockMHz: number,
    readonly peripherals: Peripherals,
  ) {
    this.registers = viewRegisters(memory.wasm.buffer);
    this.reg = this.registers.words;
    this.words = memory.words;
    this.proximity = memory.code.proximity;
    this.lineStates = memory.undoLog.lineStates;
    this.clocks = new Clocks(clockMHz);
    this.cycles = this.instructions = this.groups = this.deadline = 0;
    const { memStart: MemStart, deviceId: DeviceID } = model;
    this.configuration = new Configuration(this.reg, { MemStart, DeviceID });
    this.reset();
  }

  /** Leaves the processor idle, with empty queues. The configuration registers are kept. */
  reset(): void {
    const { reg } = this;
    reg.fill(0, 0, Reg.MemStart).fill(0, Reg.Stopping);
    for (const priority of [HIGH, LOW]) {
      reg[Reg.Front + priority] = reg[Reg.Back + priority] = NOT_PROCESS;
      reg[Reg.TimerHead + priority] = NOT_PROCESS;
    }
    reg[Reg.Th] = reg[Reg.Shadow + Shadow.Wdesc] = NOT_PROCESS;
    reg[Reg.Rounding] = Rounding.Nearest;
    reg[Reg.Priority] = LOW;
    this.setStatus(this.model.isT9000 ? NULL_HANDLER_STATUS : 0);
    this.wptr = NOT_PROCESS;
    this.hasRun = false;
    this.switched = true;
    this.trap = this.halt = undefined;
    this.clocks.reset();
    if (this.model.isT9000) this.clocks.start(0, this.cycles);
  }

  get isIdle(): boolean {
    return this.wptr === NOT_PROCESS && !this.hasRun;
  }

  get isSpeculating(): boolean {
    return this.lead === Lead.Speculative;
  }

  get priority(): number {
    return this.reg[Reg.Priority];
  }

  get wdesc(): number {
    return this.wptr | this.reg[Reg.Priority];
  }

  get isProtected(): boolean {
    return (this.reg[Reg.Status] & Status.Protected) !== 0;
  }

  /** Every change to the bits for protection and debugging must come through here. */
  setStatus(status: number): void {
    if ((status ^ this.reg[Reg.Status]) & MODE_BITS) this.requestExit();
    this.reg[Reg.Status] = status;
    const checked = status & (Status.Protected | Status.WatchpointEnabled);
    const isObserved = this.journal?.hasAccesses || this.memory.onRead;
    this.plainWords = checked || isObserved ? 0 : Math.min(this.words.length, this.memory.size / 4);
  }

  /** Compiled code is specialised to the journal, so the engine's blocks must then be cleared. */
  openJournal(reader: JournalReader, { accesses }: { accesses: boolean }): void {
    this.journal ??= new Journal(this.memory.wasm.buffer);
    this.journal.readers.push(reader);
    this.journal.hasAccesses ||= accesses;
    this.setStatus(this.reg[Reg.Status]);
  }

  /** Charges the stalls that are owed. When this is called must not depend on where a run pauses. */
  drainJournal(): void {
    if (this.journal) this.cycles += this.journal.drain(this.cycles);
  }

  record(tag: number, address: number, datum: number): void {
    if (this.journal?.isFull) this.drainJournal();
    this.journal?.add(tag, address, this.wptr, datum);
  }

  push(value: number): void {
    this.creg = this.breg;
    this.breg = this.areg;
    this.areg = value;
  }

  pop(): number {
    const top = this.areg;
    this.areg = this.breg;
    this.breg = this.creg;
    return top;
  }

  /** Ends an instruction that takes Areg and Breg and gives one result. */
  combine(result: number): void {
    this.areg = result;
    this.breg = this.creg;
  }

  /** Adds the part of an instruction's time that depends on its operands. */
  delay(classic: number, pipelined = 0): void {
    this.cycles += this.model.isPipelined ? pipelined : classic;
  }

  /** Makes the engine return to the run loop when this instruction ends. */
  requestExit(): void {
    this.deadline = 0;
  }

  requestExitAt(cycle: number): void {
    if (cycle < this.deadline) this.deadline = cycle;
  }

  /** For an instruction that is about to use a link. If it may not, the processor stops before it. */
  mayUseLinks(isTransfer: boolean): boolean {
    const mustWait = this.isSpeculating || (this.lead === Lead.Undisturbed && !isTransfer);
    if (mustWait) this.waitForOwnTime();
    else this.peripherals.beforeLinkAccess();
    return !mustWait;
  }

  waitForOwnTime(): void {
    this.isWaiting = true;
    this.requestExit();
  }

  /** Has all that it has run ahead undone, and this part of it run at its own time. */
  stray(): void {
    this.hasStrayed = true;
    this.waitForOwnTime();
  }

  loadWord(address: number): number {
    const word = (address ^ MOST_NEG) >>> 2;
    if (word < this.plainWords && (address & 3) === 0) return this.words[word];
    return this.load(address | 0, 4);
  }

  storeWord(address: number, value: number): void {
    const word = (address ^ MOST_NEG) >>> 2;
    const isPlain =
      word < this.plainWords &&
      (address & 3) === 0 &&
      this.proximity[word] !== CODE &&
      this.lineStates[word >> (UNDO_LINE_SHIFT - 2)] !== LineState.Unsaved;
    if (isPlain) this.words[word] = value;
    else this.store(address | 0, 4, value);
  }

  load(address: number, width: Width, access = Permission.Read): number {
    this.checkAligned(address, width);
    const physical = this.physical(address, access);
    if (this.journal?.hasAccesses) this.recordAccess(this.journal, physical, width, access);
    if (access & Permission.Device) return this.accessDevice(physical, width);
    return this.memory.load(physical, width);
  }

  store(address: number, width: Width, value: number, access = Permission.Write): void {
    this.checkAligned(address, width);
    const physical = this.physical(address, access);
    if (this.journal?.hasAccesses) this.recordAccess(this.journal, physical, width, access);
    if (access & Permission.Device) this.accessDevice(physical, width, value);
    else this.memory.store(physical, width, value);
    this.watch(address, 1);
  }

  /** Stores the value, or else loads one, and tells the bus that a device instruction does so. */
  private accessDevice(address: number, width: Width, value?: number): number {
    this.memory.isDeviceAccess = true;
    try {
      if (value === undefined) return this.memory.load(address, width);
      this.memory.store(address, width, value);
      return value;
    } finally {
      this.memory.isDeviceAccess = false;
    }
  }

  /** Copies a block as the running process, with its checks. */
  copy(destination: number, source: number, length: number): void {
    if (this.isProtected) {
      for (let index = 0; index < length; index++) {
        this.store((destination + index) | 0, 1, this.load((source + index) | 0, 1));
      }
    } else if (length > 0) {
      this.copyPhysical(destination, source, length);
      this.watch(destination, length);
    }
  }

  copyPhysical(destination: number, source: number, length: number): void {
    const { journal } = this;
    if (journal?.hasAccesses) {
      const reads = ((source & 3) + length + 3) >> 2;
      const writes = ((destination & 3) + length + 3) >> 2;
      for (let word = 0; word < reads || word < writes; word++) {
        if (word < reads) this.recordAccess(journal, source + 4 * word, 4, Permission.Read);
        if (word < writes) this.recordAccess(journal, destination + 4 * word, 4, Permission.Write);
      }
    }
    this.memory.copy(destination, source, length);
  }

  private recordAccess(journal: Journal, address: number, width: Width, access: Permission): void {
    const isWrite = (access & Permission.Write) !== 0;
    let read = journal.isLocal ? EntryKind.LocalRead : EntryKind.Read;
    if (access & Permission.Device) read = EntryKind.DeviceRead;
    const offset = isWrite ? this.memory.offsetOf(address & ~3) : -1;
    const old = offset >= 0 ? this.words[offset >> 2] : 0;
    this.record(tagOf(isWrite ? read + 1 : read, journal.group, width), address & -width, old);
  }

  checkAligned(address: number, width: Width = 4): void {
    if (address & (width - 1) && this.reg[Reg.Status] & Status.UnalignTrap) {
      fault(this, ErrorType.Unalign, address);
    }
  }

  /** The word that an operand points to: a misaligned one faults, or loses its low bits. */
  alignedAddress(address: number): number {
    this.checkAligned(address);
    return address & ~3;
  }

  /** Faults unless a P-process may write all of a few words, so that none is written alone. */
  checkWritable(address: number, bytes: number): void {
    this.physical(address | 0, Permission.Write);
    this.physical((address + bytes - 4) | 0, Permission.Write);
  }

  /** Where an address leads. Faults if a P-process may not use it in this way. */
  physical(address: number, access: Permission): number {
    if (!this.isProtected) return address;
    return translate(this.reg, address, access) ?? fault(this, ErrorType.AccessViolation, address);
  }

  /** Notes a write by the running process, if that touches its watchpoint region. */
  watch(address: number, length: number): void {
    const { reg } = this;
    if ((reg[Reg.Status] & Status.WatchpointEnabled) === 0 || length <= 0) return;
    const last = ((address & 3) + length - 1) & ~3;
    if ((address & ~3) + last >= reg[Reg.WatchLower] && (address & ~3) <= reg[Reg.WatchUpper]) {
      reg[Reg.Status] |= Status.WatchpointPending;
    }
  }
}

const CPU = section(
  Cpu,
  "processor",
  3,
  {
    areg: ["Areg", WORD],
    breg: ["Breg", WORD],
    creg: ["Creg", WORD],
    wptr: ["Wptr", WORD],
    hasRun: ["hasRun", unhashed(FLAG)],
    iptr: ["IptrReg", WORD],
    reg: REGISTERS,
    registers: {
      words: ["shadow", SHADOW_REGISTERS],
      doubles: { [Reg.SliceStart / 2]: ["timesliceStart", NUMBER] },
    },
    clocks: ["clocks", CLOCKS],
    configuration: ["configuration", PART],
    cycles: ["cycles", COUNT],
    instructions: ["instructions", COUNT],
    groups: ["groups", COUNT],
    switched: ["switched", unhashed(FLAG)],
    trap: ["trap", optional(TRAP)],
    halt: ["halt", optional(HALT)],
  },
  {
    upgrade: (saved) => ({ hasRun: false, ...saved, TestStatus: 0 }),
    afterLoad: (cpu) => cpu.setStatus(cpu.reg[Reg.Status]),
  },
);
