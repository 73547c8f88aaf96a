/** The reference for tests: each instruction is run at its own time, so none is ever undone. */

import { ProcessorPart } from "./processor-part.js";
import { nextMultiple, SAMPLE_INTERVAL } from "./slice-lengths.js";

export class SteppingProcessor extends ProcessorPart {
  protected runProcessor(now: number): void {
    this.runUntil(this.cycleAt(now + 1));
    this.goOnBy(nextMultiple(now, SAMPLE_INTERVAL));
  }
}
