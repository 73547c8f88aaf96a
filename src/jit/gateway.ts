/** Carries the processor's state into compiled code and out again, through the mailbox. */

import { TIME_ZERO } from "../chip/part.js";
import { Reg } from "../chip/registers.js";
import { HIGH, MOST_NEG } from "../chip/words.js";
import type { CodeSpace } from "../cpu/blocks.js";
import { firstInternalChannel } from "../cpu/channels.js";
import type { Cpu } from "../cpu/cpu.js";
import { Permission, permits, regionBase, regionBytes, regionStart } from "../cpu/protection.js";
import { sliceEnd, yieldCycle } from "../cpu/timeslices.js";
import { isUnrounded } from "../fpu/unrounded.js";
import { spaceKey } from "./directory.js";
import { cyclesIn, GROUP, highWord, MAX_FUEL_CYCLES, tallyIn } from "./fuel.js";
import { Handover, REGION_SHIFT, RegionField } from "./layout.js";
import type { Resumption } from "./unit.js";

const MAILBOX_BYTES = Handover.Regions + (4 << REGION_SHIFT);

export class Gateway {
  private readonly words: Int32Array;
  private readonly doubles: Float64Array;
  private instructionsAtEntry = TIME_ZERO;
  private groupsAtEntry = TIME_ZERO;
  private isProtected = false;

  constructor(private readonly cpu: Cpu) {
    const { buffer } = cpu.memory.wasm;
    this.words = new Int32Array(buffer, 0, MAILBOX_BYTES / 4);
    this.doubles = new Float64Array(buffer, 0, MAILBOX_BYTES / 8);
  }

  get exitNumber(): number {
    return this.words[Handover.Exit / 4];
  }

  get baselinePlace(): { header: number; step: number } {
    return { header: this.words[Handover.Header / 4], step: this.words[Handover.Iptr / 4] };
  }

  /**
   * Compiled code never timeslices: it stops short of the cycle at which it might have to. Nor
   * may it run while `fpunoround` has left more bits on the stack than it knows of.
   */
  get horizon(): number {
    const { reg } = this.cpu;
    if (isUnrounded(reg, Reg.FA) || isUnrounded(reg, Reg.FB) || isUnrounded(reg, Reg.FC)) return 0;
    return Math.min(this.cpu.deadline, yieldCycle(this.cpu));
  }

  get limit(): number {
    return this.doubles[Handover.Limit / 8];
  }

  send(space: CodeSpace): void {
    const { cpu, words } = this;
    const limit = Math.min(this.horizon, cpu.cycles + MAX_FUEL_CYCLES);
    this.doubles[Handover.Limit / 8] = limit;
    this.instructionsAtEntry = cpu.instructions;
    this.groupsAtEntry = cpu.groups;
    this.isProtected = space.id !== 0;
    words[Handover.Iptr / 4] = cpu.iptr;
    words[Handover.Wptr / 4] = cpu.wptr;
    words[Handover.WithinSlice / 4] = cpu.priority === HIGH || limit <= sliceEnd(cpu) ? 1 : 0;
    words[Handover.FirstInternalChannel / 4] = firstInternalChannel(cpu);
    if (this.isProtected) this.sendRegions(space);
    this.sendProgress(0, 0);
  }

  /** Sends the stack, and the fuel as it would be had some of the work not yet been paid for. */
  sendProgress(unpaidCycles: number, unpaidTally: number): void {
    const { cpu, words } = this;
    words[Handover.Areg / 4] = cpu.areg;
    words[Handover.Breg / 4] = cpu.breg;
    words[Handover.Creg / 4] = cpu.creg;
    const groups = cpu.groups - this.groupsAtEntry;
    const tally = GROUP * groups + cpu.instructions - this.instructionsAtEntry - unpaidTally;
    words[Handover.Fuel / 4] = tally;
    words[Handover.Fuel / 4 + 1] = highWord(this.limit - cpu.cycles + unpaidCycles, tally);
  }

  /** Takes the state back, from an exit or else from a miss in the directory. */
  receive(from: Resumption | undefined): void {
    const { cpu, words } = this;
    cpu.areg = words[Handover.Areg / 4];
    cpu.breg = words[Handover.Breg / 4];
    cpu.creg = words[Handover.Creg / 4];
    const high = words[Handover.Fuel / 4 + 1];
    const tally = tallyIn(high, words[Handover.Fuel / 4]) + (from?.tally ?? 0);
    const groups = Math.floor(tally / GROUP);
    cpu.cycles = this.limit - cyclesIn(high);
    cpu.groups = this.groupsAtEntry + groups;
    cpu.instructions = this.instructionsAtEntry + tally - GROUP * groups;
    cpu.iptr = words[Handover.Iptr / 4];
    cpu.wptr = words[Handover.Wptr / 4];
    cpu.switched = false;
    if (!from) return;
    const { block, index, frameOffset } = from;
    const shift = this.isProtected ? words[Handover.WorkspaceShift / 4] : MOST_NEG;
    cpu.cycles += from.cycles;
    cpu.iptr =
      index < block.instructions.length ? block.instructions[index].address : block.last.next;
    cpu.wptr = (cpu.wptr + shift + frameOffset) | 0;
  }

  private sendRegions(space: CodeSpace): void {
    const { cpu, words } = this;
    words[Handover.SpaceKey / 4] = spaceKey(space);
    for (let region = 0; region < 4; region++) {
      const descriptor = cpu.reg[Reg.Region + region];
      const offset = (regionBase(descriptor) ^ MOST_NEG) >>> 0;
      const bytes = Math.max(0, Math.min(regionBytes(descriptor), cpu.memory.size - offset));
      const at = (Handover.Regions + (region << REGION_SHIFT)) / 4;
      words[at + RegionField.Start / 4] = regionStart(region, descriptor);
      words[at + RegionField.Offset / 4] = offset;
      words[at + RegionField.ReadableBytes / 4] = permits(descriptor, Permission.Read) ? bytes : 0;
      words[at + RegionField.WritableBytes / 4] = permits(descriptor, Permission.Write) ? bytes : 0;
    }
  }
}
