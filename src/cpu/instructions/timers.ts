/** Timer instructions (table 6.18), apart from those of ALT. */

import { HIGH, LOW } from "../../chip/words.js";
import type { Cpu, Family, Handler } from "../cpu.js";
import { isAfter, readClock, setTimerHead, timerHead, waitUntilAfter } from "../timers.js";

/** What a classic chip takes, beyond the time in the table, to join the queue. */
const TIN_WAIT_CYCLES = 26;

/** After reset a classic chip's queue heads are rubbish, so only a queue in use is looked at. */
function rearm(cpu: Cpu, priority: number): void {
  if (cpu.clocks.awaited[priority]) setTimerHead(cpu, priority, timerHead(cpu, priority));
}

function disableTimer(priority: number): Handler {
  return ({ clocks }) => {
    clocks.disabled |= 1 << priority;
    clocks.alarms[priority] = Infinity;
  };
}

function enableTimer(priority: number): Handler {
  return (cpu) => {
    cpu.clocks.disabled &= ~(1 << priority);
    rearm(cpu, priority);
  };
}

export const TIMERS = {
  ldtimer: (cpu) => cpu.push(readClock(cpu)),
  sttimer(cpu) {
    cpu.drainJournal();
    cpu.clocks.start(cpu.pop(), cpu.cycles);
    rearm(cpu, HIGH);
    rearm(cpu, LOW);
  },
  tin(cpu) {
    if (isAfter(readClock(cpu), cpu.areg)) return;
    cpu.delay(TIN_WAIT_CYCLES);
    waitUntilAfter(cpu, cpu.areg);
  },
  swaptimer(cpu) {
    const priority = cpu.areg & 1;
    cpu.areg = timerHead(cpu, priority);
    setTimerHead(cpu, priority, cpu.breg);
  },
  timerdisableh: disableTimer(HIGH),
  timerdisablel: disableTimer(LOW),
  timerenableh: enableTimer(HIGH),
  timerenablel: enableTimer(LOW),
} satisfies Family;
