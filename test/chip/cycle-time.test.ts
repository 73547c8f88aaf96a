import fc from "fast-check";
import { expect, it } from "vitest";
import { cycleByTime, cycleFromTime, timeOfCycle } from "../../src/chip/cycle-time.js";

const TIME = fc.integer({ min: 0, max: 8.9e15 });
const check = (clock, holds) =>
  fc.assert(fc.property(TIME, clock, holds), { seed: 1, numRuns: 2000 });

it("converts exactly over 104 days, at a whole number of MHz", () => {
  check(fc.integer({ min: 1, max: 1000 }), (time, clock) => {
    const cycle = cycleByTime(time, clock);
    expect(BigInt(cycle)).toBe((BigInt(time) * BigInt(clock)) / 1000n);
    expect(BigInt(timeOfCycle(cycle, clock))).toBe((BigInt(cycle) * 1000n) / BigInt(clock));
  });
});

it("finds the first cycle that is no earlier than a time, at any clock", () => {
  check(fc.integer({ min: 10, max: 10_000 }), (time, tenths) => {
    const clock = tenths / 10;
    const cycle = cycleFromTime(time, clock);
    expect(timeOfCycle(cycle, clock)).toBeGreaterThanOrEqual(time);
    expect(timeOfCycle(cycle - 1, clock)).toBeLessThan(time);
  });
});
