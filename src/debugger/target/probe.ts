/** Watches one processor for a debugger, and pauses it. It changes nothing that a guest can see. */

import { Reg } from "../../chip/registers.js";
import { ClassicStatus } from "../../chip/status.js";
import type { Block } from "../../cpu/blocks.js";
import type { Cpu } from "../../cpu/cpu.js";
import type { Instruction } from "../../cpu/decoder.js";
import { ErrorType, type Trap } from "../../cpu/errors.js";
import type { Interpreter, DebugHook } from "../../cpu/interpreter.js";
import type { Machine } from "../../machine/machine.js";
import type { Hit, StopCondition } from "./target.js";

/** A group takes at least a cycle (§3.1). */
const MAX_GROUP_INSTRUCTIONS = 8;
/** This near to a goal, the interpreter takes over. */
const NEAR_INSTRUCTIONS = 256;
const MESSAGES = new Set(["in", "out", "outbyte", "outword", "vin", "vout"]);

/** The first instruction that starts with both counts reached. */
export interface Goal {
  readonly instructions: number;
  readonly cycles: number;
}

/** A hit whose condition has not been asked. */
export interface CandidateHit extends Hit {
  /** Whether it was found after something was done, and not before an instruction. */
  readonly isEffect: boolean;
  /** The node's counts when the instruction that `by` names began. */
  readonly start: Goal;
}

/** A watched range, as offsets in RAM. */
interface Watch {
  readonly stop: StopCondition;
  readonly start: number;
  readonly end: number;
}

export class Probe implements DebugHook {
  /** What has made it pause. */
  candidates: CandidateHit[] = [];
  hasArrived = false;
  isBeforeInstruction = false;

  private readonly cpu: Cpu;
  private readonly interpreter: Interpreter;
  private goal: Goal | undefined;
  private stops: readonly StopCondition[] = [];
  private addresses = new Set<number>();
  private reads: Watch[] = [];
  private writes: Watch[] = [];
  private seeksMessages = false;
  /** Whether the interpreter runs an instruction at a time, and whether it alone may run. */
  private isCareful = false;
  private mustInterpret = false;
  private isNear = false;
  /** The instruction that was last paused before, which must not pause again if it is retried. */
  private passed = { instructions: -1, address: 0 };
  private running: Hit["by"];
  private start: Goal = { instructions: 0, cycles: 0 };

  constructor(
    readonly node: number,
    private readonly machine: Machine,
    private readonly onPause: () => void,
  ) {
    const { cpu, engine } = machine;
    this.cpu = cpu;
    this.interpreter = engine.interpreter;
    this.interpreter.debugHook = this;
    engine.blocks.onDecode.push((block) => (block.isHeld = this.holds(block)));
    cpu.onTrap = (trap) => this.noteTrap(trap);
    engine.blocks.onGuardedWrite = (start, end) => this.noteAccess(this.writes, start, end);
  }

  /** Says what to pause for. A run that `isFree` has no goal on any node. */
  arm(allStops: readonly StopCondition[], goal: Goal | undefined, isFree: boolean): void {
    this.stops = allStops.filter(({ node = this.node }) => node === this.node);
    const has = (...kinds: StopCondition["kind"][]) =>
      this.stops.some(({ kind }) => kinds.includes(kind));
    this.goal = goal;
    this.mustInterpret = has("read", "switch", "instruction");
    this.isCareful = this.mustInterpret || has("write", "trap", "error");
    if (allStops.length > 0 || isFree) this.holdBlocks(has("message"));
    this.watchMemory();
  }

  clear(): void {
    this.candidates = [];
    this.hasArrived = this.isBeforeInstruction = false;
  }

  /** The machine has been put into another state. */
  forget(): void {
    this.passed = { instructions: -1, address: 0 };
  }

  begin(): boolean {
    const { cpu, goal } = this;
    this.isNear = false;
    // The scheduler may have done something since the engine last returned.
    if (this.candidates.length > 0) cpu.requestExit();
    if (!goal) return this.mustInterpret;
    const left = goal.instructions - cpu.instructions;
    const perCycle = cpu.model.isPipelined ? MAX_GROUP_INSTRUCTIONS : 1;
    if (left > NEAR_INSTRUCTIONS) cpu.requestExitAt(cpu.cycles + Math.floor(left / perCycle) - 2);
    else if (cpu.cycles < goal.cycles) cpu.requestExitAt(goal.cycles);
    else this.isNear = true;
    return this.mustInterpret || this.isNear;
  }

  execute(block: Block, index: number, end: number): void {
    const { cpu, interpreter } = this;
    if (!(this.isCareful || this.isNear || block.isHeld)) {
      return interpreter.execute(block, index, end);
    }
    const instruction = block.instructions[index];
    this.running = { address: instruction.address, wdesc: cpu.wdesc };
    this.start = { instructions: cpu.instructions, cycles: cpu.cycles };
    try {
      if (this.pausesBefore(instruction)) return;
      const status = cpu.reg[Reg.Status];
      interpreter.execute(block, index, index + 1);
      const isErrorNew = cpu.reg[Reg.Status] & ~status & ClassicStatus.Error;
      if (isErrorNew && !cpu.model.isT9000 && !cpu.switched) this.findAll("error");
    } finally {
      this.running = undefined;
    }
  }

