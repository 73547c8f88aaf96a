import { describe, expect, it } from "vitest";
import { Profiler } from "../../src/analysis/profiler.js";
import { byProcedure, byProcess, stacksOf } from "../../src/analysis/summary.js";
import { ENGINES, load, ORIGIN } from "../support/run.js";
import { INTERRUPTED, loop } from "./programs.js";

function profile(source, options, cycles = 1e8) {
  const { machine, label } = load(source, { model: "t800", ...options });
  const profiler = new Profiler(machine);
  machine.run(cycles);
  const result = profiler.finish();
  const procedure = (name) => byProcedure(result).find(({ entry }) => entry === label(name));
  const stacks = result.processes.flatMap(({ root }) => [...stacksOf(root)]);
  const chainsTo = (name) =>
    stacks.filter(({ node }) => node.entry === label(name)).map(({ entries }) => entries);
  return { machine, label, result, procedure, stacks, chainsTo };
}

describe.each(ENGINES)("the profiler on the %s", (engine) => {
  // On a T800: ldc 1, stl 1, call 7, cj 2 or 4, ret 5, move 8 and 2 a word, and 1 for a prefix.
  it("charges each procedure its own cycles, and its callers the total", () => {
    const { procedure } = profile(
      `${loop(1000, "call outer")} stopp
      outer: call leaf; call leaf; ret
      leaf: ldc 0; cj @out; ldc 1; @out: ret`,
      { engine },
    );
    const [leaf, outer] = [2000 * (1 + 4 + 6), 1000 * (7 + 7 + 6)];
    expect(procedure("leaf")).toMatchObject({ calls: 2000, own: expect.closeTo(leaf, 3) });
    expect(procedure("outer")).toMatchObject({
      calls: 1000,
      total: expect.closeTo(leaf + outer, 3),
    });
  });

  it("charges a block move to the procedure that made it", () => {
    const { procedure } = profile(
      `${loop(500, "call copy; call other")} stopp
      copy: ldlp 100; ldlp 200; ldc 240; move; ret
      other: ldc 0; ret`,
      { engine },
    );
    expect(procedure("copy").own).toBeCloseTo(500 * (2 + 2 + 2 + 9 + 120 + 6), -1);
    expect(procedure("other").own).toBeCloseTo(500 * 7, 3);
  });

  it("sees through stubs, and tells a gcall that calls from one that jumps", () => {
    const { chainsTo, label } = profile(
      `${loop(5, "call stub; ldpi far; call indirect; ldpi saver; gcall; ldpi case; gcall; case: call last")}
      stopp
      stub: j near
      indirect: ldl 1; gcall
      near: ret
      far: ret
      saver: stl 3; call last; ldl 3; gcall
      last: ret`,
      { engine },
    );
    for (const name of ["near", "far", "saver"]) {
      expect(chainsTo(name)).toEqual([[ORIGIN, label(name)]]);
    }
    expect(chainsTo("last")).toEqual([
      [ORIGIN, label("saver"), label("last")],
      [ORIGIN, label("last")],
    ]);
  });

  it.each(["t800", "t9000"])("keeps stacks across interrupts on a %s", (model) => {
    const work = `stopp; work: ajw -3; ${"ldc 1; stl 0;".repeat(20)} call leaf; ajw 3; ret; leaf: ret`;
    const source = loop(3000, "call work") + work;
    const { machine, result, chainsTo, label, procedure } = profile(INTERRUPTED(source), {
      engine,
      model,
    });
    expect(chainsTo("leaf")).toEqual([[ORIGIN, label("work"), label("leaf")]]);
    expect(procedure("leaf").calls).toBe(3000);
    const [low, high, ...others] = byProcess(result);
    expect(low.process.wdesc & 1).toBe(1);
    expect(high.process.wdesc & 1).toBe(0);
    expect(others).toEqual([]);
    expect(low.cycles + high.cycles).toBeCloseTo(machine.cycles - machine.idleCycles, 3);
  });

  it("goes on as the parent after a PAR, whichever branch ends last", () => {
    const { chainsTo, label, result } = profile(
      `${loop(3, "call par; call after")} stopp
      par: ajw -2; ldc 2; stl 1; ldpi joined; stl 0; ldlp -40; startp child; ldlp 0; endp
      child: ldlp 40; endp
      joined: ajw 2; ret
      after: ret`,
      { engine },
    );
    expect(chainsTo("after")).toEqual([[ORIGIN, label("after")]]);
    expect(result.processes).toHaveLength(2);
  });

  it("bounds the tree under endless recursion", () => {
    const { stacks, result, machine } = profile(
      "a: ajw 4; call b; b: ajw 4; call a",
      { engine },
      2e6,
    );
    expect(stacks.length).toBeLessThan(500);
    expect(byProcess(result)[0].cycles).toBeCloseTo(machine.cycles, 3);
  });
});
