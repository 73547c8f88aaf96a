/** What a bare chip's host sees when the chip, or one of its channels, is reset. */
import { describe, expect, it } from "vitest";
import { createTransputer } from "../../src/index.js";

const LINK_1 = "IN = #80000014\nOUT = #80000004\n";

function echo(bytes) {
  return `again: ldlp 1; ldc IN; ldc ${bytes}; in; ldlp 1; ldc OUT; ldc ${bytes}; out; j again`;
}

describe.each(["t805", "t9000"])("a %s", (cpu) => {
  function chipWith(source, options = {}) {
    const chip = createTransputer({ cpu, memoryBytes: 0x20000, ...options });
    const link = chip.link(1);
    const load = (text) => chip.load(`${LINK_1} ajw -100\n${text}`);
    const reply = (...bytes) => {
      const output = [];
      link.send(Uint8Array.from(bytes));
      while (chip.run(1e8) === "output") output.push(...link.take());
      return output;
    };
    load(source);
    return { chip, link, load, reply };
  }

  it("forgets an input that was waiting, at whatever cycle it is reset", () => {
    for (let cycles = 0; cycles < 600; cycles += 13) {
      const { chip, load, reply } = chipWith(echo(4));
      chip.run(cycles);
      chip.reset();
      load(echo(1));
      expect(reply(1, 2, 3, 4, 5, 6)).toEqual([1, 2, 3, 4, 5, 6]);
    }
  });

  it("forgets the part of a message that it had input", () => {
    const { chip, load, reply } = chipWith(echo(4));
    expect(reply(91, 92)).toEqual([]);
    chip.reset();
    load(echo(4));
    expect(reply(1, 2, 3, 4)).toEqual([1, 2, 3, 4]);
  });

  it("sends no more of a message after a reset", () => {
    const { chip, link, load, reply } = chipWith("ldc #80010000; ldc OUT; ldc 10000; out; stopp");
    chip.run(3000);
    link.take();
    chip.reset();
    load(echo(1));
    expect(reply(9)).toEqual([9]);
  });

  it.each(["", "ldtimer; adc 2000; tin"])("loses no later byte to resetch; then: %s", (wait) => {
    const { chip, reply } = chipWith(`ldc reader - here; ldlp -30; startp
      here: ldtimer; adc 5; tin; ldc IN; resetch
      ${wait}
      ${echo(1)}
      reader: ldlp 1; ldc IN; ldc 4; in; stopp`);
    chip.run(100_000);
    expect(reply(1, 2, 3, 4, 5, 6)).toEqual([1, 2, 3, 4, 5, 6]);
  });

  it.each(["", "alt; ldc IN; ldc 1; enbc; altwt; ldc IN; ldc 1; ldc 0; disc; altend"])(
    "gives each byte to one input, if it is on its way at resetch; guard: %s",
    (guard) => {
      const bytes = Array.from({ length: 40 }, (_, index) => index + 1);
      const stored = new Set();
      for (let cycles = 100; cycles < 4000; cycles += 40) {
        const { chip, reply } = chipWith(
          `ldc reader - here; ldlp -30; startp
          here: ldtimer; adc 1; tin; ldc IN; resetch
          again: ${guard}
          ldlp 1; ldc IN; ldc 1; in; ldlp 1; ldc OUT; ldc 1; out; j again
          reader: ldc #80010000; ldc IN; ldc 200; in; stopp`,
          { clockMHz: 20 },
        );
        chip.run(cycles);
        const echoed = reply(...bytes);
        const first = chip.readBytes(0x80010000, 40).filter((byte) => byte > 0);
        const received = [...first, ...echoed];
        expect(received, `sent at cycle ${cycles}`).toEqual(bytes);
        stored.add(first.length);
      }
      expect(stored).toContain(0);
      expect(stored).toContain(40);
    },
  );

  it("says at once that a T9000 with an open link has halted", () => {
    const chip = createTransputer();
    chip.link(0);
    chip.load("ldc 1; ldc 0; div");
    expect(chip.run(100)).toBe("halted");
  });

  it("stands still while idle, though its cycle is no whole number of nanoseconds", () => {
    const { chip, reply } = chipWith(echo(1), { clockMHz: 30 });
    expect(reply(7)).toEqual([7]);
    const { cycles } = chip;
    for (let times = 0; times < 100; times++) expect(chip.run(1000)).toBe("idle");
    expect(chip.cycles).toBe(cycles);
  });
});
