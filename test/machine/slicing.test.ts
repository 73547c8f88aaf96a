/** What a machine does must not depend on how its run is cut into calls. */
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { loadProgram } from "../../src/system/boot/load.js";
import { layOutProgram } from "../../src/system/boot/loader.js";
import { ENGINES } from "../support/run.js";
import { bareChip } from "../support/system.js";

/** A link, an event and a timer interrupt a long move. The clock is sent out after each. */
const PROGRAM = assemble(`
        .workspace 512
        ajw -8
        ldpi high; stl -65; mint; stl -67; ldlp -64; runp
        ldc 60; stl 1
copy:   ldlp -400; ldlp -250; ldc 500; move; ldlp 0; lend copy
        stopp
high:   ldc 3; stl 2
again:  mint; ldtimer; outword
        ldlp 3; mint; ldnlp 4; ldc 4; in
        ldlp 3; mint; ldnlp 9; ldc 0; out
        ldtimer; adc 5; tin
        ldlp 1; lend again
        stopp`);

const BOOTS = { directly: undefined, "by ROM": "rom", "by the control link": "control" };

function history(boot, engine, slice, clockMHz) {
  const { system, machine, runFor } = bareChip({ memoryBytes: 0x4000, engine, clockMHz });
  const host = system.openLink(0);
  const pins = machine.peripherals.attachEvent(0);
  const program = { kind: "assembly", path: "", assembly: PROGRAM };
  const bootBytes = loadProgram(machine, program, layOutProgram(machine, program), boot);
  if (bootBytes) host.send(bootBytes);
  const seen = [];
  for (let stop; stop !== "idle";) {
    stop = runFor(slice);
    if (stop === "limit") continue;
    const bytes = host.take();
    seen.push([stop, machine.cycles, ...bytes]);
    if (stop === "halted") break;
    if (stop === "event") pins.drive(pins.eventOut);
    else host.send(bytes);
  }
  return { seen, instructions: machine.instructions, hash: system.stateHash() };
}

describe.each(Object.entries(BOOTS))("a program loaded %s", (_, boot) => {
  // At 30 MHz a cycle is no whole number of nanoseconds, and at 3000 it is less than one.
  const cases = ENGINES.flatMap((engine) => [50, 30, 3000].map((clockMHz) => [engine, clockMHz]));
  it.each(cases)(
    "does the same on the %s at %d MHz in slices of any length",
    (engine, clockMHz) => {
      const whole = history(boot, "interpreter", 1e9, clockMHz);
      expect(whole.seen.map(([stop]) => stop).join(" ")).toBe(
        `${"output event event ".repeat(3)}idle`,
      );
      for (const slice of [1, 37, 1000])
        expect(history(boot, engine, slice, clockMHz)).toEqual(whole);
    },
  );
});

describe.each(["t800", "t9000"])("a process on a %s with its Wptr at NotProcess", (model) => {
  const assembly = assemble("mint; gajw; ldc 1; adc 2; rev; gajw; rev; outbyte; stopp");

  it.each(ENGINES.flatMap((engine) => [1, 1e6].map((slice) => [engine, slice])))(
    "goes on running on the %s in slices of %d",
    (engine, slice) => {
      const { system, machine, runFor } = bareChip({ model, engine });
      const host = system.openLink(0);
      const program = { kind: "assembly", path: "", assembly };
      loadProgram(machine, program, layOutProgram(machine, program), undefined);
      while (runFor(slice) === "limit");
      expect([...host.take()]).toEqual([3]);
    },
  );
});
