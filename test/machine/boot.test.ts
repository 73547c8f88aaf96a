import { Command } from "commander";
import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { MOST_NEG } from "../../src/chip/words.js";
import { register } from "../../src/cli/asm.js";
import { checkResetJump } from "../../src/formats/rom.js";
import { bootFromRom } from "../../src/system/boot/boot.js";
import { wordBytes } from "../../src/servers/iserver/protocol.js";
import { Machine } from "../../src/machine/machine.js";
import { scratch } from "../support/scratch.js";
import { rom, ROM_WPTR } from "../control/controller.js";
import { run } from "../programs/run.js";
import { DATA, ENGINES } from "../support/run.js";
import { bareChip } from "../support/system.js";

const chip = (model) => new Machine({ model, memoryBytes: 0x10000, engine: "interpreter" });
const CLASSIC_ROM = assemble("start: ldlp 0; ldpri; stopp; .padto #7FFFFFFE; j start", {
  origin: 0x7fffff00,
}).code;

// From the classic chips' data sheets. On a T9000 it stands in for a ROM that does the same.
describe.each([
  ["t414", 0x48],
  ["t800", 0x70],
  ["t9000", 0x70],
])("a %s that waits on its links", (model, memStart) => {
  it("is poked after a 0, and peeked after a 1, however the bytes are split", () => {
    const { system, machine, runFor } = bareChip({ model });
    const host = system.openLink(1);
    const stops = [0, ...wordBytes(DATA), 4, 3, 2, 1, 1, ...wordBytes(DATA)].map((byte) => {
      host.send(Uint8Array.of(byte));
      return runFor(1e6);
    });
    expect(stops).toEqual([...Array(13).fill("idle"), "output"]);
    expect([...host.take()]).toEqual([4, 3, 2, 1]);
    expect(machine.instructions).toBe(0);
  });

  it("runs code at MemStart, with its workspace after it and the link in Creg", () => {
    const { system, machine, runFor } = bareChip({ model });
    const host = system.openLink(2);
    const { code } = assemble("stl 1; stl 1; ldlp 0; ldpri; ajw 8; stopp");
    host.send(Uint8Array.of(code.length, ...code, 99));
    expect(runFor(1e6)).toBe("idle");
    expect(host.unread).toBe(1);
    expect(code).toHaveLength(8);
    const { areg, breg, creg } = machine.cpu;
    expect(areg).toBe(1);
    expect(breg).toBe(MOST_NEG + memStart + 8);
    expect(creg).toBe(MOST_NEG + 0x18);
  });
});

describe("booting from ROM", () => {
  it("starts a T9000 at high priority, from the top two words (§10.6.1)", () => {
    const machine = chip("t9000");
    bootFromRom(machine, rom("ldlp 0; ldpri; stopp"));
    expect(machine.run(1e6)).toBe("idle");
    expect(machine.cpu.areg).toBe(0);
    expect(machine.cpu.breg).toBe(ROM_WPTR);
  });

  it("starts a classic chip at #7FFFFFFE, at low priority, with Wptr at MemStart", () => {
    const machine = chip("t800");
    bootFromRom(machine, CLASSIC_ROM);
    machine.run(1e6);
    expect(machine.cpu.areg).toBe(1);
    expect(machine.cpu.breg).toBe(MOST_NEG + 0x70);
  });

  it.each([
    ["too short", Uint8Array.of(1, 2, 3), /too short/],
    ["cut at its end", rom("stopp").subarray(0, 200), /its Iptr, #00000000, is outside it/],
    ["cut at its start", rom("stopp").subarray(8), /its Iptr, #7FFFFF00, is outside it/],
    ["for a classic chip", CLASSIC_ROM, /give options.cpu/],
    ["without a workspace", Uint8Array.of(...rom("stopp").subarray(0, 252), 0, 0, 0, 0), /Wptr/],
    ["larger than the bank", new Uint8Array(0x1000001), /the boot bank holds 16777216/],
  ])("refuses for a T9000 an image that is %s", async (_, image, message) => {
    const path = scratch({ "a.rom": image })("a.rom");
    await expect(run(path, { cpu: "t9000" })).rejects.toThrow(message);
  });

  it("tells a classic chip's ROM by its last jump", () => {
    expect(() => checkResetJump("a.rom", CLASSIC_ROM)).not.toThrow();
    for (const image of [rom("stopp"), Uint8Array.of(0)]) {
      expect(() => checkResetJump("a.rom", image)).toThrow(/a.rom: .* leave out options.cpu/);
    }
  });
});

describe.each(ENGINES)("on the %s", (engine) => {
  it("a program prints the same directly, from a ROM image and by the control link", async () => {
    const source = "programs/supervisor.tasm";
    const image = scratch({})("supervisor.rom");
    const command = new Command();
    register(command);
    command.parse(["asm", source, "-o", image], { from: "user" });

    const direct = await run(source, { engine });
    expect(direct).toMatchObject({ status: 0, output: expect.stringContaining("comes to 5050") });
    expect(await run(image, { engine })).toEqual(direct);
    expect(await run(source, { engine, boot: "rom" })).toEqual(direct);
    expect(await run(source, { engine, boot: "control" })).toEqual(direct);
  }, 30_000);
});
