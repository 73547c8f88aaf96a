/** Runs every case on both engines, and checks that no instruction is left out. */
import { describe, expect, it } from "vitest";
import { MODELS } from "../../src/cpu/models.js";
import { OPERATIONS } from "../../src/cpu/table.js";
import { checkCase } from "../fpu/program.js";
import { ENGINES, run } from "../support/run.js";
import { FAMILIES } from "./cases/all.js";
import { FLOATING_POINT } from "./cases/floating-point.js";
import { check, CHIPS, chipsFor } from "./harness.js";
import { observe } from "./observe.js";

function testsFor(chip, engine) {
  const integer = FAMILIES.flatMap(({ family, cases }) =>
    cases
      .filter((test) => chipsFor(test).includes(chip))
      .map((test) => ({ name: `${family}: ${test.name}`, run: () => check(test, chip, engine) })),
  );
  const floating = FLOATING_POINT[chip].map((test) => ({
    name: `floating point: ${test.source} on [${test.stack ?? ""}]`,
    run: () => checkCase(test, chip, engine),
  }));
  return [...integer, ...floating];
}

describe.each(ENGINES)("on the %s", (engine) => {
  describe.each(CHIPS)("a %s", (chip) => {
    const executed = new Set<string>();
    const notYetRun = new Set(testsFor(chip, engine));
    const perform = (test) => {
      notYetRun.delete(test);
      observe(executed, test.run);
    };

    for (const test of notYetRun) it(test.name, () => perform(test));

    it("has had every one of its instructions executed by a case", () => {
      // Some are left if this test was picked out by name.
      notYetRun.forEach(perform);
      const missed = OPERATIONS.filter(({ chips }) => chips & MODELS[chip].chips)
        .map(({ mnemonic }) => mnemonic)
        .filter((mnemonic) => !executed.has(mnemonic));
      expect(missed).toEqual([]);
    });
  });
});

it("runs even a short case as compiled code on the JIT", () => {
  const { engine } = run("ldc 2; ldc 3; add", { engine: "jit" }).machine;
  expect(engine.compiledInstructions).toBeGreaterThan(0);
});
