import { describe, expect, it } from "vitest";
import { runFile } from "../../src/index.js";
import { runOnBoth } from "../support/compare-engines.js";
import { boardOf, sweep } from "./support.js";

const date = "1994-04-11";
const text = ({ stdout }) => Buffer.from(stdout).toString();

describe("the levels of timing", () => {
  it.each([
    { file: "sieve.tasm", board: "dram" },
    { file: "hello.tasm", board: "dram", boot: "rom" },
    { file: "hello.tasm", board: "sram", boot: "control" },
    { file: "hello.tasm", cpu: "t805", timedAs: "t9000" },
  ])("give one output, and each one time on both engines: %o", async ({ file, ...options }) => {
    const run = (timing, engine) =>
      runFile(`programs/${file}`, { ...options, timing, engine, date });
    const fast = await run("fast", "jit");
    const cycle = await run("cycle", "jit");
    const { cycles, stateHash } = await run("cycle", "interpreter");
    expect(cycle.status).toBe(0);
    expect(text(cycle)).toBe(text(fast));
    expect(cycle.cycles).toBeGreaterThan(fast.cycles);
    expect(cycle).toMatchObject({ cycles, stateHash });
  });

  it.each([1, 2, 3])("do not depend on where a run pauses: seed %i", (seed) => {
    const refresh = { interval: 300, cycles: 4 };
    const board = boardOf({ kind: "dram", ras: 2, precharge: 3, pageBytes: 1024 }, { refresh });
    const act = "stnl 0; ldl 0; adc -4096; ica; ldl 0; adc -64; fdca";
    const source = `FAR = #80020000\n${sweep({ bytes: 0x8000, stride: 8, passes: 2, act })}`;
    const { interpreter, jit, machine } = runOnBoth(source, seed, { board, timing: "cycle" });
    expect(jit).toEqual(interpreter);
    expect(machine.memoryStatistics.refreshes).toBeGreaterThan(0);
  });

  it.each([{ timing: "cycle" }, { board: "dram" }])(
    "refuse %o on a classic chip",
    async (options) => {
      const run = runFile("programs/hello.tasm", { cpu: "t805", ...options });
      await expect(run).rejects.toThrow('add options.timedAs = "t9000"');
    },
  );
});
