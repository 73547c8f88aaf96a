/** The two run queues, and which process has the processor (§3.3, §3.4). */

import { Reg } from "../chip/registers.js";
import { HIGH, LOW, NOT_PROCESS } from "../chip/words.js";
import type { Cpu } from "./cpu.js";
import { debugTrap, halt, haltAtOnce, requestTrap, trapAfter, TrapReason } from "./errors.js";
import { restoreInterrupted, saveIdle, saveInterrupted } from "./interrupts.js";
import { TRAP_HANDLER_SLOT } from "./models.js";
import { renewSliceIfAlone, startSlice, yieldCycle } from "./timeslices.js";
import { awaitHandler, saveStatus, selectHandler } from "./trap-handler.js";

/** A classic chip's typical interrupt latency, from its data sheet. */
const INTERRUPT_CYCLES = 19;
/** A guess: a timeslice costs a classic chip what `stopp` does. */
const TIMESLICE_CYCLES = 11;

/** What a T9000 takes to leave a process that must wait: fitted to ALT's 11 to 17 in table 7.1. */
export const DESCHEDULE_CYCLES = 6;
/** A guess: a timeslice or an interrupt costs a T9000 what `stopp` does. */
const PREEMPT_CYCLES = 12;

/** Halts on a list with more members than memory has words, which must be a ring. */
export function checkQueueLength(cpu: Cpu, length: number): void {
  if (length > cpu.memory.words.length) haltAtOnce(cpu, { kind: "endless queue" });
}

export function hasQueuedProcess({ reg }: Cpu): boolean {
  return reg[Reg.Front + HIGH] !== NOT_PROCESS || reg[Reg.Front + LOW] !== NOT_PROCESS;
}

/** Puts a process at the back of its run queue. */
export function schedule(cpu: Cpu, wdesc: number): void {
  const { reg } = cpu;
  const priority = wdesc & 1;
  const wptr = wdesc & ~3;
  if (reg[Reg.Front + priority] === NOT_PROCESS) setFront(cpu, priority, wptr);
  else {
    cpu.memory.storeWord(reg[Reg.Back + priority] + cpu.model.slots.link, wptr);
    if (priority === HIGH) requestInterrupt(cpu);
  }
  reg[Reg.Back + priority] = wptr;
}

/** Puts a list of processes at the front of a run queue. */
export function scheduleFirst(cpu: Cpu, priority: number, front: number, back: number): void {
  const { reg } = cpu;
  if (front === NOT_PROCESS) return;
  if (reg[Reg.Front + priority] === NOT_PROCESS) reg[Reg.Back + priority] = back;
  else cpu.memory.storeWord(back + cpu.model.slots.link, reg[Reg.Front + priority]);
  setFront(cpu, priority, front);
}

export function setFront(cpu: Cpu, priority: number, front: number): void {
  if (priority === LOW) renewSliceIfAlone(cpu);
  else if (front !== NOT_PROCESS) requestInterrupt(cpu);
  cpu.reg[Reg.Front + priority] = front;
}

function requestInterrupt(cpu: Cpu): void {
  if (cpu.priority === HIGH) return;
  cpu.reg[Reg.InterruptRequested] = 1;
  cpu.requestExit();
}

export function enableInterrupts(cpu: Cpu): void {
  cpu.reg[Reg.InterruptsDisabled] = 0;
  if (cpu.reg[Reg.InterruptRequested]) cpu.requestExit();
}

/** Saves what a process needs in order to go on later. */
export function suspend(cpu: Cpu): void {
  const { memory, wptr, model } = cpu;
  memory.storeWord(wptr + model.slots.iptr, cpu.iptr);
  if (!model.isT9000) return;
  memory.storeWord(wptr + TRAP_HANDLER_SLOT, cpu.reg[Reg.Th]);
  saveStatus(cpu);
}

export function deschedule(cpu: Cpu): void {
  cpu.delay(0, DESCHEDULE_CYCLES);
  suspend(cpu);
  dispatch(cpu);
}

