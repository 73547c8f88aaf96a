import { describe, expect, it } from "vitest";
import { MOST_NEG } from "../../src/chip/words.js";
import { Machine } from "../../src/machine/machine.js";
import { boardOf, FAR, set, SRAM, timed } from "../cache/support.js";

const SECOND = 0x10000000;
const ROM = 0x20000000;
const DEVICE = 0x30000000;
const board = boardOf(
  {},
  { bootRom: Uint8Array.of(9, 0, 0, 0) },
  { ...SRAM, address: SECOND, bytes: 0x1000 },
  { ...SRAM, kind: "rom", address: ROM, bytes: 0x100, width: 8, image: Uint8Array.of(1, 2) },
  { ...SRAM, kind: "device", address: DEVICE, bytes: 16, isCached: false },
);
const put = (address, value) => `ldc ${value}; ldc ${address}; stnl 0`;
const get = (address) => `ldc ${address}; ldnl 0; stl 0`;
const lock = (row, address) =>
  [set("RamLineNumber", row), set("RamAddress", address), set("DoAllocate", 1)].join(";");
const ramSize = (code) => `${set("RamSize", code)}; ${set("DoRamSize", 1)}`;

describe.each([
  { timing: "fast", engine: "jit" },
  { timing: "cycle", engine: "jit" },
  { timing: "cycle", engine: "interpreter" },
])("the address map under $timing timing on the $engine", (options) => {
  const run = (steps) => timed(steps.join("\n"), { board, ...options });

  it.each([
    ["a second bank is RAM of its own", [put(SECOND, 5), put(SECOND + 4, 6), get(SECOND)], 5],
    ["a ROM ignores writes", [put(ROM, 5), get(ROM)], 0xffff0201 | 0],
    ["the boot bank holds its ROM", [get("#7FFFFFFC")], 9],
    ["a device holds a word", [`ldc 5; ldc ${DEVICE}; devsw; ldc ${DEVICE}; devlw; stl 0`], 5],
    ["a bank moves", [put(SECOND, 5), set("Address1", 0x4000), get(0x4000)], 5],
    [
      "a part repeats in a wide bank",
      [put(SECOND, 5), set("Mask1", -0x2000), get(SECOND + 0x1000)],
      5,
    ],
    ["the lower bank has priority", [put(SECOND, 5), set("Address1", ROM), get(ROM)], 5],
    ["bank 0 has it over all", [put("FAR", 7), set("Address1", FAR), get("FAR")], 7],
    ["a bank hides the boot bank", [set("Address1", "#7FFFF000"), get("#7FFFFFFC")], 0],
    ["a locked line is RAM anywhere", [lock(3, 0x500), put(0x50c, 5), get(0x50c)], 5],
    ["it is filled from memory", [put(SECOND, 5), lock(3, SECOND), get(SECOND)], 5],
    ["and written back", [lock(3, SECOND), put(SECOND, 5), ramSize(3), get(SECOND)], 5],
    ["it masks a ROM", [lock(3, ROM), put(ROM, 5), get(ROM)], 5],
    [
      "RAM keeps its words as modes change",
      [put(MOST_NEG + 256, 5), ramSize(0), ramSize(1), get(MOST_NEG + 256)],
      5,
    ],
  ])("%s", (_, steps, value) => {
    const { cause, local } = run(steps);
    expect(cause).toBeUndefined();
    expect(local(0)).toBe(value);
  });

  it.each([
    ["no bank", [get(0x400)], 0x400],
    ["a bank's old place", [set("Address1", 0x4000), get(SECOND)], SECOND],
    ["a device, by an ordinary load", [get(DEVICE)], DEVICE],
    ["a line that is no longer locked", [lock(3, 0x500), ramSize(3), get(0x500)], 0x500],
  ])("halts on %s, and sets EmiBadAddress", (_, steps, address) => {
    const { cause, machine } = run(steps);
    expect(cause).toMatchObject({ kind: "memory", address });
    expect(machine.cpu.configuration.get("EmiBadAddress")).toBe(address);
  });

  it("makes compiled code respect a bank that has shrunk", () => {
    const { cause, local } = timed(
      `ldc 0; stl 1
       again: ${get("FAR")}; ldl 1; adc 1; stl 1; ldl 1; eqc 50; cj again
       ${set("Mask0", -0x10000)}; j again`,
      { board, ...options, jitTuning: { hotCount: 1, warmUp: 0 } },
    );
    expect(cause.address).toBe(FAR);
    expect(local(1)).toBe(50);
  });
});

describe("after a reset (§9.6.1, §10.5)", () => {
  const resetChip = () => {
    const machine = new Machine({ model: "t9000", board });
    machine.attachControl();
    const { configuration } = machine.cpu;
    const write = (address, value) => configuration.write(address, value, "control unit");
    return { memory: machine.memory, write };
  };

  it("there is 16K of RAM, and external memory only once DoPMIConfigured is written", () => {
    const { memory, write } = resetChip();
    memory.storeWord(MOST_NEG + 0x3ffc, 5);
    write(0x0202, MOST_NEG);
    write(0x0203, -0x40000);
    expect(() => memory.loadWord(MOST_NEG + 0x4000)).toThrow();
    write(0x0212, 0);
    expect([0x3ffc, 0x4000].map((offset) => memory.loadWord(MOST_NEG + offset))).toEqual([5, 0]);
  });

  it("internal RAM is apart from external memory that lies elsewhere", () => {
    const { memory, write } = resetChip();
    memory.storeWord(MOST_NEG + 0x100, 5);
    write(0x0203, -0x40000);
    write(0x0212, 0);
    memory.storeWord(0x100, 6);
    expect([MOST_NEG + 0x100, 0x100].map((address) => memory.loadWord(address))).toEqual([5, 6]);
  });

  it("bank 0 reaches the boot ROM once that is remapped (table 10.21)", () => {
    const { memory, write } = resetChip();
    write(0x0202, 0x7ffc0000);
    write(0x0203, -0x40000);
    write(0x0212, 0);
    expect(memory.loadWord(0x7ffffffc)).toBe(0);
    write(0x0416, 0);
    expect(memory.loadWord(0x7ffffffc)).toBe(9);
  });
});
