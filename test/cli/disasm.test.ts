import { readFileSync } from "node:fs";
import { Command } from "commander";
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { listing, register } from "../../src/cli/disasm.js";
import { DESCHEDULE_CYCLES } from "../../src/cpu/scheduler.js";
import { writeImage } from "../../src/formats/image.js";
import { scratch } from "../support/scratch.js";
import { run } from "../support/run.js";

describe("t9000 disasm", () => {
  it("lists a bootable's first byte as data", () => {
    const bytes = Uint8Array.of(2, 0x21, 0xf5);
    const text = listing(scratch({ "a.btl": bytes })("a.btl"));
    expect(text).toMatch(/^ +\.byte #02 .*\n +stopp +-- #0001 21 F5\n$/);
    expect(assemble(text).code).toEqual(bytes);
  });

  it("lists the code of a linked unit", () => {
    const path = "programs/samples/reals.lku";
    const text = listing(path);
    expect(text).toContain("fpsqrt");
    expect(readFileSync(path).includes(Buffer.from(assemble(text).code))).toBe(true);
  });

  it("lists an image or a source with its own labels", () => {
    const source = "again: j again";
    const at = scratch({ "a.tasm": source, "a.timg": writeImage(assemble(source)) });
    for (const name of ["a.tasm", "a.timg"])
      expect(listing(at(name))).toMatch(/^again:\n +j again/);
  });

  it("lists any other file when told that it is raw", () => {
    const path = scratch({ dump: Uint8Array.of(0x60, 0x0e) })("dump");
    expect(() => listing(path)).toThrow("add --raw");
    expect(listing(path, { raw: true, origin: 0x7ffffffc })).toContain("j L7FFFFFFC");
  });

  describe("--groups", () => {
    const grouped = (source) => listing(scratch({ "a.tasm": source })("a.tasm"), { groups: true });
    const notes = (source) => grouped(source).match(/\+- group .*/g);

    it("gives each group's cycles, its stalls and what ended it", () => {
      expect(notes("again: ldl 1; ldnl 0; ldnl 1; cj again; ldl 2; mul; stl 2")).toEqual([
        "+- group 1: 1 cycle; ended by: needs a result",
        "+- group 2: 2 cycles (stack conflict +1), 4 more if taken; ended by: jump",
        "+- group 3: 2 cycles (long operation +1); ended by: store",
      ]);
    });

    it("starts a group at a jump's target, and not at any other label", () => {
      expect(notes("ldl 1; here: stl 2; j here")).toHaveLength(3);
      expect(notes("ldl 1; here: stl 2; j onward; nop; onward:")).toHaveLength(3);
    });

    it("adds up to the time of the same code when it is run", () => {
      const source = "ldl 1; ldc #12345; sum; ldc 3; and; ldlp 2; wsub; ldnl 0; stl 1\n".repeat(30);
      const cycles = notes(`${source} stopp`).map((note) => Number(/(\d+) cycle/.exec(note)[1]));
      expect(cycles.reduce((a, b) => a + b) + DESCHEDULE_CYCLES).toBe(run(source).cycles);
    });

    it("still assembles to the same bytes", () => {
      const path = "programs/samples/reals.lku";
      const text = listing(path, { groups: true });
      expect(text).toContain("+- group 100:");
      expect(assemble(text).code).toEqual(assemble(listing(path)).code);
    });
  });

  it.each(["3", "top", "0x100000000", ""])("refuses the origin %j", async (origin) => {
    const program = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
    register(program);
    const parsed = program.parseAsync(["disasm", "f", "--origin", origin], { from: "user" });
    await expect(parsed).rejects.toThrow("multiple of 4");
  });
});
