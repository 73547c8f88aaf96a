/** Breakpoints, watchpoints and catchpoints, which share one series of numbers. */

import { InputError } from "../base/input-error.js";
import { runningSpace } from "../machine/inspect.js";
import type { DebuggedChip } from "./chip.js";
import { parseExpression, type Expression } from "./expression.js";
import { isSameProcess, type StackFrame } from "./inspect/backtrace.js";
import type { Cause, Hit, StopCondition } from "./target/target.js";

/** What a breakpoint looks for on one chip. */
export interface Site {
  readonly chip: DebuggedChip;
  readonly cause: Cause;
}

export interface BreakpointRequest {
  readonly kind: "Breakpoint" | "Watchpoint" | "Catchpoint";
  /** For a person. */
  readonly what: string;
  readonly sites: readonly Site[];
  /** The outermost frame of the only process that is to stop. */
  readonly process?: StackFrame;
  readonly isTemporary?: boolean;
}

export class UserBreakpoint {
  isEnabled = true;
  hits = 0;
  condition = "";
  /** Why the condition could not be worked out, at the last hit. That counts as true. */
  conditionError: string | undefined;
  readonly stops: readonly StopCondition[];
  private tests = new Map<DebuggedChip, Expression>();

  constructor(
    readonly number: number,
    readonly request: BreakpointRequest,
  ) {
    this.stops = request.sites.map(({ chip, cause }) => ({
      ...cause,
      node: chip.index,
      when: (hit) => this.counts(chip, hit),
    }));
  }

  get title(): string {
    return `${this.request.kind} ${this.number}`;
  }

  /** A bad condition leaves the old one in place. */
  setCondition(text: string): void {
    const chips = text === "" ? [] : this.request.sites.map(({ chip }) => chip);
    this.tests = new Map(chips.map((chip) => [chip, parseExpression(text, chip.symbols)]));
    this.condition = text;
  }

  private counts(chip: DebuggedChip, { by }: Hit): boolean {
    const { process } = this.request;
    const test = this.tests.get(chip);
    if (!process && !test) return true;
    const space = runningSpace(chip.machine);
    const now = by && { iptr: by.address, wptr: by.wdesc & ~3 };
    if (process && !(now && isSameProcess(space, process, now))) return false;
    try {
      return test?.evaluate({ space }) !== 0;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.conditionError = error.message;
      return true;
    }
  }
}

export class Breakpoints {
  all: UserBreakpoint[] = [];
  private made = 0;

  get stops(): StopCondition[] {
    return this.all.filter(({ isEnabled }) => isEnabled).flatMap(({ stops }) => stops);
  }

  add(request: BreakpointRequest, condition = ""): UserBreakpoint {
    const breakpoint = new UserBreakpoint(this.made + 1, request);
    breakpoint.setCondition(condition);
    this.made++;
    this.all.push(breakpoint);
    return breakpoint;
  }

  remove(unwanted: readonly UserBreakpoint[]): void {
    this.all = this.all.filter((breakpoint) => !unwanted.includes(breakpoint));
  }

  numbered(text: string): UserBreakpoint {
    const found = this.all.find(({ number }) => String(number) === text);
    if (found) return found;
    throw new InputError(`There is no breakpoint "${text}". "info breakpoints" lists them.`);
  }

  ownerOf(stop: StopCondition): UserBreakpoint | undefined {
    return this.all.find(({ stops }) => stops.includes(stop));
  }

  /** The addresses on a chip at which a breakpoint is set. */
  addressesOn(chip: DebuggedChip): Map<number, UserBreakpoint> {
    const addresses = new Map<number, UserBreakpoint>();
    for (const breakpoint of this.all) {
      for (const stop of breakpoint.stops) {
        if (stop.node === chip.index && stop.kind === "address")
          addresses.set(stop.address, breakpoint);
      }
    }
    return addresses;
  }
}
