/** A place in a run, which is the same however the run is cut into pieces. */
export interface Moment {
  /** In a network: the time of an event, and which part has it. With one processor, 0. */
  readonly time: number;
  readonly rank: number;
  /** The counts of that part's processor, or 0 if it has none. */
  readonly instructions: number;
  readonly cycles: number;
  /** Whether the scheduler has chosen the instruction that is to run next. */
  readonly isPoised: boolean;
}

/** Negative if the first is the earlier. */
export function compare(one: Moment, other: Moment): number {
  return (
    one.time - other.time ||
    one.rank - other.rank ||
    one.instructions - other.instructions ||
    one.cycles - other.cycles ||
    Number(one.isPoised) - Number(other.isPoised)
  );
}
