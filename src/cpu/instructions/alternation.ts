/** ALT (table 6.24), with timer guards (table 6.18). */

import {
  ENABLING,
  NONE_SELECTED,
  NOT_PROCESS,
  READY,
  TIME_NOT_SET,
  TIME_SET,
  WAITING,
} from "../../chip/words.js";
import { channelWord, usableKind } from "../channels.js";
import type { Cpu, Family } from "../cpu.js";
import type { Slots } from "../models.js";
import { deschedule } from "../scheduler.js";
import { isAfter, leaveTimerQueue, readClock, waitUntilAfter } from "../timers.js";
import { externalChannel } from "../virtual-channels.js";

/** What a classic chip takes beyond the time in the table. */
export const ENBC_READY_CYCLES = 2;
export const ALTWT_WAIT_CYCLES = 12;
const TALTWT_WAIT_CYCLES = 33;

function get(cpu: Cpu, slot: keyof Slots): number {
  return cpu.memory.loadWord(cpu.wptr + cpu.model.slots[slot]);
}

function set(cpu: Cpu, slot: keyof Slots, value: number): void {
  cpu.memory.storeWord(cpu.wptr + cpu.model.slots[slot], value);
}

export function markReady(cpu: Cpu): void {
  set(cpu, "pointer", READY);
}

/** Ends a disabling instruction. The first ready guard leaves its offset, from Areg, in pw.Temp. */
export function select(cpu: Cpu, ready: boolean): void {
  const chosen = ready && cpu.loadWord(cpu.wptr) === NONE_SELECTED;
  if (chosen) cpu.storeWord(cpu.wptr, cpu.areg);
  cpu.areg = chosen ? 1 : 0;
}

function enableChannel(cpu: Cpu, channel: number): boolean {
  const kind = usableKind(cpu, channel, "in");
  const external = kind !== "internal";
  const waiting = external ? NOT_PROCESS : cpu.memory.loadWord(channel);
  if (waiting !== NOT_PROCESS) return waiting !== cpu.wdesc;
  if (external && externalChannel(cpu, channel, kind).enable()) return true;
  cpu.memory.storeWord(channelWord(cpu, channel), cpu.wdesc);
  return false;
}

function disableChannel(cpu: Cpu, channel: number): boolean {
  const kind = usableKind(cpu, channel, "in");
  const word = channelWord(cpu, channel);
  const waiting = cpu.memory.loadWord(word);
  if (waiting === cpu.wdesc) cpu.memory.storeWord(word, NOT_PROCESS);
  if (kind !== "internal") return externalChannel(cpu, channel, kind).disable();
  return waiting !== NOT_PROCESS && waiting !== cpu.wdesc;
}

function wait(cpu: Cpu): void {
  set(cpu, "pointer", WAITING);
  deschedule(cpu);
}

function taltwt(cpu: Cpu): void {
  cpu.storeWord(cpu.wptr, NONE_SELECTED);
  const now = readClock(cpu);
  const timed = get(cpu, "tlink") === TIME_SET;
  if (get(cpu, "pointer") === READY || (timed && isAfter(now, get(cpu, "time")))) {
    markReady(cpu);
    return set(cpu, "time", now);
  }
  cpu.delay(TALTWT_WAIT_CYCLES);
  if (timed) waitUntilAfter(cpu, get(cpu, "time"));
  else wait(cpu);
}

function hasExpired(cpu: Cpu, time: number): boolean {
  const tlink = get(cpu, "tlink");
  if (tlink === TIME_SET) return isAfter(get(cpu, "time"), time);
  if (tlink !== TIME_NOT_SET) {
    // A channel woke the process, so it is still on the timer queue.
    leaveTimerQueue(cpu);
    set(cpu, "tlink", TIME_NOT_SET);
  }
  return false;
}

export const ALTERNATION = {
  alt: (cpu) => set(cpu, "pointer", ENABLING),
  talt(cpu) {
    set(cpu, "pointer", ENABLING);
    set(cpu, "tlink", TIME_NOT_SET);
  },

  enbs(cpu) {
    if (cpu.areg !== 0) markReady(cpu);
  },
  enbc(cpu) {
    if (cpu.areg !== 0 && enableChannel(cpu, cpu.breg)) {
      markReady(cpu);
      cpu.delay(ENBC_READY_CYCLES);
    }
    cpu.breg = cpu.creg;
  },
  enbt(cpu) {
    const time = cpu.breg;
    if (cpu.areg !== 0 && (get(cpu, "tlink") !== TIME_SET || isAfter(get(cpu, "time"), time))) {
      set(cpu, "tlink", TIME_SET);
      set(cpu, "time", time);
    }
    cpu.breg = cpu.creg;
  },

  altwt(cpu) {
    cpu.storeWord(cpu.wptr, NONE_SELECTED);
    if (get(cpu, "pointer") === READY) return;
    cpu.delay(ALTWT_WAIT_CYCLES);
    wait(cpu);
  },
  taltwt,

  diss(cpu) {
    select(cpu, cpu.breg !== 0);
    cpu.breg = cpu.creg;
  },
  disc: (cpu) => select(cpu, cpu.breg !== 0 && disableChannel(cpu, cpu.creg)),
  dist: (cpu) => select(cpu, cpu.breg !== 0 && hasExpired(cpu, cpu.creg)),
  altend(cpu) {
    cpu.iptr = (cpu.iptr + cpu.loadWord(cpu.wptr)) | 0;
  },
} satisfies Family;
