/** The checkpoints of a run, in order. They are thinned as they recede, to stay within bounds. */

import { bytesApart } from "../../base/state-pages.js";
import { compare, type Moment } from "./moment.js";
import type { Goal } from "./probe.js";

export interface Limits {
  readonly checkpoints: number;
  /** For all checkpoints but the first. */
  readonly imageBytes: number;
  readonly logBytes: number;
}

export interface Checkpoint {
  /** The session's saved state. */
  readonly image: unknown;
  readonly moment: Moment;
  /** By node. */
  readonly counts: readonly Goal[];
  /** How many of the host's replies came before. */
  readonly replies: number;
  /** A measure of the host's work to run to here. */
  readonly work: number;
  /** The state was changed here, so running from an earlier checkpoint does not lead to it. */
  isEdit?: boolean;
  /** The node whose steps began here. */
  stepsOf?: number;
}

export class History {
  readonly checkpoints: Checkpoint[] = [];
  /** What each checkpoint does not share with the one before. */
  private readonly sizes = new WeakMap<Checkpoint, number>();

  constructor(private readonly limits: Limits) {}

  get first(): Checkpoint {
    return this.checkpoints[0];
  }

  get bytes(): number {
    return this.checkpoints.slice(1).reduce((sum, each) => sum + (this.sizes.get(each) ?? 0), 0);
  }

  before(moment: Moment): Checkpoint | undefined {
    return this.checkpoints.findLast((each) => compare(each.moment, moment) < 0);
  }

  editAfter(moment: Moment): Checkpoint | undefined {
    return this.checkpoints.find((each) => each.isEdit && compare(each.moment, moment) > 0);
  }

  /** It takes the place of any other at the same moment. */
  add(checkpoint: Checkpoint): void {
    const { checkpoints, limits } = this;
    const place =
      1 + checkpoints.findLastIndex((each) => compare(each.moment, checkpoint.moment) < 0);
    const twin = checkpoints.at(place);
    const isTwin = twin !== undefined && compare(twin.moment, checkpoint.moment) === 0;
    if (isTwin) {
      checkpoint.isEdit ||= twin.isEdit;
      checkpoint.stepsOf ??= twin.stepsOf;
    }
    checkpoints.splice(place, isTwin ? 1 : 0, checkpoint);
    this.measure(place);
    this.measure(place + 1);
    while (checkpoints.length > limits.checkpoints || this.bytes > limits.imageBytes) {
      if (!this.thin(checkpoint)) return;
    }
  }

  forgetAfter(moment: Moment): void {
    const { checkpoints } = this;
    checkpoints.length = 1 + checkpoints.findLastIndex((each) => compare(each.moment, moment) <= 0);
  }

  /** Moves the start of history on, unless that would pass a moment. */
  forgetFirst(limit: Moment): boolean {
    const second = this.checkpoints.at(1);
    if (!second || compare(second.moment, limit) > 0) return false;
    this.checkpoints.shift();
    return true;
  }

  /** Removes the one that leaves the smallest gap, for its distance from the present. */
  private thin(present: Checkpoint): boolean {
    const { checkpoints } = this;
    let [choice, least] = [0, Infinity];
    checkpoints.forEach((each, place) => {
      if (place === 0 || each === present || each.isEdit) return;
      const gap = (checkpoints.at(place + 1) ?? each).work - checkpoints[place - 1].work;
      const loss = gap / (1 + Math.abs(each.work - present.work));
      if (loss < least) [choice, least] = [place, loss];
    });
    if (choice === 0) return checkpoints[1] !== present && this.forgetFirst(present.moment);
    checkpoints.splice(choice, 1);
    this.measure(choice);
    return true;
  }

  private measure(place: number): void {
    const { checkpoints, sizes } = this;
    if (place === 0 || place >= checkpoints.length) return;
    const [earlier, later] = checkpoints.slice(place - 1, place + 1);
    sizes.set(later, bytesApart(later.image, earlier.image));
  }
}
