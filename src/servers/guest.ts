import type { Machine, StopReason } from "../machine/machine.js";

/** What a session serves: a machine, or a network, timed by the clock of the chip nearest the host. */
export interface Guest extends Pick<
  Machine,
  "cpu" | "cycles" | "idleCycles" | "clockMHz" | "errorFlag" | "idleUntil" | "describeHalt"
> {
  /** Whether other processors have lately been busy. */
  readonly isWorkingElsewhere?: boolean;
  /** While this is set, `run` soon returns "paused". */
  isPausing: boolean;
  run(untilCycle: number): StopReason;
  describeWaits(): string;
}
