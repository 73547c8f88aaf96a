/** A place in a run, which is the same however the run is cut into pieces. */
export interface Moment {
  /** The network's events that are complete. */
  readonly events: number;
  /** The counts of the processor that is running, or −1 and 0 between a network's events. */
  readonly instructions: number;
  readonly cycles: number;
  /** Whether the scheduler has chosen the instruction that is to run next. */
  readonly isPoised: boolean;
}

/** Negative if the first is the earlier. */
export function compare(one: Moment, other: Moment): number {
  return compareCounts(one, other) || Number(one.isPoised) - Number(other.isPoised);
}

export function compareCounts(one: Moment, other: Moment): number {
  return (
    one.events - other.events || one.instructions - other.instructions || one.cycles - other.cycles
  );
}
