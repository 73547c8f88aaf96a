/** The reference engine: it runs the handlers of a block one by one. */

import { record, section, type Description } from "../base/state.js";
import { COUNT, unhashed, WORD } from "../base/state-kinds.js";
import { BATCH_ENTRIES, EntryKind, tagOf, type Journal } from "../chip/journal.js";
import { Reg } from "../chip/registers.js";
import { Status } from "../chip/status.js";
import { BlockCache, type Block } from "./blocks.js";
import type { Cpu } from "./cpu.js";
import { countGroups, isLocalAccess, type Instruction } from "./decoder.js";
import { debugTrap } from "./errors.js";
import { ARITHMETIC } from "./instructions/arithmetic.js";
import { JUMPS } from "./instructions/jumps.js";
import { MEMORY } from "./instructions/memory.js";
import { LinkAccess, type LinkTest } from "./link-instructions.js";
import { absorb, takeTraps } from "./traps.js";

/** Runs the processor until its deadline, starting no instruction at or after that. */
export interface Engine {
  readonly blocks: BlockCache;
  readonly interpreter: Interpreter;
  run(): void;
  /** Keeps a block to the interpreter, or lets it go. Its timing stays the same. */
  hold(block: Block, isHeld: boolean): void;
}

/** A debugger, which stands between an engine and the interpreter. */
export interface DebugHook {
  /** An engine is starting. Returns whether it must leave everything to the interpreter. */
  begin(): boolean;
  /** As the interpreter's `execute`, but it may run less, or request an exit and run nothing. */
  execute(block: Block, index: number, end: number): void;
}

/** A process with one of these status bits must be looked at after every instruction. */
export const DEBUGGED = Status.Step | Status.WatchpointEnabled | Status.WatchpointPending;

interface BlockPosition {
  readonly address: number;
  readonly index: number;
}

export class Interpreter implements Engine {
  readonly description: Description = INTERPRETER;
  readonly blocks: BlockCache;
  /** The block that ran last, and its next instruction: 0 if it has ended. */
  block: Block | undefined = undefined;
  index = 0;
  debugHook: DebugHook | undefined = undefined;

  constructor(readonly cpu: Cpu) {
    this.blocks = new BlockCache(cpu);
  }

  get interpreter(): this {
    return this;
  }

  /** Where a block was cut short: see `nextBlock`. The processor must be loaded before this. */
  private get place(): BlockPosition {
    const { block, index } = this;
    return block?.valid && index > 0 ? { address: block.address, index } : { address: 0, index: 0 };
  }

  private set place({ address, index }: BlockPosition) {
    this.resumeAt(address, index);
  }

  /** Goes on within the block at an address, or with an index of 0, at the start of the next. */
  resumeAt(address: number, index: number): void {
    this.block = index > 0 && !this.cpu.switched ? this.blocks.at(address) : undefined;
    this.index = this.block?.instructions.at(index) ? index : 0;
  }

  run(): void {
    const { cpu } = this;
    const executor = this.debugHook ?? this;
    this.debugHook?.begin();
    while (cpu.cycles < cpu.deadline) {
      const block = this.nextBlock();
      executor.execute(block, this.index, block.instructions.length);
    }
  }

  hold(block: Block, isHeld: boolean): void {
    block.isHeld = isHeld;
  }

  /**
   * The block to go on with, at `index`. One that a deadline cut short is resumed, since a
   * block's timing may depend on where it starts, and must not depend on where a run pauses.
   */
  nextBlock(): Block {
    const { cpu, block, index } = this;
    const resumable = index > 0 && block?.valid && !cpu.switched;
    if (resumable && block.instructions[index].address === cpu.iptr) return block;
    this.index = 0;
    return this.blocks.current(block);
  }

