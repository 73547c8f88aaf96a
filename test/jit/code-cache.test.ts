import { describe, expect, it } from "vitest";
import { hashState } from "../../src/base/state.js";
import { CodeCaches } from "../../src/jit/code-cache.js";
import { randomProgram } from "../support/random-program.js";
import { load, ORIGIN } from "../support/run.js";

const outcome = (machine) => ({
  cycles: machine.cycles,
  instructions: machine.instructions,
  hash: hashState(machine),
});

/** Runs the programs side by side, a little of each in turn, and then each alone. */
function runTogether(sources, model) {
  const jitTuning = { hotCount: 6, warmUp: 0, codeCaches: new CodeCaches() };
  const machines = sources.map(
    (source) => load(source, { model, engine: "jit", jitTuning }).machine,
  );
  const alone = sources.map((source) => load(source, { model }).machine);
  for (let cycle = 5000; cycle <= 100_000; cycle += 5000) {
    for (const machine of machines) machine.run(cycle);
  }
  for (const machine of alone) machine.run(100_000);
  expect(machines.map(outcome)).toEqual(alone.map(outcome));
  return machines;
}

describe.each(["classic", "t9000"])("chips that share a code cache: %s", (model) => {
  it("take each other's code, and run as they would alone", () => {
    let taken = 0;
    for (let seed = 0; seed < 4; seed++) {
      const source = randomProgram(seed, model, model === "t9000" ? "handled" : "plain");
      taken += runTogether([source, source, source], model)[2].engine.copiedUnits;
    }
    expect(taken).toBeGreaterThan(10);
  });

  it("decode a block once, unless its bytes differ", () => {
    const loop = (step) => `again: ldc ${step}; stl 2; j again`;
    const [first, other, same] = runTogether([loop(1), loop(2), loop(1)], model).map(
      ({ engine }) => engine.blocks.physicalAt(ORIGIN).instructions,
    );
    expect(same).toBe(first);
    expect(other[0].operand).toBe(2);
  });

  it("do one warm-up between them", () => {
    const jitTuning = { codeCaches: new CodeCaches() };
    const start = () =>
      load("again: ldl 2; adc 1; stl 2; j again", { model, engine: "jit", jitTuning });
    const [first, second] = [start().machine, start().machine];
    first.run(20_000);
    expect(first.engine.compiledInstructions).toBe(0);
    first.run(1_000_000);
    for (const cycle of [10_000, 20_000]) second.run(cycle);
    expect(second.engine.compiledInstructions).toBeGreaterThan(0);
  });

  it("take nothing that differs in one operand", () => {
    const loop = (step) => `again: ldl 2; ldc ${step}; sum; stl 2; j again`;
    const [, other, same] = runTogether([loop(1), loop(2), loop(2)], model);
    expect(other.engine.copiedUnits).toBe(0);
    expect(same.engine.copiedUnits).toBe(1);
  });
});