  private pausesBefore(instruction: Instruction): boolean {
    const { cpu, passed } = this;
    const { address } = instruction;
    const { instructions } = cpu;
    if (passed.instructions === instructions && passed.address === address) return false;
    const isGoal = this.isNear && instructions >= (this.goal as Goal).instructions;
    if (cpu.isSpeculating) {
      const mayPause = isGoal || this.stops.some((stop) => this.precedes(stop, instruction));
      if (mayPause) cpu.waitForOwnTime();
      return mayPause;
    }
    if (isGoal) this.hasArrived = true;
    for (const stop of this.stops) if (this.precedes(stop, instruction)) this.find(stop);
    if (!this.hasArrived && this.candidates.length === 0) return false;
    this.passed = { instructions, address };
    this.isBeforeInstruction = true;
    this.onPause();
    return true;
  }

  private precedes(stop: StopCondition, instruction: Instruction): boolean {
    const { cpu } = this;
    const isResumingMove = (cpu.reg[Reg.Ereg] | cpu.reg[Reg.Xreg]) !== 0;
    switch (stop.kind) {
      case "address":
        return (stop.address | 0) === instruction.address && !isResumingMove;
      case "message":
        return isMessage(instruction) && ((stop.channel ?? cpu.breg) | 0) === cpu.breg;
      case "switch":
        return cpu.switched && !isResumingMove;
      default:
        return stop.kind === "instruction";
    }
  }

  private find(stop: StopCondition, details?: Pick<Hit, "old" | "trap">): void {
    if (this.cpu.isSpeculating) return this.cpu.stray();
    if (this.candidates.some((candidate) => candidate.stop === stop)) return;
    const { node, cpu, running: by, start } = this;
    const isEffect = details !== undefined;
    this.candidates.push({ stop, node, cycle: cpu.cycles, by, start, isEffect, ...details });
    this.onPause();
  }

  private findAll(kind: StopCondition["kind"], trap?: Trap): void {
    for (const stop of this.stops) if (stop.kind === kind) this.find(stop, { trap });
  }

  private noteTrap(trap: Trap): void {
    this.findAll("trap", trap);
    if (trap.type !== ErrorType.None) this.findAll("error", trap);
  }

  private noteAccess(watches: readonly Watch[], from: number, to: number): void {
    for (const { stop, start, end } of watches) {
      if (from >= end || to <= start) continue;
      const old = stop.kind === "write" ? this.machine.memory.bytes.slice(start, end) : undefined;
      this.find(stop, { old });
    }
  }

  private holds({ instructions }: Block): boolean {
    const { addresses, seeksMessages } = this;
    return instructions.some(
      (instruction) =>
        addresses.has(instruction.address) || (seeksMessages && isMessage(instruction)),
    );
  }

  /** Blocks stay held between motions and on the way to a goal, or they would be compiled again. */
  private holdBlocks(seeksMessages: boolean): void {
    const addresses = new Set(
      this.stops.flatMap((stop) => (stop.kind === "address" ? [stop.address | 0] : [])),
    );
    const isSame =
      seeksMessages === this.seeksMessages &&
      addresses.size === this.addresses.size &&
      [...addresses].every((address) => this.addresses.has(address));
    if (isSame) return;
    this.addresses = addresses;
    this.seeksMessages = seeksMessages;
    const { engine } = this.machine;
    for (const block of engine.blocks.all()) {
      if (block.isHeld !== this.holds(block)) engine.hold(block, !block.isHeld);
    }
  }

  private watchMemory(): void {
    const { memory, engine } = this.machine;
    const before = this.writes;
    this.reads = this.watchesOf("read");
    this.writes = this.watchesOf("write");
    if (before.length + this.writes.length > 0) engine.blocks.guard(this.writes);
    // Decoding reads memory too, but not while an instruction runs.
    const noteRead = (start: number, end: number): void => {
      if (this.running) this.noteAccess(this.reads, start, end);
    };
    memory.onRead = this.reads.length > 0 ? noteRead : undefined;
    this.cpu.setStatus(this.cpu.reg[Reg.Status]);
  }

  private watchesOf(kind: "read" | "write"): Watch[] {
    const { memory } = this.machine;
    return this.stops.flatMap((stop) => {
      const start = stop.kind === kind ? memory.offsetOf(stop.address) : -1;
      if (stop.kind !== kind || start < 0) return [];
      return [{ stop, start, end: Math.min(start + stop.bytes, memory.bytes.length) }];
    });
  }
}

function isMessage({ operation }: Instruction): boolean {
  return MESSAGES.has(operation?.mnemonic ?? "");
}
