import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { assembleFile, readProgram } from "../../src/asm/assemble-file.js";
import { InputError } from "../../src/base/input-error.js";
import { listing } from "../../src/cli/disasm.js";
import { MODELS } from "../../src/cpu/models.js";
import { numberBytes } from "../../src/formats/tcoff-records.js";
import { readLinkedUnit } from "../../src/formats/tcoff.js";
import { parametersOf } from "../../src/network/parameters.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { detectFile } from "../../src/project/detect.js";
import { layOutProgram } from "../../src/system/boot/loader.js";
import { scratch } from "../support/scratch.js";

function read(name: string, content: string | number[] | Uint8Array) {
  const bytes = Array.isArray(content) ? Uint8Array.from(content) : content;
  return readProgram(nodeFiles, scratch({ [name]: bytes })(name));
}

/** Instruction-set and attribute fields, as the INMOS occam compiler writes them. */
const T414 = [0xfd, 0x07, 0x80, 0x1f, 0x00, 0xfd, 0xca, 0xe0, 0x07, 0x00];
const T805 = [0xfd, 0xfb, 0xff, 0x1f, 0x00, 0xfd, 0xd2, 0xe0, 0x0b, 0x00];
const T212 = [0xfd, 0x01, 0x80, 0x1f, 0x00, 0xfd, 0xc9, 0xe0, 0x07, 0x00];
const RET = [0x22, 0xf0];
const FPENTRY = [0x2a, 0xfb];
const GTU = [0x25, 0xff];
const SETERR = [0x21, 0xf0];

function marks(instructions: number, attributes: number): number[] {
  return [instructions, attributes].flatMap((word) => [...numberBytes(word)]);
}

function unit(chip: number[], code: number[], more: number[][] = []): number[] {
  const records = [
    [28],
    [2, ...chip, 3, 0],
    ...more,
    [6, code.length, ...code],
    [15, 0, 1, 0],
    [12, 0],
    [3],
  ];
  return records.flatMap(([tag, ...body]) => [tag, body.length, ...body]);
}

