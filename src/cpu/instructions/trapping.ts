/** Trap handlers and protected processes (§3.5, §5, table 6.28). `traps.ts` takes the traps. */

import { Reg } from "../../chip/registers.js";
import { FLAGS_AND_ENABLES, Status } from "../../chip/status.js";
import { NOT_PROCESS } from "../../chip/words.js";
import type { Cpu, Family } from "../cpu.js";
import { ErrorType, fault, illegalInstruction, trapAfter, TrapReason } from "../errors.js";
import { TRAP_HANDLER_SLOT } from "../models.js";
import { dispatch, enableInterrupts, scheduleFirst, suspend } from "../scheduler.js";
import { renewSliceIfAlone } from "../timeslices.js";
import { awaitHandler, loadStatus, saveStatus, selectHandler, Thds } from "../trap-handler.js";
import { loadIptrAndStack, Pds } from "../traps.js";

const REGIONS = 4;

function selth(cpu: Cpu): void {
  const { memory, wptr } = cpu;
  const handler = cpu.alignedAddress(cpu.areg);
  saveStatus(cpu);
  if (selectHandler(cpu, handler)) return;
  // Not `suspend`, which would overwrite the control word of a handler that is in use.
  memory.storeWord(wptr + cpu.model.slots.iptr, cpu.iptr);
  memory.storeWord(wptr + TRAP_HANDLER_SLOT, handler);
  awaitHandler(cpu, handler, wptr);
  dispatch(cpu);
}

/** Wptr is the handler's data structure. The trapped process goes on only if Areg is zero. */
function tret(cpu: Cpu): void {
  const { memory, reg, wptr: handler } = cpu;
  if (reg[Reg.Th] !== NOT_PROCESS) fault(cpu, ErrorType.IntegerError);
  const control = memory.loadWord(handler + Thds.Cntl) & ~Status.ThInUse;
  memory.storeWord(handler + Thds.Cntl, control);
  const front = memory.loadWord(handler + Thds.Fptr);
  scheduleFirst(cpu, cpu.priority, front, memory.loadWord(handler + Thds.Bptr));
  memory.storeWord(handler + Thds.Fptr, NOT_PROCESS);
  if (cpu.areg !== 0) return dispatch(cpu);

  reg[Reg.Th] = handler;
  loadStatus(cpu, control, handler + Thds.WatchLower);
  cpu.wptr = memory.loadWord(handler + Thds.SavedWdesc) & ~3;
  loadIptrAndStack(cpu, handler + Thds.SavedIptr);
}

function loadPstate(cpu: Cpu, state: number): void {
  const { memory, reg } = cpu;
  loadStatus(cpu, memory.loadWord(state + Pds.Cntl), state + Pds.WatchLower);
  cpu.wptr = memory.loadWord(state + Pds.Wptr) & ~3;
  loadIptrAndStack(cpu, state + Pds.Iptr);
  reg[Reg.Ereg] = memory.loadWord(state + Pds.Ereg);
  reg[Reg.Xreg] = memory.loadWord(state + Pds.Xreg);
}

/** Areg points to the P-state, and Breg to the region descriptors. */
function goprot(cpu: Cpu): void {
  const { memory, reg } = cpu;
  const state = cpu.alignedAddress(cpu.areg);
  const regions = cpu.alignedAddress(cpu.breg);
  // A guess: the supervisor is put aside as if it were descheduled, which also ends `intdis`.
  suspend(cpu);
  enableInterrupts(cpu);
  renewSliceIfAlone(cpu);
  reg[Reg.Pstate] = state;
  reg[Reg.WdescStub] = cpu.wdesc;
  for (let region = 0; region < REGIONS; region++) {
    reg[Reg.Region + region] = memory.loadWord(regions + 4 * region);
  }
  loadPstate(cpu, state);
  cpu.setStatus(reg[Reg.Status] | Status.Protected);
}

export const TRAPPING = {
  ldth: (cpu) => cpu.push(cpu.reg[Reg.Th]),
  selth,
  tret,
  ldflags: (cpu) => cpu.push(cpu.reg[Reg.Status] & FLAGS_AND_ENABLES),
  stflags(cpu) {
    cpu.setStatus((cpu.reg[Reg.Status] & ~FLAGS_AND_ENABLES) | (cpu.pop() & FLAGS_AND_ENABLES));
  },
  syscall: (cpu) => trapAfter(cpu, TrapReason.Syscall),
  /** A guess: the trap is taken whatever the enable bits say, and other operands are illegal. */
  causeerror(cpu) {
    const type = cpu.areg;
    if (type < ErrorType.PrivInstruction || type > ErrorType.FPInexact) illegalInstruction(cpu);
    else trapAfter(cpu, TrapReason.CauseError, type);
  },
  goprot,
  restart(cpu) {
    const state = cpu.alignedAddress(cpu.areg);
    saveStatus(cpu);
    loadPstate(cpu, state);
  },
} satisfies Family;
