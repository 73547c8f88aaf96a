/** Going to and fro, and stopping, must leave a run exactly as `run` makes it. */
import { cpSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { runFile } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { makeRoundTrips, open, SMALL } from "./support.js";

/** Two T9000s and a C104, which pass a word until the run ends. */
function pingPong() {
  const at = scratch({
    "net.yaml": `
      version: 1
      nodes:
        ping: { program: ping.tasm, values: { trips: 300 } }
        pong: { program: pong.tasm }
      topology: { kind: switch }
      host: ping
      channels: [ping.serve -> pong.ball, pong.reply -> ping.ball]`,
  });
  for (const name of ["ping.tasm", "pong.tasm"]) cpSync(`programs/networks/${name}`, at(name));
  return at("net.yaml");
}

async function expectSameEnd({ target, output }, reference) {
  expect(await target.run("forward", [])).toMatchObject({ reason: "ended" });
  expect(target.ending?.message).toBe(reference.message);
  expect(target.nodes.map(({ machine }) => machine.cycles)).toEqual(
    reference.nodes.map(({ cycles }) => cycles),
  );
  expect(target.system.stateHash()).toBe(reference.stateHash);
  expect(output()).toBe(Buffer.from(reference.stdout).toString());
}

describe.each([
  { name: "alts", path: () => "programs/samples/alts.lku", settings: {} },
  { name: "P-processes", path: () => "programs/supervisor.tasm", settings: {} },
  { name: "a T805", path: () => "programs/sieve.tasm", settings: { cpu: "t805" } },
  { name: "timers", path: () => "programs/philosophers.tasm", settings: { boot: "rom" } },
  { name: "caches", path: () => "programs/samples/pipeline.lku", settings: { timing: "cycle" } },
  { name: "a C104 network", path: pingPong, settings: {} },
])("$name", ({ path, settings }) => {
  it("comes back to the same state, and resumes from a snapshot", { timeout: 60_000 }, async () => {
    const file = path();
    const reference = await runFile(file, { ...SMALL, ...settings });
    const opened = await open(file, settings);
    const { target } = opened;
    expect(await makeRoundTrips(target, reference.cycles, 6, 500)).toBeGreaterThan(2);

    const snapshot = scratch({})("saved");
    await target.goToCycle(0, 0.9 * reference.cycles);
    target.save(snapshot);
    const { stateHash, cycles, instructions } = reference;
    expect(await runFile(snapshot)).toMatchObject({ stateHash, cycles, instructions });
    await expectSameEnd(opened, reference);
  });
});

describe("stopping", () => {
  it.each([
    { name: "with caches", path: () => "programs/samples/alts.lku", settings: { timing: "cycle" } },
    { name: "in a network", path: pingPong, settings: {} },
  ])(
    "at every instruction and access changes nothing $name",
    async ({ path, settings }) => {
      const file = path();
      const reference = await runFile(file, { ...SMALL, ...settings });
      const opened = await open(file, settings);
      let seen = 0;
      const everywhere = { address: -(2 ** 31), bytes: 0x400, when: () => false };
      await opened.target.run("forward", [
        { kind: "instruction", when: () => ++seen < 0 },
        { kind: "write", ...everywhere },
        { kind: "read", ...everywhere },
      ]);
      // The target opens at its first instruction.
      expect(seen).toBe(reference.instructions - 1);
      await expectSameEnd(opened, reference);
    },
    60_000,
  );

  it("explains a network's deadlock as `run` does, however often it gets there", async () => {
    const file = "programs/networks/deadlock.yaml";
    const reference = await runFile(file, SMALL);
    const opened = await open(file);
    await expectSameEnd(opened, reference);
    await opened.target.step(1, -5);
    expect(opened.target.ending).toBeUndefined();
    await expectSameEnd(opened, reference);
  }, 60_000);
});
