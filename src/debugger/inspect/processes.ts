/** Every process of one chip that can be found: on the processor, in a queue, or waiting. */

import { Reg, Shadow } from "../../chip/registers.js";
import { ClassicStatus, Status } from "../../chip/status.js";
import { HIGH, LOW, MOST_NEG, NOT_PROCESS } from "../../chip/words.js";
import { timerHead } from "../../cpu/timers.js";
import { AddressSpace, runningSpace } from "../../machine/inspect.js";
import type { Machine } from "../../machine/machine.js";
import type { StackFrame } from "./backtrace.js";
import { findWaits, type ProcessWait } from "./waits.js";

/** Where a classic chip saves an interrupted process's Wdesc, Iptr and status. */
const SAVED = { wdesc: MOST_NEG + 0x2c, iptr: MOST_NEG + 0x30, status: MOST_NEG + 0x40 };

export interface Process extends StackFrame {
  readonly wdesc: number;
  readonly space: AddressSpace;
  readonly state: "running" | "halted" | "interrupted" | "ready" | "waiting";
  /** The instruction to show for it: the next, or the one in which it waits or has failed. */
  readonly place: number;
  readonly wait?: ProcessWait;
  /** If it is on a timer queue, the ticks of its clock that are left. */
  readonly ticks?: number;
}

/** The process that has the processor. */
export function currentProcess(machine: Machine): Process | undefined {
  const { wptr, iptr, wdesc, halt } = machine.cpu;
  const space = runningSpace(machine);
  if (halt && (halt.wdesc & ~3) !== NOT_PROCESS) {
    const { wdesc, eptr } = halt;
    return { wdesc, wptr: wdesc & ~3, iptr, place: eptr, space, state: "halted" };
  }
  if (machine.cpu.isIdle) return undefined;
  return { wdesc, wptr, iptr, place: iptr, space, state: "running" };
}

function interruptedProcess(physical: AddressSpace): Process[] {
  const { machine } = physical;
  const { reg, priority, model } = machine.cpu;
  const saved = (shadow: Shadow, address: number) =>
    model.isT9000 ? reg[Reg.Shadow + shadow] : physical.read(address);
  const [wdesc, iptr] = [saved(Shadow.Wdesc, SAVED.wdesc), saved(Shadow.Iptr, SAVED.iptr)];
  const status = saved(Shadow.Status, SAVED.status);
  // Any other bit of a classic chip's saved status marks a process that had already descheduled.
  const hasLeft = !model.isT9000 && status & ~(ClassicStatus.Error | ClassicStatus.HaltOnError);
  if (priority !== HIGH || (wdesc & ~3) === NOT_PROCESS || hasLeft) return [];
  const isProtected = model.isT9000 && status & Status.Protected;
  const regions = reg.subarray(Reg.Shadow + Shadow.Region - Reg.Region);
  const space = isProtected ? new AddressSpace(machine, regions) : physical;
  return [{ wdesc, wptr: wdesc & ~3, iptr, place: iptr, space, state: "interrupted" }];
}

function descheduled(space: AddressSpace, wdesc: number, state: "ready" | "waiting"): Process {
  const wptr = wdesc & ~3;
  const iptr = space.read(wptr + space.machine.model.slots.iptr) | 0;
  const before = state === "waiting" ? space.instructionBefore(iptr) : undefined;
  return { wdesc, wptr, iptr, place: before?.address ?? iptr, space, state };
}

/** Those that can run, in the order in which they will. This takes no search of memory. */
export function activeProcesses(machine: Machine): Process[] {
  const { reg, model } = machine.cpu;
  const space = new AddressSpace(machine);
  const ready = (priority: number) =>
    space
      .walk(reg[Reg.Front + priority], model.slots.link, reg[Reg.Back + priority])
      .map((wptr) => descheduled(space, (wptr & ~3) | priority, "ready"));
  const current = currentProcess(machine) ?? [];
  return [current, ready(HIGH), interruptedProcess(space), ready(LOW)].flat();
}

/** The active ones, and then those that wait, in order of address. */
export function listProcesses(machine: Machine): Process[] {
  const { cpu, model } = machine;
  if (machine.boot.isWaiting && cpu.wptr === NOT_PROCESS) return [];
  const space = new AddressSpace(machine);
  const waiting = new Map<number, Process>();
  for (const [wdesc, wait] of findWaits(space)) {
    waiting.set(wdesc & ~3, { ...descheduled(space, wdesc, "waiting"), wait });
  }
  for (const priority of [HIGH, LOW].filter((which) => cpu.clocks.awaited[which])) {
    for (const wptr of space.walk(timerHead(cpu, priority), model.slots.tlink)) {
      const ticks =
        (space.read(wptr + model.slots.time) - cpu.clocks.read(priority, cpu.cycles)) | 0;
      const process = descheduled(space, wptr | priority, "waiting");
      waiting.set(wptr, { ...process, wait: waiting.get(wptr)?.wait, ticks });
    }
  }
  const active = activeProcesses(machine);
  for (const { wptr } of active) waiting.delete(wptr);
  return [...active, ...[...waiting.values()].sort((one, other) => one.wptr - other.wptr)];
}
