import { describe, expect, it } from "vitest";
import { hashState } from "../../src/base/state.js";
import { Counters } from "../../src/analysis/counters.js";
import { ENGINES, load, run } from "../support/run.js";
import { INTERRUPTED, loop } from "./programs.js";

function count(source, options) {
  const { machine } = load(source, options);
  const counters = new Counters(machine);
  expect(machine.run(1e8)).toBe("idle");
  return { machine, isWatching: counters.isWatching, ...counters.finish() };
}

describe.each(ENGINES)("counters on the %s", (engine) => {
  const SUMS = "fpldzerosn; fpdup; fpadd; ldlp 9; fpldnlmulsn; fpdup; fpgt";

  it.each([
    { model: "t9000", body: SUMS, each: 2 },
    { model: "t800", body: SUMS, each: 2 },
    { model: "t9000", body: "fpldzerosn; fpabs; fpsqrt", each: 1 },
    { model: "t800", body: "fpldzerosn; fpusqrtfirst; fpusqrtstep; fpusqrtlast", each: 1 },
  ])("finds $each FP operations in $body on a $model", ({ model, body, each }) => {
    const source = loop(500, "ldc 1; stl 5") + loop(1000, body);
    expect(count(source, { model, engine }).flops).toBe(1000 * each);
  });

  it("leaves a classic chip's integer code unwatched", () => {
    const { machine, isWatching } = count(loop(100, "ldc 1"), { model: "t800", engine });
    expect(isWatching).toBe(false);
    expect(machine.cpu.journal).toBeUndefined();
  });

  it("changes nothing by beginning to watch in mid-run", () => {
    const source = INTERRUPTED(loop(2000, "ldc 1; stl 5") + loop(2000, SUMS));
    const { machine } = count(source, { model: "t800", engine });
    const plain = run(source, { model: "t800" }).machine;
    expect(machine.cycles).toBe(plain.cycles);
    expect(hashState(machine)).toBe(hashState(plain));
  });

  it("finds a cause for every cycle of a loop whose operands do not matter", () => {
    const body = "ldl 2; adc 1; stl 2; ldl 2; ldc 1; and; cj @even; ldlp 0; ldnl 0; ldnl 0; @even:";
    const unexplained = (times) => {
      const source = `ldlp 0; stl 0; ldc 0; stl 2; ${loop(times, body)}`;
      const { machine, stalls } = count(source, { engine });
      expect(stalls.jump).toBeGreaterThan(times);
      return Object.values(stalls).reduce((rest, n) => rest - n, machine.cycles - machine.groups);
    };
    // What is left is the cost of the final `stopp`.
    expect(unexplained(3000)).toBe(unexplained(10));
  });

  it("does not count twice the part of a block after an interrupt", () => {
    const source = INTERRUPTED(loop(2000, "fpldzerosn; fpdup; fpadd;".repeat(15)));
    expect(count(source, { model: "t800", engine }).flops).toBe(2000 * 15);
  });

  it("counts code that overwrites itself once", () => {
    const body = "ldpi @code; lb; eqc 0; adc #41; ldpi @code; sb; @code: ldc 0";
    const source = loop(3000, `${body}; fpldzerosn; fpdup; fpadd`);
    expect(count(source, { engine }).flops).toBe(3000);
  });
});
