/** Starting and stopping processes, and the run queues (tables 6.25 and 6.26). */

import { Reg } from "../../chip/registers.js";
import { Status } from "../../chip/status.js";
import { HIGH, LOW } from "../../chip/words.js";
import type { Cpu, Family, Handler } from "../cpu.js";
import { TRAP_HANDLER_SLOT } from "../models.js";
import {
  deschedule,
  dispatch,
  schedule,
  scheduleFirst,
  setFront,
  timeslice,
} from "../scheduler.js";
import { renewSliceIfAlone } from "../timeslices.js";
import { saveStatus } from "../trap-handler.js";

function startp(cpu: Cpu): void {
  const wptr = cpu.areg & ~3;
  cpu.checkAligned(cpu.areg);
  cpu.memory.storeWord(wptr + cpu.model.slots.iptr, cpu.iptr + cpu.breg);
  if (cpu.model.isT9000) cpu.memory.storeWord(wptr + TRAP_HANDLER_SLOT, cpu.reg[Reg.Th]);
  schedule(cpu, wptr | cpu.priority);
}

/** Areg points to the successor's Iptr and the count of processes still running. */
function endp(cpu: Cpu): void {
  const count = cpu.loadWord(cpu.areg + 4);
  if (count === 1) {
    cpu.iptr = cpu.loadWord(cpu.areg);
    cpu.wptr = cpu.areg & ~3;
    return;
  }
  cpu.storeWord(cpu.areg + 4, (count - 1) | 0);
  saveStatus(cpu);
  dispatch(cpu);
}

function storeQueueRegister(register: number): Handler {
  return (cpu) => {
    renewSliceIfAlone(cpu);
    cpu.reg[register] = cpu.pop();
  };
}

function saveQueue(priority: number): Handler {
  return (cpu) => {
    const address = cpu.pop();
    cpu.storeWord(address, cpu.reg[Reg.Front + priority]);
    cpu.storeWord(address + 4, cpu.reg[Reg.Back + priority]);
  };
}

export const PROCESSES = {
  startp,
  endp,
  runp: (cpu) => schedule(cpu, cpu.areg),
  stopp: deschedule,
  ldpri: (cpu) => cpu.push(cpu.priority),

  sthf: storeQueueRegister(Reg.Front + HIGH),
  stlf: storeQueueRegister(Reg.Front + LOW),
  sthb: storeQueueRegister(Reg.Back + HIGH),
  stlb: storeQueueRegister(Reg.Back + LOW),
  saveh: saveQueue(HIGH),
  savel: saveQueue(LOW),

  swapqueue(cpu) {
    const { reg, breg: front, creg: back } = cpu;
    const priority = cpu.areg & 1;
    cpu.areg = reg[Reg.Front + priority];
    cpu.breg = reg[Reg.Back + priority];
    setFront(cpu, priority, front);
    reg[Reg.Back + priority] = back;
  },
  insertqueue: (cpu) => scheduleFirst(cpu, cpu.areg & 1, cpu.breg, cpu.creg),
  timeslice,
  settimeslice(cpu) {
    const status = cpu.reg[Reg.Status];
    const forbid = cpu.areg === 0 ? Status.TimesliceDisabled : 0;
    cpu.reg[Reg.Status] = (status & ~Status.TimesliceDisabled) | forbid;
    cpu.areg = status & Status.TimesliceDisabled ? 0 : 1;
  },
} satisfies Family;
