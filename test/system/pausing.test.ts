/** With one processor, where the run loop pauses changes nothing, whatever the links are doing. */
import { describe, expect, it } from "vitest";
import { MemoryConsole } from "../../src/base/memory-console.js";
import { start } from "../support/system.js";

async function run(path, settings, pauseCycles) {
  const console = new MemoryConsole(Buffer.from("one\ntwo\n\n"));
  const { session, system } = await start(path, { date: "1994-04-11", ...settings }, {}, console);
  session.pauseCycles = pauseCycles;
  const ending = await session.run();
  return { ...system.report(ending, 0), stdout: console.written("stdout") };
}

describe.each([
  ["programs/reverse.tasm", { cpu: "t414", clockMHz: 17.5 }],
  ["programs/reverse.tasm", { cpu: "t805", clockMHz: 30, maxCycles: 7001 }],
  ["programs/reverse.tasm", { timing: "cycle", boot: "control", clockMHz: 33 }],
  ["programs/reverse.tasm", { server: "raw" }],
  ["programs/philosophers.tasm", { timing: "cycle", maxCycles: 300_007 }],
  ["programs/supervisor.tasm", { boot: "rom", maxCycles: 200_003 }],
])("%s with %o", (path, settings) => {
  it.each([3, 101, 9973])("is the same with a pause every %d cycles", async (cycles) => {
    const whole = await run(path, settings, Infinity);
    expect(whole.stdout.length).toBeGreaterThan(0);
    expect(await run(path, settings, cycles)).toEqual(whole);
  });
});
