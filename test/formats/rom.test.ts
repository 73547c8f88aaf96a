import { describe, expect, it } from "vitest";
import { readProgram } from "../../src/asm/assemble-file.js";
import { readBoard } from "../../src/formats/board.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { scratch } from "../support/scratch.js";

const read = (name: string, content: string | Uint8Array) =>
  readProgram(nodeFiles, scratch({ [name]: content })(name));

/** `ldc 1; stopp; j -5` */
const CODE = Buffer.from("4121f5600b", "hex");
/** `stopp`, and then the Iptr and Wptr of §10.5.2. */
const FOR_T9000 = Buffer.from("21f50000" + "f4ffff7f" + "00100080", "hex");
/** ieprom opens an image with the date and the name of its control file. */
const STAMP = Buffer.from("Mon Apr 11 09:30:00 1994\n\0a.epr\0");
const erased = (length: number) => Buffer.alloc(length, 0xff);

/** CODE, with checksums worked out by hand. */
const INTEL = ":02FFFB004121A2\n:03FFFD00F5600BA1\n:00000001FF\n";
const S_RECORDS = "S0030000FC\nS108FFFB4121F5600B3B\nS9030000FC\n";

describe("a ROM image", () => {
  it.each([
    ["a.bin", "classic", Buffer.concat([STAMP, CODE])],
    ["a.btl", "classic", Buffer.concat([STAMP, CODE])],
    ["eprom", "classic", Buffer.concat([erased(99), STAMP, CODE])],
    ["27c256", "classic", Buffer.concat([erased(32768 - CODE.length), CODE])],
    ["a.bin", "classic", CODE],
    ["a.rom", "classic", CODE],
    ["a.bin", "t9000", FOR_T9000],
    ["a.img", "t9000", FOR_T9000],
  ])("is recognised as %s, for a %s (%#)", (name, model, bytes) => {
    expect(read(name, bytes)).toMatchObject({ kind: "rom", model });
  });

  it.each([
    ["that is one stage", "054121f5600b"],
    ["that inputs a second stage", "02f7204121f5600b"],
    ["that fills an EPROM", `02f720${"20".repeat(504)}4121f5600b`],
    ["that pokes first", `${"000010008001020304".repeat(56)}0720204121f5600b`],
    ["that takes a second boot", "03212fff054121f5600b"],
  ])("is not seen in boot code %s and ends with a jump", (_, digits) => {
    expect(read("a.bin", Buffer.from(digits, "hex")).kind).toBe("bootable");
  });

  it.each(["a.btl", "a.bin"])(
    "is not seen in %s, boot code that ends as a T9000's does",
    (name) => {
      expect(read(name, Buffer.from([FOR_T9000.length, ...FOR_T9000])).kind).toBe("bootable");
    },
  );

  it("is seen in an erased EPROM, whose bytes would pass for stages", () => {
    expect(read("a.bin", Buffer.concat([erased(1024 - CODE.length), CODE])).kind).toBe("rom");
  });

  it("has a hint if it was a guess", () => {
    expect(read("a.bin", CODE).hint).toMatch(/taken for a ROM image.*name it .btl/);
    expect(read("a.rom", CODE).hint).toBeUndefined();
    expect(read("a.bin", Buffer.concat([STAMP, CODE])).hint).toBeUndefined();
  });

  it.each([0, 1, 2, 3])("is refused if it is only byte %d of each word", (lane) => {
    const image = Buffer.concat([STAMP, ...Array(8).fill(CODE)]);
    const [quarter, half] = [4, 2].map((n) => image.filter((_, at) => at % n === lane % n));
    expect(() => read("a.bin", quarter)).toThrow(/one byte of each word.*output.all/);
    expect(() => read("a.rom", half)).toThrow(/one byte of each word.*output.all/);
  });

  it.each([
    ["Intel hex", INTEL],
    ["Intel hex with a record twice", `:03FFFD00F5600BA1\n${INTEL}`],
    ["extended Intel hex", ":020000021000EC\n:05FFFB004121F5600B3F\n:00000001FF\n"],
    ["Intel hex across 64K", ":02FFFE0041219F\n:020000040001F9\n:03000000F5600B9D\n:00000001FF\n"],
    ["S-records", S_RECORDS],
    ["S-records with long addresses", "S30A7FFFFFFB4121F5600BBB\nS70500000000FA\n"],
    ["a hex dump", "0000fffb 41 21\n0000fffd f5 60 0b\n"],
  ])("is read from %s", (_, text) => {
    const program = read("a.rom", text.replaceAll("\n", "\r\n"));
    expect(program).toMatchObject({ kind: "rom", model: "classic", bytes: Uint8Array.from(CODE) });
  });

  it.each([
    [INTEL.replace("F560", "F561"), /a.hex:2: this record's checksum is wrong/],
    [S_RECORDS.replace("4121", "41"), /a.hex:2: this record is not as long as it says/],
    [INTEL.replace(":03", "03"), /a.hex:2: this is not a line of Intel hex/],
    [INTEL.replace(":00000001FF\n", ""), /truncated: it has no end record/],
    [INTEL + INTEL, /a.hex:4: this follows the end record/],
    [S_RECORDS.replace("S9", "S3067FFFFFFF027B\nS9"), /a.hex:3: .*a ROM holds 16M/],
    ["0000fffb 41 21\n0000fffe 60 0b\n", /a.hex:2: .*#0000FFFD comes next/],
    [`:02FFFB002020C4\n${INTEL}`, /a.hex:2: an earlier line gives another byte for #0000FFFB/],
  ])("is refused as faulty text (%#)", (text, message) => {
    expect(() => read("a.hex", text)).toThrow(message);
  });

  it("may be text on a board too", () => {
    const board = `version: 1\nbootRom: a.hex\nbanks: [{ kind: sram, address: 0x80000000, size: 1M }]`;
    const path = scratch({ "b.yaml": board, "a.hex": INTEL })("b.yaml");
    expect(readBoard(nodeFiles, path, { clockMHz: 50 }).bootRom).toEqual(Uint8Array.from(CODE));
  });
});
