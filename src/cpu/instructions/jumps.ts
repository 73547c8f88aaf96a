/** Jumps, calls and the workspace pointer (tables 6.8 and 6.11). */

import { Reg } from "../../chip/registers.js";
import { MOST_NEG } from "../../chip/words.js";
import type { Cpu, Family } from "../cpu.js";
import { trapAfter, TrapReason } from "../errors.js";
import { timeslicingPoint } from "../scheduler.js";

/** What a classic chip takes beyond the time in the table. */
export const CJ_TAKEN_CYCLES = 2;
export const LEND_LOOP_CYCLES = 5;

/** Table 6.5. The grouper has charged `lend` the 2 cycles of going back. */
export const CJ_TAKEN_PENALTY = 4;
export const LEND_END_PENALTY = 3;

/** A T425 or T805 keeps a Wptr and an Iptr for each priority's breakpoint handler here. */
const BREAK_CONTEXTS = MOST_NEG + 0x70;

/** A P-process may only move its workspace to where it can write (§5.1.2). */
function moveWorkspace(cpu: Cpu, wptr: number): void {
  cpu.checkWritable(wptr, 4);
  cpu.wptr = wptr | 0;
}

function swapWithBreakContext(cpu: Cpu): void {
  const context = BREAK_CONTEXTS + 8 * cpu.priority;
  const { wptr, iptr } = cpu;
  cpu.wptr = cpu.loadWord(context) & ~3;
  cpu.iptr = cpu.loadWord(context + 4);
  cpu.storeWord(context, wptr);
  cpu.storeWord(context + 4, iptr);
}

function j(cpu: Cpu, operand: number): void {
  if (operand === 0 && cpu.model.isT9000) trapAfter(cpu, TrapReason.Breakpoint);
  else if (operand === 0 && cpu.reg[Reg.J0Break]) swapWithBreakContext(cpu);
  else {
    cpu.iptr = (cpu.iptr + operand) | 0;
    timeslicingPoint(cpu);
  }
}

function call(cpu: Cpu, operand: number): void {
  const wptr = (cpu.wptr - 16) | 0;
  cpu.checkWritable(wptr, 16);
  cpu.storeWord(wptr, cpu.iptr);
  cpu.storeWord(wptr + 4, cpu.areg);
  cpu.storeWord(wptr + 8, cpu.breg);
  cpu.storeWord(wptr + 12, cpu.creg);
  cpu.wptr = wptr;
  cpu.combine(cpu.iptr);
  cpu.iptr = (cpu.iptr + operand) | 0;
}

/** Breg points to the index and the count. Areg is how far back the loop starts. */
function lend(cpu: Cpu): void {
  const { breg } = cpu;
  const count = cpu.loadWord(breg + 4);
  cpu.checkWritable(breg, 8);
  cpu.storeWord(breg + 4, (count - 1) | 0);
  cpu.creg = 0;
  if (count <= 1) return cpu.delay(0, LEND_END_PENALTY);
  cpu.creg = (cpu.loadWord(breg) + 1) | 0;
  cpu.storeWord(breg, cpu.creg);
  cpu.iptr = (cpu.iptr - cpu.areg) | 0;
  cpu.delay(LEND_LOOP_CYCLES);
  timeslicingPoint(cpu);
}

export const JUMPS = {
  j,
  cj(cpu, operand) {
    if (cpu.areg !== 0) {
      cpu.pop();
      return;
    }
    cpu.iptr = (cpu.iptr + operand) | 0;
    cpu.delay(CJ_TAKEN_CYCLES, CJ_TAKEN_PENALTY);
  },
  lend,
  call,
  ret(cpu) {
    cpu.iptr = cpu.loadWord(cpu.wptr);
    cpu.wptr = (cpu.wptr + 16) | 0;
  },
  gcall(cpu) {
    const { iptr } = cpu;
    cpu.iptr = cpu.areg;
    cpu.areg = iptr;
  },
  ldpi(cpu) {
    cpu.areg = (cpu.areg + cpu.iptr) | 0;
  },
  ajw: (cpu, operand) => moveWorkspace(cpu, cpu.wptr + (operand << 2)),
  gajw(cpu) {
    const { wptr } = cpu;
    cpu.checkAligned(cpu.areg);
    moveWorkspace(cpu, cpu.areg & ~3);
    cpu.areg = wptr;
  },

  break: swapWithBreakContext,
  setj0break(cpu) {
    cpu.reg[Reg.J0Break] = 1;
  },
  clrj0break(cpu) {
    cpu.reg[Reg.J0Break] = 0;
  },
  testj0break: (cpu) => cpu.push(cpu.reg[Reg.J0Break]),
} satisfies Family;
