/** What a debugger controls: one chip or a network, which runs forward and backward. */

import type { Trap } from "../../cpu/errors.js";
import type { Ending } from "../../base/ending.js";
import type { System, SystemNode } from "../../system/system.js";

/** Look at its machine at will, but change it only within `edit`. */
export interface TargetNode extends SystemNode {
  /** Its place in `nodes`, by which everything else here names it. */
  readonly index: number;
}

/** These stop before the instruction. */
export type InstructionCause =
  /** At this Iptr. */
  | { readonly kind: "address"; readonly address: number }
  /** Before `in`, `out`, `outbyte`, `outword`, `vin` or `vout`, on this channel or on any. */
  | { readonly kind: "message"; readonly channel?: number }
  /** Before the first instruction after a context switch. Runs on the interpreter. */
  | { readonly kind: "switch" }
  /** Before every instruction, for stepping until `when` holds. Runs on the interpreter. */
  | { readonly kind: "instruction" };

/** These stop after the effect going forward, and before its instruction going backward. */
export type EffectCause =
  /** Of physical memory, by an instruction, the scheduler or a link. `read` runs on the interpreter. */
  | { readonly kind: "read" | "write"; readonly address: number; readonly bytes: number }
  /** A T9000 takes any trap. */
  | { readonly kind: "trap" }
  /** A T9000 takes an error's trap, or a classic chip's Error flag becomes set. */
  | { readonly kind: "error" };

export type StopCondition = (InstructionCause | EffectCause) & {
  /** Absent for every node. */
  readonly node?: number;
  /**
   * Asked with the machines at the hit (for an effect, just after it), to say whether it counts. A
   * backward search asks of many hits, in no useful order, so it should change nothing.
   */
  readonly when?: (hit: Hit) => boolean;
};

export interface Hit {
  readonly stop: StopCondition;
  readonly node: number;
  readonly cycle: number;
  /** The instruction that is about to run, or had the effect. Absent for a link's or a timer's. */
  readonly by?: { readonly address: number; readonly wdesc: number };
  /** For a write: the stop's whole range as it was before. */
  readonly old?: Uint8Array;
  readonly trap?: Trap;
}

/** Why the target is still again. */
export type TargetPause =
  /** The steps are done, or the cycle is reached. */
  | { readonly reason: "arrived" }
  /** All the hits at this moment: at least one. */
  | { readonly reason: "hit"; readonly hits: readonly Hit[] }
  | { readonly reason: "interrupted" }
  /** Going backward, there is no more history. */
  | { readonly reason: "start" }
  /** The run is over, though it can still go backward. `node` is the one that halted, if any. */
  | { readonly reason: "ended"; readonly ending: Ending; readonly node?: number };

export const ARRIVED: TargetPause = { reason: "arrived" };
export const INTERRUPTED: TargetPause = { reason: "interrupted" };

export type TimeDirection = "forward" | "backward";

/**
 * The methods that return promises move the target, and only one may be in progress. They work
 * for some milliseconds at a time, so that timers and keys are served meanwhile. The guest's
 * console is given its output once, however often a stretch is run again.
 */
export interface DebugTarget {
  readonly nodes: readonly TargetNode[];
  /** For viewing. */
  readonly system: System;
  /** Present while the target stands at the end of the run. */
  readonly ending: Ending | undefined;
  /** Whether the guest is held up for want of console input. */
  readonly awaitsInput: boolean;

  run(direction: TimeDirection, stops: readonly StopCondition[]): Promise<TargetPause>;
  /**
   * Runs so many instructions of a node, backward if negative, while the others keep pace. It
   * arrives just before an instruction. Stops are heeded on the way.
   */
  step(node: number, count: number, stops?: readonly StopCondition[]): Promise<TargetPause>;
  /** Goes either way, to the first instruction that a node starts at or after a cycle. */
  goToCycle(node: number, cycle: number): Promise<TargetPause>;
  /** The last write to a range before now, if history holds one. The target ends where it was. */
  lastWrite(node: number, address: number, bytes: number): Promise<Hit | undefined>;
  /** Makes the motion in progress end soon. */
  interrupt(): void;

  /** Calls `change`, which may alter memory and registers. The history after this point is discarded. */
  edit(change: () => void): void;
  /** As `stateHash` in the report of `run`. */
  stateHash(): string;
  /**
   * Writes a snapshot, which `run` and `debug` resume. Throws InputError if it cannot, or if that
   * would replace a file of another kind.
   */
  save(path: string): void;
  /** Closes the guest's files. Returns a message for each that is incomplete. */
  close(): string[];
}
