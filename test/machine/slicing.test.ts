/** What a machine does must not depend on how its run is cut into calls. */
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import {
  bootByControlLink,
  bootFromRom,
  loadDirectly,
  makeRom,
} from "../../src/system/boot/boot.js";
import { layOutAssembly } from "../../src/system/boot/loader.js";
import { Machine } from "../../src/machine/machine.js";
import { EAGER, ENGINES } from "../support/run.js";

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

const BOOTS = {
  directly: (machine, _, layout) => loadDirectly(machine, layout),
  "by ROM": (machine, _, layout) => bootFromRom(machine, makeRom("", layout, machine.memoryBytes)),
  "by the control link": bootByControlLink,
};

function history(boot, engine, slice) {
  const machine = new Machine({ model: "t9000", memoryBytes: 0x4000, engine, jitTuning: EAGER });
  const host = machine.attach(0);
  const pins = machine.attachEvent(0);
  boot(machine, host, layOutAssembly(machine, "", PROGRAM));
  const seen = [];
  for (let stop; stop !== "idle";) {
    stop = machine.run(machine.cycles + slice);
    if (stop === "limit") continue;
    const bytes = host.take();
    seen.push([stop, machine.cycles, ...bytes]);
    if (stop === "halted") break;
    if (stop === "event") pins.drive(pins.eventOut);
    else host.send(bytes);
  }
  return { seen, instructions: machine.instructions, hash: machine.stateHash() };
}

describe.each(Object.entries(BOOTS))("a program loaded %s", (_, boot) => {
  it.each(ENGINES)("does the same on the %s in slices of any length", (engine) => {
    const whole = history(boot, "interpreter", 1e9);
    expect(whole.seen.map(([stop]) => stop).join(" ")).toBe(
      `${"output event event ".repeat(3)}idle`,
    );
    for (const slice of [1, 37, 1000]) expect(history(boot, engine, slice)).toEqual(whole);
  });
});
