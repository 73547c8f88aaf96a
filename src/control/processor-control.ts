/** How the control unit starts and halts the processor, and keeps its state for a post-mortem. */

import { Reg } from "../chip/registers.js";
import { HIGH, LOW, NOT_PROCESS } from "../chip/words.js";
import type { Cpu } from "../cpu/cpu.js";
import { ErrorType } from "../cpu/errors.js";
import { startProcess } from "../cpu/scheduler.js";

/** Guesses: what the Reason register holds when no trap was the cause. */
export enum HaltReason {
  Stopped = 16,
  Halted = 17,
  ExternalMemoryError = 18,
}

/** The words that a boot program finds at its Wptr (§8.5.4). */
const PREVIOUS_WORDS = 7;

export class ProcessorControl {
  readonly previous = new Int32Array(PREVIOUS_WORDS);

  constructor(private readonly cpu: Cpu) {
    this.forget();
  }

  forget(): void {
    this.previous.fill(0);
    this.previous[0] = this.previous[3] = NOT_PROCESS;
  }

  /** Notes where the processor is, and why it goes no further. */
  record(reason: number, type = ErrorType.None): void {
    const { reg, halt, iptr } = this.cpu;
    const wdesc = halt?.wdesc ?? this.cpu.wdesc;
    const process = (wdesc & ~3) === NOT_PROCESS ? NOT_PROCESS : wdesc;
    const eptr = halt?.eptr ?? reg[Reg.Eptr];
    this.previous.set([process, iptr, reg[Reg.Status], reg[Reg.Th], reason, type, eptr]);
    this.cpu.configuration.set("Reason", reason);
  }

  /** Starts a high-priority process with the null trap handler (§10.6.1). */
  start(wptr: number, iptr: number): void {
    const { cpu } = this;
    const { configuration } = cpu;
    this.previous.forEach((word, index) => cpu.memory.storeWord(wptr + 4 * index, word));
    configuration.set("InitialWptr", wptr);
    configuration.set("InitialIptr", iptr);
    startProcess(cpu, (wptr & ~3) | HIGH, iptr);
  }

  /** Ends execution at the next descheduling or timeslicing point. */
  stop(): void {
    this.cpu.reg[Reg.Stopping] = 1;
    this.cpu.requestExit();
  }

  /**
   * Reset 3. A debugger is to find the queues and the shadow registers (§8.5.4), so they are kept.
   * A guess: the clocks stand still until `sttimer`, so that the timer queues do too.
   */
  halt(): void {
    const { cpu } = this;
    const { reg, clocks } = cpu;
    const before = reg.slice();
    cpu.reset();
    clocks.reset();
    reg.set(before.subarray(Reg.Shadow), Reg.Shadow);
    for (const priority of [HIGH, LOW]) {
      for (const queue of [Reg.Front, Reg.Back, Reg.TimerHead]) {
        reg[queue + priority] = before[queue + priority];
      }
      clocks.awaited[priority] = reg[Reg.TimerHead + priority] !== NOT_PROCESS;
    }
  }
}
