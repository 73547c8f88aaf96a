import { describe, expect, it, vi } from "vitest";
import { scratch } from "../support/scratch.js";
import { start } from "../support/system.js";

const DAY_SECONDS = 86_400;
/** In ticks of 64 µs. */
const DAY = 1_350_000_000;

/** Sleeps for some days, and does something after each. */
const sleeper = (days, daily = "") => `
        ajw -4
        ldc ${days}; stl 1
again:  ldtimer; ldc ${DAY}; sum; tin
        ${daily}
        ldl 1; adc -1; stl 1; ldl 1; cj done; j again
done:   ajw 4; ret`;

describe("a guest that sleeps for ten days", () => {
  it.each([undefined, 10_000])(
    "takes a few turns a day, pausing every %s cycles",
    async (pause) => {
      const { session, system } = await start(scratch({ "a.tasm": sleeper(10) })("a.tasm"));
      session.pauseCycles = pause ?? session.pauseCycles;
      const turn = vi.spyOn(session, "turn");
      expect((await session.run()).status).toBe(0);
      expect(system.seconds).toBeCloseTo(10 * DAY_SECONDS, 2);
      expect(turn.mock.calls.length).toBeLessThan(50);
    },
  );

  it("is stopped at --max-cycles on the way", async () => {
    const path = scratch({ "a.tasm": sleeper(10) })("a.tasm");
    const { session, system } = await start(path, { maxCycles: 1e13 + 1 });
    expect((await session.run()).outcome).toBe("limit");
    expect(system.cycles).toBe(1e13 + 1);
  });

  it("is stopped at once by an Error flag that is being tested", async () => {
    const path = scratch({ "a.tasm": `.cpu t800\nseterr\n${sleeper(10)}` })("a.tasm");
    const { session, system } = await start(path, { stopOnError: true });
    expect((await session.run()).status).toBe(3);
    expect(system.seconds).toBeLessThan(1);
  });
});

it("stops a run after 104 days, within which a double counts nanoseconds", async () => {
  const { session, system } = await start(scratch({ "a.tasm": sleeper(200) })("a.tasm"));
  const { status, message } = await session.run();
  expect(status).toBe(6);
  expect(message).toContain("104 days");
  expect(system.seconds).toBe(104 * DAY_SECONDS);
});

it.each([50, 22.1])("passes messages for 100 days at %s MHz, on any workers", async (clock) => {
  const at = scratch({
    "a.tasm": `.param output word\n${sleeper(100, "ldl word + 4; ldc 7; outword")}`,
    "b.tasm": ".param input word\najw -4\nagain: ldlp 1; ldl word + 4; ldc 4; in; j again",
    "net.yaml": `version: 1
nodes:
  a: { program: a.tasm, clock: ${clock} }
  b: { program: b.tasm }
host: a
cables: ["a.link[1] <-> b.link[1]"]
channels: [a.word -> b.word]`,
  });
  const run = async (workers) => {
    const { session, system } = await start(at("net.yaml"), { workers, date: "1994-04-11" });
    return system.report(await session.run(), 0);
  };
  const report = await run(1);
  expect(report.status).toBe(0);
  expect(report.emulatedSeconds).toBeCloseTo(100 * DAY_SECONDS, 1);
  expect((await run(2)).stateHash).toBe(report.stateHash);
});
