import { describe, expect, it } from "vitest";
import { hashState } from "../../src/base/state.js";
import { MOST_NEG } from "../../src/chip/words.js";
import { Lead } from "../../src/cpu/cpu.js";
import { Checkpoint } from "../../src/machine/checkpoint.js";
import { randomProgram, randomSource } from "../support/random-program.js";
import { DATA, ENGINES, load } from "../support/run.js";

const CYCLES = 40_000;

function runAhead(machine, until) {
  const checkpoint = new Checkpoint(machine);
  checkpoint.take();
  machine.cpu.lead = Lead.Speculative;
  machine.run(until);
  machine.cpu.lead = Lead.None;
  machine.cpu.isWaiting = false;
  checkpoint.restore();
  checkpoint.release();
}

describe.each(ENGINES)("a checkpoint on the %s", (engine) => {
  const options = { engine, canUndo: true };

  it.each([
    { model: "t805", timing: "fast" },
    { model: "t9000", timing: "fast" },
    { model: "t9000", timing: "cycle" },
  ])("leaves no trace of what random programs run ahead: $model, $timing", (chip) => {
    for (let seed = 0; seed < 6; seed++) {
      const { below } = randomSource(seed);
      const source = randomProgram(seed, chip.model);
      const { machine: plain } = load(source, chip);
      const { machine } = load(source, { ...chip, ...options });
      // An idle chip would skip ahead, which a checkpoint need not undo.
      plain.skipsIdleTime = machine.skipsIdleTime = false;
      while (machine.cycles < CYCLES) {
        runAhead(machine, machine.cycles + below(3000));
        if (machine.run(Math.min(CYCLES, machine.cycles + 1 + below(3000))) !== "limit") break;
      }
      plain.run(CYCLES);
      expect(hashState(machine), `seed ${seed}`).toBe(hashState(plain));
    }
  });

  it("undoes stores to more lines than the log holds", () => {
    const { machine } = load(
      `ldc 0; stl 1; ldc 3000; stl 2
      next: ldc -1; ldl 1; ldc 25; prod; ldc DATA; wsub; stnl 0; ldlp 1; lend next`,
      { ...options, memoryBytes: 0x80000 },
    );
    const before = hashState(machine);
    runAhead(machine, Infinity);
    expect(hashState(machine)).toBe(before);
  });

  it("undoes a store into code that has since been run", () => {
    const { machine } = load(
      `call value; ldc #42; ldpi patch; sb; call value; ldc DATA; ldnl 0; stopp
      value: ldc DATA; ldnl 0; ldc 10; prod
      patch: ldc 1; add; ldc DATA; stnl 0; ret`,
      options,
    );
    runAhead(machine, Infinity);
    machine.run(Infinity);
    expect(machine.memory.loadWord(DATA)).toBe(12);
  });

  it("stops before an instruction that uses a link, having done none of it", () => {
    const { machine, label } = load(`ldc ${MOST_NEG}; ldc 7; send: outword`, options);
    machine.cpu.lead = Lead.Speculative;
    machine.run(Infinity);
    expect(machine.cpu.iptr).toBe(label("send"));
    expect(machine.instructions).toBe(2);
    expect(machine.memory.loadWord(machine.cpu.wptr)).toBe(0);
  });
});
