import type { Machine, StopReason } from "../machine/machine.js";

/** The host's end of the link that it serves. */
export interface HostLink {
  send(bytes: Uint8Array): void;
  /** What the guest has output since the last call. */
  take(): Uint8Array;
  /** Bytes sent that the guest has not yet input. */
  readonly unread: number;
  /** Whether the guest has read all that was sent, and waits for more. */
  readonly guestIsInputting: boolean;
}

/** A system as a server sees it. Its time is in cycles of the chip nearest the host. */
export interface Guest {
  readonly rootMachine: Machine;
  readonly link: HostLink;
  readonly cycles: number;
  readonly idleCycles: number;
  readonly seconds: number;
  /** Whether other processors have lately been busy. */
  readonly isWorkingElsewhere: boolean;
  /** Whether nothing can happen until the host sends something. */
  readonly isQuiet: boolean;
  cycleAt(seconds: number): number;
  run(untilCycle: number): StopReason;
  /** Lets time pass, after `run` has said that nothing can happen. */
  idleUntil(cycle: number): void;
}
