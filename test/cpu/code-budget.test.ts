import { describe, expect, it } from "vitest";
import { ENGINES, load } from "../support/run.js";

const BLOCKS = 20_000;
const RAM = 1 << 20;

/** Goes some times round a loop of one-instruction blocks, and counts those that are decoded. */
function loop(laps, options) {
  const { machine } = load(
    `ldc ${laps}; stl 1\nagain: ${"j 0\n".repeat(BLOCKS)}
    ldl 1; adc -1; stl 1; ldl 1; cj done; j again\ndone:`,
    { model: "t800", memoryBytes: RAM, jitTuning: {}, ...options },
  );
  let decoded = 0;
  machine.engine.blocks.onDecode.push(() => decoded++);
  machine.run(Infinity);
  return { machine, decoded, kept: machine.engine.blocks.all().length };
}

describe.each(ENGINES)("decoded code, on the %s,", (engine) => {
  it("is not kept while it runs only once", () => {
    expect(loop(1, { engine }).kept).toBeLessThan(BLOCKS / 20);
  });

  it("is kept once it is seen to loop, however long the loop", () => {
    expect(loop(8, { engine }).decoded).toBeLessThan(3 * BLOCKS);
  });

  it("stays within the chip's share of the heap, with the same result", () => {
    const tight = loop(4, { engine, codeHeapBytes: RAM });
    expect(tight.kept).toBeLessThan(BLOCKS / 10);
    expect(tight.machine.cycles).toBe(loop(4, { engine }).machine.cycles);
  });
});
