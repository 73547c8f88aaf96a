import type { Block } from "../cpu/blocks.js";
import type { UnitEntry, Unit } from "./unit.js";

/** What the JIT has learnt about a block. */
export class BlockProfile {
  /** Times that it has run outside compiled code, as of the directory's last `refresh`. */
  count = 0;
  /** The countdown in its header at that time. */
  granted = 0;
  /** Doubles each time that a store destroys its compiled code. */
  backoff = 1;
  /** The precision of FA when it last began. */
  precision = 0;
  /** Where its computed jump has gone. */
  targets: Set<number> | undefined = undefined;
  /** Indices of instructions whose compiled form has often given up. */
  troubled: Set<number> | undefined = undefined;
  wantsEntry = false;
  /** Set on the root of a unit whose workspace lies too close to code to be checked only once. */
  checksWorkspace = false;

  /** Its place in the directory, or 0. */
  header = 0;
  /** The cycles that must be left for it to run as WebAssembly: at all, and on the baseline. */
  need = Infinity;
  baselineNeed = Infinity;
  entry: UnitEntry | undefined = undefined;
  /** The unit that should take it in when it is hot: it is a member, or follows one. */
  home: Unit | undefined = undefined;
  isMember = false;
  /** All the units that have a copy of it. */
  units: readonly Unit[] = [];

  /** From the same block on another chip, so that compiling it again here loses nothing. */
  learnFrom(other: BlockProfile): void {
    this.count = Math.max(this.count, other.count);
    this.precision = other.precision;
    this.wantsEntry ||= other.wantsEntry;
    this.checksWorkspace ||= other.checksWorkspace;
    if (other.targets) this.targets = new Set([...(this.targets ?? []), ...other.targets]);
    if (other.troubled) this.troubled = new Set([...(this.troubled ?? []), ...other.troubled]);
  }
}

export function profileOf(block: Block): BlockProfile {
  block.profile ??= new BlockProfile();
  return block.profile as BlockProfile;
}
