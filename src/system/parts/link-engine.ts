/** What lies between a processor and its cables: four OS-Links, or a VCP and its DS-Links. */

import type { Stateful } from "../../base/state.js";
import type { Outlet, Signal } from "../../chip/part.js";
import type { LinkFault } from "../../links/ds/link.js";
import type { FittedLinks } from "../../machine/peripherals.js";
import type { Machine } from "../../machine/machine.js";

export interface LinkUse {
  readonly bytesSent: number;
  /** The nanoseconds for which the outgoing wire carried them. */
  readonly busyTime: number;
}

/**
 * In `receive` and `advance` an engine may use memory and wake processes (`finishTransfer`,
 * `readyInput`). Before it touches the processor in any other way, it must call `rollBack`. A
 * MemoryError that it throws is the chip's. `channelAt` serves the addresses of links, and is called
 * by instructions: `now` is then the time at which the instruction started.
 */
export interface LinkEngine extends FittedLinks, Stateful {
  readonly ports: number;
  /** These three are as for a Part. `due` is also read again after the processor has run. */
  readonly due: number;
  receive(port: number, signal: Signal): void;
  advance(now: number): void;
  /** As for a Part. They must not look at the processor, which may be at any time. */
  neededAt?(port: number, signal: Signal): number;
  receiveLate?(port: number, signal: Signal): void;
  /**
   * Whether no signal can affect the processor before it next uses a link, and a transfer could be
   * given to the engine early, stamped with its time.
   */
  readonly cannotDisturb?: boolean;
  /** A time after `now` at which a signal is likely, though none is yet on its way, or NEVER. */
  expectedAfter?(now: number): number;
  /** For an engine with channels that `canUndoPoll`: a checkpoint is taken, or restored. */
  markPolls?(): void;
  undoPolls?(): void;
  /** For each of the four data links. */
  readonly use: readonly LinkUse[];
  /** Unless a controller is to set it up, this makes the link ready, now and after any reset. */
  connectHost(link: number, hasController: boolean): void;
  /** How much of the message that a link is outputting as a byte stream has yet to leave. */
  unsent(link: number): number;
  /** Whether a process waits to input from a byte stream, or an ALT has enabled it. */
  isInputting(link: number): boolean;
  /** How many bytes it has input of a run that the far end is still offering. */
  taken(link: number): number;
  /** Called before the run, in order of time. It befalls what this end sends. */
  scheduleFault(link: number, fault: LinkFault): void;
}

/** What an engine is given. */
export interface EngineChip {
  readonly machine: Machine;
  readonly outlet: Outlet;
  /** The engine's time. */
  readonly now: number;
  readonly processorTime: number;
  cycleAt(time: number): number;
  /** Brings a processor that has run ahead back to the engine's time. */
  rollBack(): void;
  /** For the timeline: a message has been sent, from a time until now. */
  noteMessage(link: number, bytes: number, from: number): void;
}
