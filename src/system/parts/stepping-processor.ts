/** The reference for tests: each instruction is run at its own time, so none is ever undone. */

import { nextMultiple, ProcessorPart, SAMPLE_INTERVAL } from "./processor-part.js";

export class SteppingProcessor extends ProcessorPart {
  protected runProcessor(now: number): void {
    this.runUntil(this.cycleAt(now + 1));
    this.goOnBy(nextMultiple(now, SAMPLE_INTERVAL));
  }
}
