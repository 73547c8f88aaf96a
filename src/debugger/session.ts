/** The state of a debugging session: the target, what is being looked at, and the breakpoints. */

import { InputError } from "../base/input-error.js";
import { range } from "../base/lists.js";
import type { Platform } from "../base/platform.js";
import { AddressSpace } from "../machine/inspect.js";
import { Breakpoints } from "./breakpoints.js";
import { chipsOf, type DebuggedChip } from "./chip.js";

import { parseExpression, type Scope } from "./expression.js";
import { backtrace, callBefore, type StackFrame } from "./inspect/backtrace.js";
import { currentProcess, type Process } from "./inspect/processes.js";
import { REGISTERS } from "./inspect/registers.js";
import type { Line } from "./line.js";
import { SourceCache } from "./sources.js";
import type { DebugTarget } from "./target/debug-target.js";

/** How many words above Wptr are compared, to show which have changed. */
const WATCHED_WORDS = 64;

/** A chip as it was before the last motion. */
export interface Before {
  readonly chip?: DebuggedChip;
  readonly registers: ReadonlyMap<string, number>;
  /** By address. */
  readonly words: ReadonlyMap<number, number>;
}

/** A place in the call stack of the chosen process. */
export interface Focus extends StackFrame {
  /** The instruction to show. */
  readonly place: number;
}

export class DebugSession {
  readonly chips: readonly DebuggedChip[];
  readonly breakpoints = new Breakpoints();
  readonly sources: SourceCache;
  chip: DebuggedChip;
  /** How many calls out from the innermost. */
  depth = 0;
  before: Before = { registers: new Map(), words: new Map() };
  /** Where `x` last looked, and where it would go on. */
  examined: { readonly start: number; readonly end: number } | undefined;
  /** Where commands print. */
  print: (...lines: Line[]) => void = () => {};
  isMoving = false;
  /** It is in a `continue`, which no choice of node affects. */
  isRunningFree = false;
  isInterrupted = false;
  isOver = false;
  private chosen: Process | undefined;

  constructor(
    readonly target: DebugTarget,
    readonly platform: Pick<Platform, "files" | "clock">,
  ) {
    this.chips = chipsOf(platform.files, target.system);
    this.sources = new SourceCache(platform.files);
    const host = this.chips.find(({ farEnds }) => [...farEnds.values()].includes("host"));
    this.chip = host ?? this.chips[0];
  }

  get isNetwork(): boolean {
    return this.chips.length > 1;
  }

  /** The one that was chosen, or else the one that is running, or else any. */
  get process(): Process | undefined {
    const { chip, chosen } = this;
    const asItIsNow = chosen && chip.processes[chip.indexOf(chosen)];
    return asItIsNow ?? currentProcess(chip.machine) ?? chip.processes.at(0);
  }

  get focus(): Focus | undefined {
    const { process, depth } = this;
    if (!process || depth === 0) return process;
    const frame = backtrace(process.space, process, depth + 1)[depth];
    return frame && { ...frame, place: callBefore(process.space, frame.iptr) };
  }

  /** The node's program has source, but the node has yet to reach it or has left it. */
  get isInLoader(): boolean {
    const { chip, process } = this;
    return !(process && chip.symbols.lineAt(process.place)) && chip.symbols.files.length > 0;
  }

  get scope(): Scope {
    const { process, depth } = this;
    const isCurrent = process?.state === "running" || process?.state === "halted";
    const space = process?.space ?? new AddressSpace(this.chip.machine);
    return { space, frame: isCurrent && depth === 0 ? undefined : this.focus };
  }

  needProcess(): Process {
    const { process, chip } = this;
    if (process) return process;
    throw new InputError(`${chip.name} has no process that can be found. Try "stepi".`);
  }

  choose(chip: DebuggedChip, process?: Process): void {
    this.chip = chip;
    this.chosen = process;
    this.depth = 0;
  }

  evaluate(text: string): number {
    return parseExpression(text, this.chip.symbols).evaluate(this.scope);
  }

  sample(): Before {
    const { chip, scope, focus } = this;
    const { cpu } = chip.machine;
    const slots = range(WATCHED_WORDS).map((word) => (focus?.wptr ?? NaN) + 4 * word);
    return {
      chip,
      registers: new Map([...REGISTERS].map(([name, { read }]) => [name, read(cpu)])),
      words: new Map(slots.map((address) => [address, scope.space.read(address)])),
    };
  }

  /** Everything that sets the target going goes through here. */
  async move<Result>(motion: () => Promise<Result>): Promise<Result> {
    this.isMoving = true;
    this.isInterrupted = false;
    try {
      return await motion();
    } finally {
      this.isMoving = this.isRunningFree = false;
      this.forget();
    }
  }

  /** To be called after a change. */
  forget(): void {
    for (const chip of this.chips) chip.forget();
  }

  end(): void {
    this.isOver = true;
    this.interrupt();
  }

  interrupt(): void {
    this.isInterrupted = true;
    this.target.interrupt();
  }
}
