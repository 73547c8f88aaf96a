/** Counting semaphores (§3.8, table 6.23). Areg is the address of one. */

import { NOT_PROCESS } from "../../chip/words.js";
import type { Cpu, Family } from "../cpu.js";
import { overflow } from "../errors.js";
import { deschedule, schedule } from "../scheduler.js";

/** Byte offsets. The queue holds process descriptors, since both priorities may wait on it. */
export enum Semaphore {
  Count = 0,
  Front = 4,
  Back = 8,
}

function linkSlot(cpu: Cpu, wdesc: number): number {
  return (wdesc & ~3) + cpu.model.slots.link;
}

/** A guess: the count overflows as a signed number. */
function setCount(cpu: Cpu, exact: number): void {
  cpu.storeWord(cpu.areg + Semaphore.Count, exact | 0);
  if (exact !== (exact | 0)) overflow(cpu);
}

function wait(cpu: Cpu): void {
  const { areg: semaphore, wdesc } = cpu;
  const count = cpu.loadWord(semaphore + Semaphore.Count);
  if (count !== 0) return setCount(cpu, count - 1);
  const tail =
    cpu.loadWord(semaphore + Semaphore.Front) === NOT_PROCESS
      ? semaphore + Semaphore.Front
      : linkSlot(cpu, cpu.loadWord(semaphore + Semaphore.Back));
  cpu.storeWord(tail, wdesc);
  cpu.storeWord(semaphore + Semaphore.Back, wdesc);
  deschedule(cpu);
}

function signal(cpu: Cpu): void {
  const semaphore = cpu.areg;
  const front = cpu.loadWord(semaphore + Semaphore.Front);
  if (front === NOT_PROCESS) return setCount(cpu, cpu.loadWord(semaphore + Semaphore.Count) + 1);
  const isLast = front === cpu.loadWord(semaphore + Semaphore.Back);
  const next = isLast ? NOT_PROCESS : cpu.loadWord(linkSlot(cpu, front));
  cpu.storeWord(semaphore + Semaphore.Front, next);
  schedule(cpu, front);
}

export const SEMAPHORES = { wait, signal } satisfies Family;
