/** A network that was saved when processors ran with a quantum is exact from then on. */
import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { utf8Text } from "../../src/base/bytes.js";
import { start } from "../support/system.js";

const NETWORKS = /^(1-c104|c10[04]-|cabled-|classic-|debugger-network).*\.t9snap$/;

const filesIn = (folder, pattern) =>
  readdirSync(`test/compatibility/${folder}`)
    .filter((name) => pattern.test(name))
    .map((name) => `${folder}/${name}`);

const WITH_QUANTUM = filesIn("with-quantum", /\.t9snap$/);

async function resume(file, settings = {}, options = {}) {
  const { session, system, console } = await start(`test/compatibility/${file}`, settings, options);
  const report = system.report(await session.run(), 0);
  return { ...report, output: utf8Text(console.written("stdout")) };
}

const numbersFrom = async (file) => (await resume(file)).output.trim().split(" ").map(Number);

it.each([...WITH_QUANTUM, ...filesIn("format-1", NETWORKS), ...filesIn("format-2", NETWORKS)])(
  "%s ends as it does when stepped",
  async (file) => {
    const result = await resume(file);
    expect(result.outcome).toBe("exit");
    expect(result).toEqual(await resume(file, { engine: "interpreter" }, { slicing: "step" }));
  },
);

describe.each(WITH_QUANTUM)("%s", (file) => {
  it.each([0, 7])("resumes alike when given a quantum of %i", async (quantum) => {
    expect(await resume(file, { quantum })).toEqual(await resume(file));
  });
});

it("a watchdog has no more timeouts", async () => {
  // It was saved at 2.5 ms, and its 100 µs beats began at 1 ms.
  const [timeouts] = await numbersFrom("with-quantum/classic-backdating.t9snap");
  expect(timeouts).toBeLessThanOrEqual(15);
});

it.each(["t9000-ahead", "t9000-cycle-ahead"])("%s gives its last answers on time", async (name) => {
  const times = await numbersFrom(`with-quantum/${name}.t9snap`);
  // Each is due at the first multiple of 128 µs after 6, 7 and 8 ms.
  expect(times.slice(5).map((time) => 32 * Math.round(time / 32))).toEqual([6016, 7040, 8064]);
});
