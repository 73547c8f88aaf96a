/**
 * Saving and restoring a low-priority process that a high-priority one interrupts (§3.4). A T9000
 * uses its shadow registers. A classic chip uses seven words of memory, which programs may change,
 * and hidden registers for the rest.
 */

import { Reg, Shadow } from "../chip/registers.js";
import { ClassicStatus } from "../chip/status.js";
import { LOW, MOST_NEG, NOT_PROCESS } from "../chip/words.js";
import { Rounding } from "../fpu/format.js";
import { readFpStatus } from "../fpu/stack.js";
import type { Cpu } from "./cpu.js";

const CLASSIC_SAVE_AREA = MOST_NEG + 0x2c;
const CLASSIC_SAVED = [
  Shadow.Wdesc,
  Shadow.Iptr,
  Shadow.Areg,
  Shadow.Breg,
  Shadow.Creg,
  Shadow.Status,
  Shadow.Ereg,
];
const SAVED_STATUS = CLASSIC_SAVE_AREA + 4 * CLASSIC_SAVED.indexOf(Shadow.Status);
/** The status bit of a process that has descheduled. */
const GOTO_START_NEXT_PROCESS = 1;

/** Runs of registers that are copied as they are: shadow, register, words. */
const COPIED: readonly (readonly [Shadow, Reg, number])[] = [
  [Shadow.Region, Reg.Region, 6],
  [Shadow.Th, Reg.Th, 1],
  [Shadow.Ereg, Reg.Ereg, 2],
  [Shadow.Move2d, Reg.MoveRows, 3],
  [Shadow.Eptr, Reg.Eptr, 1],
  [Shadow.FpStack, Reg.FA, 6],
  [Shadow.WatchLower, Reg.WatchLower, 2],
  [Shadow.FpError, Reg.FpError, 1],
];
const SHADOWS = COPIED.flatMap(([first, , words]) => run(Reg.Shadow + first, words));
const ORIGINALS = COPIED.flatMap(([, first, words]) => run(first, words));

function run(first: number, length: number): number[] {
  return Array.from({ length }, (_, index) => first + index);
}

export function saveInterrupted(cpu: Cpu): void {
  const { reg } = cpu;
  for (let index = 0; index < SHADOWS.length; index++) reg[SHADOWS[index]] = reg[ORIGINALS[index]];
  reg[Reg.Shadow + Shadow.Status] = reg[Reg.Status];
  reg[Reg.Shadow + Shadow.Wdesc] = cpu.wdesc;
  reg[Reg.Shadow + Shadow.Iptr] = cpu.iptr;
  reg[Reg.Shadow + Shadow.Areg] = cpu.areg;
  reg[Reg.Shadow + Shadow.Breg] = cpu.breg;
  reg[Reg.Shadow + Shadow.Creg] = cpu.creg;
  reg[Reg.Shadow + Shadow.FpStatus] = readFpStatus(reg);
  reg[Reg.Rounding] = Rounding.Nearest;
  reg[Reg.Ereg] = reg[Reg.Xreg] = 0;
  if (cpu.model.isT9000) return;
  for (let index = 0; index < CLASSIC_SAVED.length; index++) {
    cpu.memory.storeWord(CLASSIC_SAVE_AREA + 4 * index, reg[Reg.Shadow + CLASSIC_SAVED[index]]);
  }
}

/**
 * Records that the high-priority process about to run has nothing to go back to. A classic chip
 * takes an interrupt before it looks for another process, so the save area still names one that
 * has just descheduled. Minix finds who made a system call in that way.
 */
export function saveIdle(cpu: Cpu, hasJustDescheduled: boolean): void {
  const { memory } = cpu;
  if (cpu.model.isT9000) cpu.reg[Reg.Shadow + Shadow.Wdesc] = NOT_PROCESS;
  else if (hasJustDescheduled) {
    memory.storeWord(CLASSIC_SAVE_AREA, cpu.wdesc);
    memory.storeWord(SAVED_STATUS, cpu.reg[Reg.Status] | GOTO_START_NEXT_PROCESS);
  } else memory.storeWord(CLASSIC_SAVE_AREA, NOT_PROCESS | LOW);
}

/** Resumes the interrupted process. Returns false if there is none. */
export function restoreInterrupted(cpu: Cpu): boolean {
  const { reg } = cpu;
  if (!cpu.model.isT9000) {
    for (let index = 0; index < CLASSIC_SAVED.length; index++) {
      reg[Reg.Shadow + CLASSIC_SAVED[index]] = cpu.memory.loadWord(CLASSIC_SAVE_AREA + 4 * index);
    }
    if (reg[Reg.Shadow + Shadow.Status] & GOTO_START_NEXT_PROCESS) return false;
    reg[Reg.Shadow + Shadow.Status] &= ClassicStatus.Error | ClassicStatus.HaltOnError;
  }
  const wptr = reg[Reg.Shadow + Shadow.Wdesc] & ~3;
  if (wptr === NOT_PROCESS) return false;

  for (let index = 0; index < SHADOWS.length; index++) reg[ORIGINALS[index]] = reg[SHADOWS[index]];
  cpu.setStatus(reg[Reg.Shadow + Shadow.Status]);
  cpu.wptr = wptr;
  cpu.iptr = reg[Reg.Shadow + Shadow.Iptr];
  cpu.areg = reg[Reg.Shadow + Shadow.Areg];
  cpu.breg = reg[Reg.Shadow + Shadow.Breg];
  cpu.creg = reg[Reg.Shadow + Shadow.Creg];
  const fpStatus = reg[Reg.Shadow + Shadow.FpStatus];
  reg[Reg.Rounding] = fpStatus & 3;
  for (let slot = 0; slot < 3; slot++) {
    const double = (fpStatus >> (2 + 2 * slot)) & 1;
    reg[Reg.FAType + slot] = double;
    if (!double && cpu.model.isT9000) reg[Reg.FA + 2 * slot + 1] = 0;
  }
  reg[Reg.Shadow + Shadow.Wdesc] = NOT_PROCESS;
  return true;
}
