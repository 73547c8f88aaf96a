import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { boardSchema } from "../../src/formats/board-schema.js";
import { readBoard } from "../../src/formats/board.js";
import { jsonSchemaOf } from "../../src/formats/yaml.js";
import { mainMemoryBytes, memorySettings } from "../../src/machine/board.js";
import { nodeFiles } from "../../src/platform/node-platform.js";

const folder = mkdtempSync(join(tmpdir(), "board-"));
afterAll(() => rmSync(folder, { recursive: true }));
writeFileSync(join(folder, "code.bin"), Buffer.alloc(32, 7));

function read(content, options = {}) {
  const path = join(folder, "b.yaml");
  writeFileSync(path, content);
  return readBoard(nodeFiles, path, { clockMHz: 50, ...options });
}

const MAIN = "version: 1\nbanks:\n  - kind: sram\n    address: 0x80000000\n    size: 1M\n";
const registers = (board) => Object.fromEntries(memorySettings(board));

describe("a board file", () => {
  it("sets the registers of chapter 10", () => {
    expect(registers(readBoard(nodeFiles, "dram", { clockMHz: 50 }))).toMatchObject({
      Address0: -0x80000000,
      Mask0: 0xff800000 | 0,
      RASBits0: 0x007fe000,
      FormatControl0: (10 << 28) | (0b00 << 3) | (1 << 2),
      TimingControl0: (2 << 28) | (2 << 22) | (3 << 18) | (3 << 14) | (1 << 10),
      RefreshControl: (780 << 22) | (4 << 18) | (2 << 12) | (1 << 8),
      RamSize: 0b11,
    });
  });

  it("rounds times up to the clock, and takes a memory size", () => {
    const board = read(`${MAIN}    cas: 70 ns`, { clockMHz: 30, memoryBytes: 0x20000 });
    expect(board.parts).toMatchObject([{ cas: 3, bytes: 0x20000 }]);
    expect(readBoard(nodeFiles, "SRAM", { clockMHz: 50 }).parts).toMatchObject([
      { cas: 2, width: 64 },
    ]);
  });

  it("refreshes more often than asked, when the clock is too fast for RefreshInterval", () => {
    expect(readBoard(nodeFiles, "dram", { clockMHz: 100 }).refresh).toEqual({
      interval: 1023,
      cycles: 8,
    });
  });

  it("blames the memory size for an overlap that it makes", () => {
    const text = `${MAIN}  - { kind: sram, address: 0x80100000, size: 1M }`;
    expect(() => read(text, { memoryBytes: 0x400000 })).toThrow("give less options.memoryBytes");
  });

  it.each([
    "Mask0: 0",
    "Mask0: 0xFFF80000",
    "Address0: 0",
    "Address0: 0x80100000",
    "Mask0: 0xFF000000",
  ])("refuses %s, which hides main memory", (setting) => {
    const text = `${MAIN}  - { kind: sram, address: 0x80100000, size: 1M }`;
    expect(() => read(`${text}\nregisters: { ${setting} }`)).toThrow("these hide main memory");
  });

  it("lets registers make main memory repeat", () => {
    expect(registers(read(`${MAIN}registers: { Mask0: 0xFF000000 }`)).Mask0).toBe(-0x1000000);
  });

  it("joins banks that meet, reads images, and lets registers be given outright", () => {
    const board = read(`${MAIN}  - { kind: sram, address: "#80100000", size: 512K }
  - { kind: rom, address: 0, size: 64, width: 8, image: code.bin }
registers: { timingcontrol0: 0x140000 }`);
    expect(mainMemoryBytes(board)).toBe(0x180000);
    expect(board.parts[2].image).toHaveLength(32);
    expect(registers(board).TimingControl0).toBe(0x140000);
  });

  it("reads the same in UTF-16, with CR LF and in capitals", () => {
    const text = `\uFEFF${MAIN.toUpperCase().replaceAll("\n", "\r\n")}`;
    expect(read(Buffer.from(text, "utf16le"))).toEqual(read(MAIN));
  });

  it("takes numbers in quotes", () => {
    expect(read(`${MAIN.replace("1", '"1"')}    width: "16"`).parts).toMatchObject([{ width: 16 }]);
  });

  it.each([
    [MAIN.replace("1\n", "2\n"), ":1:1: version: this emulator reads board files of version 1"],
    [MAIN.replace("0x", "#"), ":4:5: banks[0].address: this has no value. A # begins a comment"],
    [MAIN.replace("size", "sise"), ":5:5: banks[0].sise: there is no such key"],
    [MAIN.replace("0x8", "0x9"), ":2:1: banks: put 16K or more of RAM"],
    [MAIN.replace("sram", "dram"), ":3:5: banks[0].ras: a dram needs this"],
    [`${MAIN}    cas: 1`, ":6:5: banks[0].cas: give 2 to 15 cycles"],
    [`${MAIN}    cas: 1us`, "up to 300ns at 50 MHz"],
    [`${MAIN}    width: 24`, ":6:5: banks[0].width: expected one of 64|32|16|8"],
    [`${MAIN}    width: 64\n    cached: false`, "a 64-bit bank is always cached"],
    [`${MAIN}    Size: 2M`, ":6:5: banks[0].Size: this is given twice"],
    [`${MAIN}  - { kind: sram, address: 16, size: 1K }`, "a multiple of the bank's size"],
    [`${MAIN}  - { kind: sram, address: 0x80001000, size: 1K }`, "overlaps banks[0]"],
    [`${MAIN}  - { kind: rom, address: 0, size: 16, image: code.bin }`, "the image is 32 bytes"],
    [`${MAIN}bootRom: absent.bin`, "there is no such file"],
    [`${MAIN}registers: { MemStart: 0 }`, "name a register of the PMI"],
    [`${MAIN}  - [`, "this is not valid YAML"],
    ["banks: &ring [*ring]", "nested more than 32 deep"],
    [`banks: ${"[".repeat(20_000)}`, "this is not valid YAML"],
    ["just words", "must hold lines of the form"],
  ])("refuses mistake %#", (text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  it("has a schema that is up to date: run scripts/board-schema.ts", () => {
    const published = JSON.parse(readFileSync("schemas/board.schema.json", "utf8"));
    expect(published).toEqual(jsonSchemaOf(boardSchema()));
  });
});
