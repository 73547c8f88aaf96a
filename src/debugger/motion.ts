/** Steps that follow one process, made of the target's motions. Each stops early at a breakpoint. */

import { InputError } from "../base/input-error.js";
import { setting } from "../base/setting.js";
import type { Cpu } from "../cpu/cpu.js";
import type { Groupable } from "../cpu/grouper/grouper.js";
import { runningSpace } from "../machine/inspect.js";
import { backtrace, CALL_BYTES, callBefore, type StackFrame } from "./inspect/backtrace.js";
import { listCode } from "./inspect/listing.js";
import { currentProcess } from "./inspect/processes.js";
import type { Cause, TargetPause, TimeDirection } from "./target/target.js";
import type { DebugSession } from "./session.js";
import { ARRIVED, INTERRUPTED } from "./target/target.js";

const LONGEST_GROUP = 8;
const STEPS_PER_YIELD = 16;

export class Motion {
  constructor(
    private readonly session: DebugSession,
    readonly direction: TimeDirection,
  ) {}

  private get cpu(): Cpu {
    return this.session.chip.machine.cpu;
  }

  private get isForward(): boolean {
    return this.direction === "forward";
  }

  run(): Promise<TargetPause> {
    const { target, breakpoints } = this.session;
    this.session.isRunningFree = true;
    return target.run(this.direction, breakpoints.stops);
  }

  /** Of whichever processes run. */
  async instructions(count: number): Promise<TargetPause> {
    const { target, chip, breakpoints } = this.session;
    const steps = this.isForward ? count : -count;
    return this.settle(await target.step(chip.index, steps, breakpoints.stops));
  }

  group(): Promise<TargetPause> {
    const { machine } = this.session.chip;
    if (!machine.model.isPipelined) {
      throw new InputError(
        `Only a T9000 has groups. Use "stepi", or start with ${setting("timedAs", "t9000")}.`,
      );
    }
    const rows = { before: 0, count: LONGEST_GROUP };
    const listed = listCode(runningSpace(machine), this.cpu.iptr, rows);
    const count = currentProcess(machine) ? listed.findIndex(({ endsGroup }) => endsGroup) + 1 : 1;
    return this.instructions(Math.max(count, 1));
  }

  /** One instruction of the chosen process, however long it has to wait for it. */
  async process(): Promise<TargetPause> {
    const { state, wptr, place, iptr } = this.session.needProcess();
    const isCurrent = state === "running" || state === "halted";
    if (this.isForward) return isCurrent ? this.stepRunning() : this.reach({ iptr, wptr });
    if (state === "waiting" || state === "halted") return this.reach({ iptr: place, wptr });
    return this.runTo([{ kind: "instruction" }], () => this.wptrAfter() === wptr);
  }

  /** The same, but a call and all that it leads to count as one. */
  async over(): Promise<TargetPause> {
    const { cpu, session } = this;
    const here = this.instruction;
    const isAtCall = here?.operation?.mnemonic === "call";
    if (this.isForward && isAtCall && session.process?.state === "running") {
      return this.reach({ iptr: here.next, wptr: cpu.wptr });
    }
    const pause = await this.process();
    if (this.isForward || pause.reason !== "arrived") return pause;
    return this.instruction?.operation?.mnemonic === "ret" ? this.out() : pause;
  }

  /** To the start of a source line, or by one instruction in a program that has no source. */
  async line(step: () => Promise<TargetPause>): Promise<TargetPause> {
    const { symbols, machine } = this.session.chip;
    if (this.isForward && this.session.isInLoader) {
      return this.runTo([{ kind: "instruction" }], () => !!symbols.lineAt(this.cpu.iptr));
    }
    const isMidLine = () => {
      const [before, here] = [-1, 0].map((offset) => symbols.lineAt(this.cpu.iptr + offset));
      return here !== undefined && before?.line === here.line && before.file === here.file;
    };
    return this.repeat(step, () => currentProcess(machine) !== undefined && isMidLine());
  }

  /** To just after the call of the chosen frame, or backward to the call itself. */
  out(): Promise<TargetPause> {
    const { session } = this;
    const process = session.needProcess();
    const caller = backtrace(process.space, process, session.depth + 2).at(session.depth + 1);
    if (!caller) throw new InputError("This is the outermost frame: no caller can be found.");
    const iptr = this.isForward ? caller.iptr : callBefore(process.space, caller.iptr);
    return this.reach({ iptr, wptr: caller.wptr });
  }

  async repeat(step: () => Promise<TargetPause>, goesOn: () => boolean): Promise<TargetPause> {
    for (let turn = 1; ; turn++) {
      const pause = await step();
      if (pause.reason !== "arrived" || !goesOn()) return pause;
      // Keys and signals must get in, however quickly the target answers.
      if (turn % STEPS_PER_YIELD === 0) await this.session.platform.clock.yieldToEventLoop();
      if (this.session.isInterrupted) return INTERRUPTED;
    }
  }

  /** Runs until the chosen chip meets one of some causes. */
  async runTo(causes: readonly Cause[], when?: () => boolean): Promise<TargetPause> {
    const { target, chip, breakpoints } = this.session;
    const goals = causes.map((cause) => ({ ...cause, node: chip.index, when }));
    const pause = await target.run(this.direction, [...breakpoints.stops, ...goals]);
    const isGoal =
      pause.reason === "hit" && !pause.hits.some(({ stop }) => breakpoints.ownerOf(stop));
    return this.settle(isGoal ? ARRIVED : pause);
  }

  private reach({ iptr, wptr }: StackFrame): Promise<TargetPause> {
    return this.runTo([{ kind: "address", address: iptr }], () => this.cpu.wptr === wptr);
  }

  private async stepRunning(): Promise<TargetPause> {
    const { cpu, session } = this;
    const wptr = this.wptrAfter();
    const pause = await this.instructions(1);
    if (pause.reason !== "arrived" || cpu.wptr === wptr) return pause;
    const left = session.chip.processes.find((process) => process.wptr === wptr);
    return left ? this.reach(left) : pause;
  }

  private get instruction(): Groupable | undefined {
    return runningSpace(this.session.chip.machine).instructionAt(this.cpu.iptr);
  }

  /** The running process's Wptr, once it has run its next instruction. */
  private wptrAfter(): number {
    const { wptr, areg } = this.cpu;
    const { operation, operand = 0 } = this.instruction ?? {};
    const name = operation?.mnemonic;
    if (name === "gajw" || name === "endp") return areg;
    if (name === "call") return (wptr - CALL_BYTES) | 0;
    if (name === "ret") return (wptr + CALL_BYTES) | 0;
    return name === "ajw" ? (wptr + 4 * operand) | 0 : wptr;
  }

  private settle(pause: TargetPause): TargetPause {
    const { session } = this;
    session.forget();
    session.choose(session.chip);
    return pause;
  }
}
