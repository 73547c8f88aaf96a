/** `devmove` makes the fewest accesses, in ascending order, as the ST20's manual says. */
import { describe, expect, it } from "vitest";
import { DATA, ENGINES, load } from "../support/run.js";

/** The source and the destination are 256 bytes apart. Each byte of the source is its offset. */
const [SOURCE, DESTINATION] = [DATA, DATA + 256];

/** Moves a block in runs of `slice` cycles. Gives each device access as "offset:width". */
function devmove(from: number, to: number, length: number, engine: string, slice = 10_000) {
  const source = `ldc ${SOURCE + from}; ldc ${DESTINATION + to}; ldc ${length}; devmove`;
  const { machine } = load(source, { engine });
  const { memory } = machine;
  memory.write(
    SOURCE,
    Uint8Array.from({ length: 256 }, (_, offset) => offset),
  );
  const [reads, writes]: string[][] = [[], []];
  memory.beforeAccess = (start, end, isWrite) => {
    if (memory.isDeviceAccess) (isWrite ? writes : reads).push(`${start & 255}:${end - start}`);
  };
  while (machine.run(machine.cycles + slice) === "limit");
  const moved = [...memory.read(DESTINATION + to, length)];
  return { reads: reads.join(" "), writes: writes.join(" "), moved, cycles: machine.cycles };
}

describe.each(ENGINES)("devmove on the %s", (engine) => {
  it.each([
    { from: 0, to: 0, length: 8, reads: "0:4 4:4", writes: "0:4 4:4" },
    { from: 0, to: 0, length: 7, reads: "0:4 4:2 6:1", writes: "0:4 4:2 6:1" },
    { from: 2, to: 2, length: 8, reads: "2:2 4:4 8:2", writes: "2:2 4:4 8:2" },
    { from: 0, to: 1, length: 8, reads: "0:4 4:4", writes: "1:1 2:2 4:4 8:1" },
    { from: 3, to: 0, length: 8, reads: "3:1 4:4 8:2 10:1", writes: "0:4 4:4" },
    { from: 1, to: 2, length: 0, reads: "", writes: "" },
  ])("moves $length bytes from $from to $to", ({ from, to, length, reads, writes }) => {
    const moved = Array.from({ length }, (_, index) => from + index);
    expect(devmove(from, to, length, engine)).toMatchObject({ reads, writes, moved });
  });

  it.each([1, 2, 3])("reads each word once though it pauses, writing at %i", (to) => {
    const paused = devmove(0, to, 200, engine, 1);
    expect(paused.reads).toBe(Array.from({ length: 50 }, (_, word) => `${4 * word}:4`).join(" "));
    expect(paused.moved).toEqual(Array.from({ length: 200 }, (_, index) => index));
    expect(paused).toEqual(devmove(0, to, 200, engine));
  });
});
