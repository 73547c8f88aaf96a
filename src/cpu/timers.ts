/** The timer queues (§3.6): a list for each priority, sorted by the time in each Time slot. */

import { Reg } from "../chip/registers.js";
import { MOST_NEG, NOT_PROCESS, READY, TIME_SET, WAITING } from "../chip/words.js";
import type { Cpu } from "./cpu.js";
import { checkQueueLength, deschedule, schedule } from "./scheduler.js";

const CLASSIC_TIMER_HEADS = MOST_NEG + 0x24;

export function isAfter(time: number, other: number): boolean {
  return ((time - other) | 0) > 0;
}

/** The clock of the running process. */
export function readClock(cpu: Cpu): number {
  cpu.drainJournal();
  return cpu.clocks.read(cpu.priority, cpu.cycles);
}

export function timerHead(cpu: Cpu, priority: number): number {
  if (cpu.model.isT9000) return cpu.reg[Reg.TimerHead + priority];
  return cpu.memory.loadWord(CLASSIC_TIMER_HEADS + 4 * priority);
}

/** Sets the head of a queue, and the alarm for it. */
export function setTimerHead(cpu: Cpu, priority: number, head: number): void {
  const { clocks, memory, model } = cpu;
  if (model.isT9000) cpu.reg[Reg.TimerHead + priority] = head;
  else memory.storeWord(CLASSIC_TIMER_HEADS + 4 * priority, head);
  clocks.awaited[priority] = head !== NOT_PROCESS;
  if (head === NOT_PROCESS) clocks.alarms[priority] = Infinity;
  else clocks.setAlarm(priority, memory.loadWord(head + model.slots.time), cpu.cycles);
  cpu.requestExitAt(clocks.alarms[priority]);
}

/** Deschedules the running process until the clock is after `time`. */
export function waitUntilAfter(cpu: Cpu, time: number): void {
  const { memory, wptr, priority } = cpu;
  const { slots } = cpu.model;
  const due = (time + 1) | 0;
  let previous = NOT_PROCESS;
  let next = timerHead(cpu, priority);
  for (let length = 0; next !== NOT_PROCESS; length++) {
    if (isAfter(memory.loadWord(next + slots.time), due)) break;
    checkQueueLength(cpu, length);
    previous = next;
    next = memory.loadWord(next + slots.tlink);
  }
  memory.storeWord(wptr + slots.pointer, WAITING);
  memory.storeWord(wptr + slots.time, due);
  memory.storeWord(wptr + slots.tlink, next);
  // Inferred: a process that joins the queue undoes `timerdisableh` or `timerdisablel`.
  const wasDisabled = (cpu.clocks.disabled & (1 << priority)) !== 0;
  cpu.clocks.disabled &= ~(1 << priority);
  link(cpu, previous, wptr);
  if (wasDisabled) setTimerHead(cpu, priority, timerHead(cpu, priority));
  deschedule(cpu);
}

/** Takes the running process off its timer queue, if it is there. */
export function leaveTimerQueue(cpu: Cpu): void {
  const { memory, wptr } = cpu;
  const { tlink } = cpu.model.slots;
  let previous = NOT_PROCESS;
  let next = timerHead(cpu, cpu.priority);
  for (let length = 0; next !== wptr; length++) {
    if (next === NOT_PROCESS) return;
    checkQueueLength(cpu, length);
    previous = next;
    next = memory.loadWord(next + tlink);
  }
  link(cpu, previous, memory.loadWord(wptr + tlink));
}

function link(cpu: Cpu, previous: number, next: number): void {
  if (previous === NOT_PROCESS) setTimerHead(cpu, cpu.priority, next);
  else cpu.memory.storeWord(previous + cpu.model.slots.tlink, next);
}

/** Wakes the processes whose time has come. */
export function serveTimer(cpu: Cpu, priority: number): void {
  const { memory, clocks } = cpu;
  const { slots } = cpu.model;
  const now = clocks.read(priority, cpu.cycles);
  let head = timerHead(cpu, priority);
  for (let length = 0; head !== NOT_PROCESS; length++) {
    if (isAfter(memory.loadWord(head + slots.time), now)) break;
    checkQueueLength(cpu, length);
    const next = memory.loadWord(head + slots.tlink);
    memory.storeWord(head + slots.tlink, TIME_SET);
    // An ALT that a channel has already made ready is on the run queue.
    if (memory.loadWord(head + slots.pointer) !== READY) {
      memory.storeWord(head + slots.pointer, READY);
      schedule(cpu, (head & ~3) | priority);
    }
    head = next;
  }
  setTimerHead(cpu, priority, head);
}