describe("readProgram", () => {
  it("goes by content before name", () => {
    expect(read("a.btl", unit(T414, RET)).kind).toBe("unit");
    expect(read("a.lku", [5, 0xb4, 0xd1, 0xd1, 0x21, 0xf5]).kind).toBe("bootable");
  });

  it("goes by name in any case", () => {
    expect(read("A.B8H", [2, 0x21, 0xf5])).toMatchObject({ kind: "bootable", model: "classic" });
    expect(read("A.TASM", "ret")).toMatchObject({ kind: "assembly", model: "t9000" });
    expect(read("a.tasm", ".cpu t800\nret").model).toBe("t800");
  });

  it.each([
    ["marked T414", unit(T414, RET), "classic", false],
    ["marked T425", unit(marks(0x1ffeff, 0x7e0d2), RET), "classic", false],
    ["marked TA", unit(marks(0x1f8003, 0x7e0c2), RET), "classic", false],
    ["marked T9000", unit(marks(0x203fff, 0xbe0c2), RET), "t9000", false],
    ["marked T9000 Gamma", unit(marks(0x205fff, 0xbe0c2), RET), "t9000", false],
    ["marked T9000 Gamma E", unit(marks(0x209fff, 0xbe0c2), FPENTRY), "t9000", false],
    ["with fpentry", unit(T805, [...FPENTRY, ...RET]), "t805", false],
    ["with fpentry in a procedure", unit(T805, [0x92, ...RET, ...FPENTRY, ...RET]), "t805", false],
    ["with gtu", unit(T805, [...GTU, ...SETERR]), "t9000", false],
    ["with data that looks like fpentry", unit(T805, [...RET, ...FPENTRY]), "t9000", true],
  ])("chooses the chip for a unit %s", (_, bytes, model, isDoubtful) => {
    const program = read("a.lku", bytes);
    expect(program.model).toBe(model);
    expect(program.hint !== undefined).toBe(isDoubtful);
  });

  it.each([
    ["a.btl", "", "empty"],
    ["a.btl", "PROC main ()\n  SKIP\n:\n", "a text file"],
    ["a.btl", "\x7FELF\x02\x01", "Unix executable"],
    ["a.btl", [0xf0, 0xb4, 0xd1, 0xd1], "3 of the 240 bytes"],
    ["a.btl", new Uint8Array(900), "no boot code"],
    ["a.tco", [1, 0, 2, 12, ...T414, 3, 0], "ilink"],
    ["a.lku", unit(T212, RET), "16-bit"],
    ["a.lku", unit(marks(0xe1e66ff, 0x7e0c2), RET), "an ST20 or T450"],
    ["a.lku", unit(marks(0x1e031b, 0xbe0d6), RET), "64-bit"],
    ["a.lku", unit(marks(0x20e0019, 0x7e0c2), RET), "no transputer"],
    ["a.lib", [1, 0, 22, 0], "a library"],
    ["a.cfb", "\x07CFB\x10\0\0\0", /configuration binary.*with icollect/],
    ["a.btr", [0x8c, 0, 0, 0, 0, ...Buffer.from("\x07BTR\x01")], /for a ROM.*with ieprom/],
    ["a.rsc", new Uint8Array(32), "from icollect -k"],
    ["a.bin", "xV4\x12\0\0\0\0", "a Helios program"],
    ["OC.EXE", "MZ\0\0", /DOS or Windows executable.*name the .btl/],
    ["a.btl", "PK\x03\x04\0\0", /a zip archive.*Unpack it/],
    ["a.btl", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"],
    ["a.btl", "<!DOCTYPE html>\n<html>", "a web page"],
    ["a.btl", Buffer.from("\uFEFFSome notes\r\n", "utf16le"), "a text file"],
    ["a.bin", Buffer.from("Notes from a caf\xE9, and more\r\n\x1A", "latin1"), "a text file"],
    ["a.pgm", "NODE p :", /an occam configuration.*occonf/],
    ["a.map", "Connect HOST to processor 0 link 0", /a map from icollect.*network/],
    ["a.lku", [28], "truncated"],
    ["a.dat", [200, 1, 2, 3], "no known kind"],
  ])("refuses %s holding %j", (name, content, message) => {
    expect(() => read(name, content)).toThrow(message);
  });

  it("gives advice that fits a C program that is linked with the library's start-up code", () => {
    const heading = [69, 0, ...Buffer.from("PROC C.ENTRY([18]INT ProcessData)")];
    const program = read("a.lku", unit(T414, RET, [[26, 0, 9, heading.length, ...heading]]));
    const chip = { model: MODELS.classic, memoryBytes: 1 << 20 };
    expect(() => layOutProgram(chip, program)).toThrow(/this C program .*icollect -t/);
    expect(() => parametersOf(program, "a.lku")).toThrow(/this C program .*icollect -t/);
  });

  it("does not run a configurer's unit alone", () => {
    const bytes = Uint8Array.from(unit(T414, RET, [[27, 6, ...Buffer.from("occonf"), 0]]));
    const path = scratch({ "a.clu": bytes })("a.clu");
    expect(() => detectFile(nodeFiles, path)).toThrow(/for one processor.*with icollect/);
  });

  it.each([
    ["a.hex", ":00000001FF\n", "a ROM image"],
    ["a.ndl", "NODE p :\nNETWORK\n", "NDL"],
    ["list", "0 T805d-25 900k 0 [ HOST ... ... ... ]\n", "an ispy listing"],
    ["a.c", "int main(void) {}\n", "C source"],
  ])("has the assembler say what %s is", (name, text, what) => {
    const path = scratch({ [name]: text })(name);
    expect(() => assembleFile(nodeFiles, path)).toThrow(`this is ${what}, not assembly source`);
  });

  it("lists a unit for a chip that is not emulated", () => {
    const bytes = Uint8Array.from(unit(marks(0xe1e66ff, 0x7e0c2), RET));
    expect(listing(scratch({ "a.lku": bytes })("a.lku"))).toMatch(/\bret\b/);
  });

  it("refuses a missing file and a directory", () => {
    const at = scratch({ "d/a": "" });
    expect(() => readProgram(nodeFiles, at("none.btl"))).toThrow("no such file");
    expect(() => readProgram(nodeFiles, at("d"))).toThrow("directory");
  });
});

describe("a unit from the INMOS linker", () => {
  const bytes = readFileSync(new URL("../../programs/samples/alts.lku", import.meta.url));

  it("has its heading", () => {
    expect(readLinkedUnit("a", bytes).descriptor?.heading).toMatch(/^PROC main\(CHAN OF SP fs,/);
  });

  it("is refused wherever it is cut", () => {
    for (let length = 0; length < bytes.length; length++) {
      expect(() => readLinkedUnit("a", bytes.subarray(0, length))).toThrow("truncated");
    }
  });

  it("is read or refused whichever byte is damaged", () => {
    for (let at = 0; at < bytes.length; at++) {
      try {
        readLinkedUnit("a", Uint8Array.from(bytes).fill(251 + (at % 5), at, at + 1));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }
  });
});