/** Gives the processor to the next process, or leaves it idle. */
export function dispatch(cpu: Cpu): void {
  const { reg } = cpu;
  const isInterrupting = reg[Reg.InterruptRequested] !== 0 && !cpu.isIdle;
  cpu.drainJournal();
  cpu.switched = true;
  reg[Reg.InterruptsDisabled] = reg[Reg.InterruptRequested] = 0;
  if (reg[Reg.Stopping]) return halt(cpu, { kind: "stopped" });
  for (let length = 0; ; length++) {
    if (reg[Reg.Front + HIGH] !== NOT_PROCESS) {
      if (cpu.priority === LOW) saveIdle(cpu, isInterrupting);
      reg[Reg.Priority] = HIGH;
    } else if (cpu.priority === HIGH) {
      reg[Reg.Priority] = LOW;
      if (restoreInterrupted(cpu)) return;
    }
    if (reg[Reg.Front + cpu.priority] === NOT_PROCESS) {
      cpu.wptr = NOT_PROCESS;
      cpu.hasRun = false;
      return cpu.requestExit();
    }
    if (runFront(cpu)) return;
    checkQueueLength(cpu, length);
  }
}

/** Takes the first process of the current priority. Returns false if it must wait for its handler. */
function runFront(cpu: Cpu): boolean {
  const { reg, memory, model, priority } = cpu;
  const front = reg[Reg.Front + priority];
  const wptr = front & ~3;
  const last = front === reg[Reg.Back + priority];
  reg[Reg.Front + priority] = last ? NOT_PROCESS : memory.loadWord(wptr + model.slots.link);
  cpu.wptr = wptr;
  cpu.iptr = memory.loadWord(wptr + model.slots.iptr);
  if (priority === LOW) startSlice(cpu);
  if (!model.isT9000) return true;

  if (!selectHandler(cpu, memory.loadWord(wptr + TRAP_HANDLER_SLOT))) {
    awaitHandler(cpu, reg[Reg.Th], wptr);
    return false;
  }
  // The instruction that descheduled the process has now ended, so its debugging trap is due.
  const trap = debugTrap(cpu, undefined);
  if (trap) requestTrap(cpu, trap);
  return true;
}

/** Called between instructions: wakes an idle processor, or takes an interrupt. */
export function serveScheduler(cpu: Cpu): void {
  const { reg } = cpu;
  if (cpu.isIdle) {
    // To look for nothing would drain the journal, and so make timing depend on how often it looks.
    if (hasQueuedProcess(cpu) || reg[Reg.Stopping] || cpu.priority === HIGH) dispatch(cpu);
    return;
  }
  if (!reg[Reg.InterruptRequested] || reg[Reg.InterruptsDisabled] || reg[Reg.Stopping]) return;
  reg[Reg.InterruptRequested] = 0;
  if (reg[Reg.Front + HIGH] === NOT_PROCESS) return;
  saveInterrupted(cpu);
  reg[Reg.Priority] = HIGH;
  cpu.delay(INTERRUPT_CYCLES, PREEMPT_CYCLES);
  dispatch(cpu);
}

export function timeslicingPoint(cpu: Cpu): void {
  if (cpu.cycles >= yieldCycle(cpu)) timeslice(cpu);
}

/** Sends the running process to the back of its queue, or a P-process to its supervisor. */
export function timeslice(cpu: Cpu): void {
  if (cpu.isProtected) return trapAfter(cpu, TrapReason.Timeslice);
  cpu.delay(TIMESLICE_CYCLES, PREEMPT_CYCLES);
  suspend(cpu);
  schedule(cpu, cpu.wdesc);
  dispatch(cpu);
}

/** Gives an idle processor its first process. */
export function startProcess(cpu: Cpu, wdesc: number, iptr: number): void {
  cpu.reg[Reg.Priority] = wdesc & 1;
  cpu.wptr = wdesc & ~3;
  cpu.iptr = iptr | 0;
  cpu.switched = true;
  startSlice(cpu);
}
