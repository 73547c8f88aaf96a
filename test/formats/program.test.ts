import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readProgram } from "../../src/asm/assemble-file.js";
import { InputError } from "../../src/base/input-error.js";
import { readLinkedUnit } from "../../src/formats/tcoff.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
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

function unit(chip: number[], code: number[]): number[] {
  const records = [
    [28],
    [2, ...chip, 3, 0],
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
    ["a.lku", [28], "truncated"],
    ["a.dat", [200, 1, 2, 3], "no known kind"],
  ])("refuses %s holding %j", (name, content, message) => {
    expect(() => read(name, content)).toThrow(message);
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
