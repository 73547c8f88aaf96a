/** What stops a debugger's target, and what it then tells. */

import type { Trap } from "../../cpu/errors.js";
import type { Ending } from "../../base/ending.js";

/** These stop before the instruction. */
type InstructionCause =
  /** At this Iptr. */
  | { readonly kind: "address"; readonly address: number }
  /** Before `in`, `out`, `outbyte`, `outword`, `vin` or `vout`, on this channel or on any. */
  | { readonly kind: "message"; readonly channel?: number }
  /** Before the first instruction after a context switch. Runs on the interpreter. */
  | { readonly kind: "switch" }
  /** Before every instruction, for stepping until `when` holds. Runs on the interpreter. */
  | { readonly kind: "instruction" };

/** These stop after the effect going forward, and before its instruction going backward. */
type EffectCause =
  /** Of physical memory, by an instruction, the scheduler or a link. `read` runs on the interpreter. */
  | { readonly kind: "read" | "write"; readonly address: number; readonly bytes: number }
  /** A T9000 takes any trap. */
  | { readonly kind: "trap" }
  /** A T9000 takes an error's trap, or a classic chip's Error flag becomes set. */
  | { readonly kind: "error" };

export type Cause = InstructionCause | EffectCause;

export type StopCondition = Cause & {
  /** Absent for every node. */
  readonly node?: number;
  /**
   * Asked with the hit's node at the hit (for an effect, just after it), to say whether it counts.
   * Other nodes may be ahead. A backward search asks of many hits, in no useful order, so it should
   * change nothing.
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
