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
  let mostKept = 0;
  const { blocks } = machine.engine;
  blocks.onDecode.push(() => {
    decoded++;
    mostKept = Math.max(mostKept, blocks.physical.blocks.size);
  });
  machine.run(Infinity);
  return { machine, decoded, mostKept };
}

describe.each(ENGINES)("decoded code, on the %s,", (engine) => {
  it("is not kept while it runs only once", () => {
    expect(loop(1, { engine }).mostKept).toBeLessThan(BLOCKS / 20);
  });

  it("is kept once it is seen to loop, however long the loop", () => {
    expect(loop(8, { engine }).decoded).toBeLessThan(3 * BLOCKS);
  });

  it("is bounded more tightly on each of many small chips", () => {
    const small = { engine, memoryBytes: RAM / 16 };
    const most = (options) => loop(4, options).mostKept;
    expect(most({ ...small, heapSharing: { chips: 64 } })).toBeLessThan(most(small) / 3);
  });

  it("stays within the chip's share of the heap, with the same result", () => {
    const tight = loop(4, { engine, heapSharing: { chips: 8, heapBytes: 16 * RAM } });
    expect(tight.mostKept).toBeLessThan(BLOCKS / 10);
    expect(tight.machine.cycles).toBe(loop(4, { engine }).machine.cycles);
  });
});
