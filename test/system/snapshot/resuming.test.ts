import { describe, expect, it } from "vitest";
import { below } from "../../../src/analysis/traffic/random.js";
import { bytesApart, PAGE_BYTES } from "../../../src/base/state-pages.js";
import { hashState, loadState, saveState } from "../../../src/base/state.js";
import { Signal } from "../../../src/chip/part.js";
import { scratch } from "../../support/scratch.js";
import { PROGRAMS, run, runTo, SMALL, SYSTEMS } from "./support.js";

const STOPS = 5;

describe("a run that is saved and resumed at seeded points", () => {
  it.each([
    ...SYSTEMS,
    { file: "programs/philosophers.tasm", settings: { ...SMALL, boot: "rom" } },
    { file: `${PROGRAMS}/floats.tasm`, settings: { ...SMALL, clockMHz: 33.3 } },
    { file: "programs/networks/deadlock.yaml", settings: SMALL },
  ])("ends as an unbroken one does: $file $settings", async ({ file, settings }) => {
    const dated = { ...settings, date: SMALL.date };
    const whole = await run(file, dated);
    const save = scratch({})("saved");
    const random = { seed: 9000 };
    const stops = Array.from({ length: STOPS }, () => 1 + below(random, whole.cycles - 1));
    let output = "";
    for (const [leg, maxCycles] of stops.sort((one, other) => one - other).entries()) {
      const engine = leg % 2 === 0 ? "jit" : "interpreter";
      const part = await run(leg === 0 ? file : save, { ...dated, engine, maxCycles, save });
      expect(part.outcome).toBe("limit");
      output += part.output;
    }
    const rest = await run(save, { root: settings.root });
    expect({ ...rest, output: output + rest.output }).toEqual(whole);
  });
});

describe("a checkpoint", () => {
  it("is the earlier one itself, if nothing has changed", async () => {
    const session = await runTo(`${PROGRAMS}/c100.yaml`, {}, 42_000);
    const first = saveState(session);
    expect(saveState(session, first)).toBe(first);
  });

  it("shares every page of RAM but the one that has changed", async () => {
    const session = await runTo("programs/sieve.tasm", SMALL, 100_000);
    const { memory } = session.system.root.machine;
    memory.bytes.fill(1, 4 * PAGE_BYTES);
    const first = saveState(memory);
    memory.bytes[5 * PAGE_BYTES]++;
    const bytes = bytesApart(saveState(memory, first), first);
    expect(Math.floor(bytes / PAGE_BYTES)).toBe(1);
  });

  it("brings back the hash", async () => {
    const session = await runTo(`${PROGRAMS}/c104.yaml`, { timing: "cycle" }, 31_000);
    const { system } = session;
    const checkpoint = saveState(session);
    const hash = system.stateHash();
    system.run(36_000);
    expect(system.stateHash()).not.toBe(hash);
    loadState(session, checkpoint);
    expect(system.stateHash()).toBe(hash);
  });
});

describe("the hash", () => {
  it("takes in a switch's registers", async () => {
    const { system } = await runTo(`${PROGRAMS}/c104.yaml`, {}, 31_000);
    const hash = system.stateHash();
    system.shard.parts.find((part) => part.router).router.lanes[31].routing[3]++;
    expect(system.stateHash()).not.toBe(hash);
  });

  it("takes in what is on a cable", async () => {
    const { system } = await runTo(`${PROGRAMS}/c104.yaml`, {}, 31_000);
    const { parts, simulator } = system.shard;
    const hash = system.stateHash();
    simulator.inboxOf(parts[0]).add(0, new Signal().set(system.now + 100, 0), 0);
    expect(system.stateHash()).not.toBe(hash);
  });

  it("is the same on both engines in the middle of a run", async () => {
    const [{ file, settings, midway }] = SYSTEMS;
    const hashOn = async (engine) => {
      const { system } = await runTo(file, { ...settings, engine }, midway);
      return hashState(system.root.part);
    };
    expect(await hashOn("jit")).toBe(await hashOn("interpreter"));
  });
});