  /** Runs instructions from `index`, and stops before `end` or at the deadline. */
  execute(block: Block, index: number, end: number): void {
    const { cpu } = this;
    const { instructions } = block;
    const { journal } = cpu;
    const isNewBlock = journal !== undefined && index === 0 && !isResumingMove(cpu);
    if (isNewBlock && !makeRoom(cpu, journal)) return;
    let instruction = instructions[index];
    if (instruction.usesLinks && mustWait(cpu, instruction.usesLinks)) return;
    if (isNewBlock) recordStart(cpu, block);
    const debugged = (cpu.reg[Reg.Status] & DEBUGGED) !== 0;
    if (debugged) end = index + 1;
    const first = index;
    let { areg, breg, creg } = cpu;
    cpu.switched = false;
    try {
      for (;;) {
        index++;
        cpu.iptr = instruction.next;
        cpu.cycles += instruction.cycles;
        if (journal) {
          journal.group = instruction.group;
          journal.isLocal = isLocalAccess(instruction);
        }
        perform(cpu, instruction);
        if (index === end || cpu.cycles >= cpu.deadline) break;
        const next = instructions[index];
        if (next.usesLinks && mustWait(cpu, next.usesLinks)) break;
        instruction = next;
        ({ areg, breg, creg } = cpu);
      }
    } catch (thrown) {
      absorb(cpu, thrown);
    }

    if (cpu.unfinished) {
      // It will be charged for, and counted, when it ends.
      cpu.unfinished = false;
      cpu.iptr = instruction.address;
      cpu.cycles -= instruction.cycles;
      index--;
    } else if (debugged && !cpu.switched) cpu.trap = debugTrap(cpu, cpu.trap);
    cpu.instructions += index - first;
    cpu.groups += countGroups(instructions, first, index);
    this.block = block;
    this.index = index === instructions.length ? 0 : index;

    if (cpu.halt && !cpu.switched) cpu.halt = { ...cpu.halt, eptr: instruction.address };
    else if (cpu.trap) {
      if (!cpu.trap.completed) Object.assign(cpu, { areg, breg, creg });
      cpu.requestExit();
      takeTraps(cpu, cpu.switched ? cpu.iptr : instruction.address);
    }
  }
}

function mustWait(cpu: Cpu, test: LinkTest): boolean {
  const access = test(cpu);
  return access !== LinkAccess.None && !cpu.mayUseLinks(access === LinkAccess.Transfer);
}

function isResumingMove(cpu: Cpu): boolean {
  return (cpu.reg[Reg.Ereg] | cpu.reg[Reg.Xreg]) !== 0 && !cpu.switched;
}

/** Returns false if stalls have used up the time that was left. */
function makeRoom(cpu: Cpu, journal: Journal): boolean {
  if (journal.length >= BATCH_ENTRIES) cpu.drainJournal();
  return cpu.cycles < cpu.deadline;
}

function recordStart(cpu: Cpu, block: Block): void {
  if (cpu.switched) cpu.record(tagOf(EntryKind.Switch, 0, 0), 0, cpu.wdesc);
  cpu.record(tagOf(EntryKind.Fetch, 0, block.bytes), block.physical, block.serial);
}

const { adc, eqc, ldc } = ARITHMETIC;
const { cj } = JUMPS;
const { ldl, ldlp, ldnl, ldnlp, stl } = MEMORY;

/** The same as calling `execute`, but naming the commonest handlers lets V8 inline them. */
function perform(cpu: Cpu, { fn, operand, execute }: Instruction): void {
  switch (fn) {
    case 0x1:
      return ldlp(cpu, operand);
    case 0x3:
      return ldnl(cpu, operand);
    case 0x4:
      return ldc(cpu, operand);
    case 0x5:
      return ldnlp(cpu, operand);
    case 0x7:
      return ldl(cpu, operand);
    case 0x8:
      return adc(cpu, operand);
    case 0xa:
      return cj(cpu, operand);
    case 0xc:
      return eqc(cpu, operand);
    case 0xd:
      return stl(cpu, operand);
    default:
      return execute(cpu, operand);
  }
}

/** The engines stop on the same instruction, but need not agree that it is within a block. */
const INTERPRETER = section(Interpreter, "pipeline", 1, {
  place: [
    "block",
    unhashed(record<BlockPosition>({ address: ["address", WORD], index: ["index", COUNT] })),
  ],
});
