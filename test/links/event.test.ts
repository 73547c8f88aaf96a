/** Event channels and their pins (chapter 12). */
import { describe, expect, it } from "vitest";
import { DEACTIVATED, NOT_PROCESS, RES_CHAN } from "../../src/chip/words.js";
import { ErrorType } from "../../src/cpu/errors.js";
import { ENGINES, load, run, WORKSPACE } from "../support/run.js";

const DONE = "ldc 1; stl 5";
const INPUT = "ldlp 2; ldc IN; ldc 0; in";
const OUTPUT = "ldlp 2; ldc IN + 4; ldc 0; out";
const mode = (active) => `ldc ${active}; ldc IN; setchmode`;
const PAUSE = "ldtimer; adc 2; tin";

describe.each(ENGINES)("events on the %s", (engine) => {
  function rig(source, { event = 0, model = "t9000" } = {}) {
    const address = (0x80000020 + 8 * event) | 0;
    const { machine } = load(`IN = ${address}\n${source}; ${DONE}`, { engine, model });
    const pins = machine.peripherals.attachEvent(event);
    const word = (at) => machine.memory.loadWord(at);
    const local = (offset) => word(WORKSPACE + 4 * offset);
    /** Drives EventIn, runs, and gives EventOut and whether the program has ended. */
    const step = (level, cycles = 1e5) => {
      pins.drive(level);
      const until = machine.cycles + cycles;
      while (machine.run(until) === "event");
      return `${pins.eventOut ? "high" : "low"}, ${local(5) ? "done" : "waiting"}`;
    };
    return { machine, step, local, words: () => [word(address), word(address + 4)] };
  }

  it.each([
    ...[0, 1, 2, 3].map((event) => ({ event, model: "t9000" })),
    { event: 0, model: "t800" },
  ])("an input on event $event of a $model is a handshake (figure 12.1)", (options) => {
    const { step, words } = rig(INPUT, options);
    expect(step(false)).toBe("low, waiting");
    expect(words()[0]).toBe(WORKSPACE + 1);
    expect(step(true)).toBe("high, done");
    expect(step(false)).toBe("low, done");
  });

  it("a request is not acknowledged until a process wants it", () => {
    const { step } = rig(`${PAUSE}; ${INPUT}`);
    expect(step(true, 100)).toBe("low, waiting");
    expect(step(true)).toBe("high, done");
  });

  it("each input needs its own rising edge", () => {
    const { step } = rig(`${INPUT}; ${INPUT}`);
    const levels = [true, true, false, true].map((level) => step(level));
    expect(levels).toEqual(["high, waiting", "high, waiting", "low, waiting", "high, done"]);
  });

  it("an output raises EventOut until EventIn answers (table 12.2)", () => {
    const { step, words } = rig(`${OUTPUT}; ${OUTPUT}`);
    expect(step(false)).toBe("high, waiting");
    expect(words()).toEqual([NOT_PROCESS, WORKSPACE + 1]);
    const levels = [true, false, true].map((level) => step(level));
    expect(levels).toEqual(["low, waiting", "high, waiting", "low, done"]);
  });

  it("an ALT is readied without an acknowledge", () => {
    const { step } = rig("alt; ldc IN; ldc 1; enbc; altwt; ldc IN; ldc 1; ldc 0; disc; altend");
    expect(step(false)).toBe("low, waiting");
    expect(step(true)).toBe("low, done");
  });

  it("a deactivated event holds its request (table 12.1)", () => {
    const { step, words, local } = rig(`${mode(0)}; ldc DATA; startp other; ${INPUT}; j end
      other: ${PAUSE}; ldc IN; ldchstatus; ldc WORKSPACE; stnl 3; ${mode(1)}; stopp; end:`);
    expect(step(true, 500)).toBe("low, waiting");
    expect(words()).toEqual([WORKSPACE + 1, DEACTIVATED]);
    // The bits of the status are guesses.
    expect(step(true)).toBe("high, done");
    expect(local(3)).toBe(0x30);
  });

  it("a request claims a resource (§12.1, table 12.1)", () => {
    const { step, words, local } = rig(
      `mint; stl 8; mint; stl 9; ldc 77; ldlp 8; ldc IN; mkrc; ldlp 3; ldlp 8; grant; ${INPUT}`,
      { event: 2 },
    );
    expect(step(false)).toBe("low, waiting");
    expect(words()).toEqual([RES_CHAN, NOT_PROCESS]);
    expect(step(true)).toBe("high, done");
    expect(local(3)).toBe(77);
  });

  it("resetch and Reset take EventOut low", () => {
    expect(rig(`${INPUT}; ldc IN; resetch`).step(true)).toBe("low, done");
    const { step, machine } = rig(OUTPUT);
    step(false);
    machine.reset();
    expect(step(false)).toBe("low, waiting");
  });

  it("a high-priority process that waits on an event interrupts a low one (§3.4)", () => {
    const { step } = rig(`ldc high; ldc DATA; stnl -1; mint; ldc DATA; stnl -3; ldc DATA; runp
      again: j again
      high: ${INPUT}; ldc WORKSPACE; gajw`);
    expect(step(false)).toBe("low, waiting");
    expect(step(true, 200)).toBe("high, done");
  });

  it("the wrong direction is an IntegerError (§12.1)", () => {
    const { halt } = run("ldlp 0; ldc #80000024; ldc 0; in", { engine });
    expect(halt.cause.trap.type).toBe(ErrorType.IntegerError);
  });
});
