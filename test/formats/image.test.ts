import { describe, expect, it } from "vitest";
import { assemble } from "../../src/asm/assemble.js";
import { InputError } from "../../src/base/input-error.js";
import { isImage, readImage, writeImage } from "../../src/formats/image.js";

const FULL = assemble(".cpu t800; .origin #80000070; .workspace 5; .entry b\nN = -1\nrev\nb: ret");
const BARE = { entry: 0, labels: [], constants: [], files: [], lines: [] };

/** An image of `ret`, built as docs/assembly.md describes. */
function imageOf(description: unknown, version = 1): Buffer {
  const json = Buffer.from(JSON.stringify(description));
  const words = Buffer.from(Uint32Array.of(version, 2, json.length).buffer);
  const signature = Buffer.from("8954494D470D0A1A", "hex");
  return Buffer.concat([signature, words, Buffer.of(0x22, 0xf0), json]);
}

describe("an image", () => {
  it("keeps all that the assembler made", () => {
    for (const assembly of [FULL, assemble("ret")]) {
      expect(readImage("f", writeImage(assembly))).toEqual(assembly);
    }
  });

  it("has the documented layout", () => {
    expect([...readImage("f", imageOf(BARE)).code]).toEqual([0x22, 0xf0]);
  });

  it("is told by its content", () => {
    expect(isImage(writeImage(FULL))).toBe(true);
    expect(isImage(new Uint8Array())).toBe(false);
    expect(() => readImage("f", Buffer.from("ldc 1"))).toThrow("f: this is not an assembled image");
  });

  it("is refused when cut short anywhere", () => {
    const image = writeImage(FULL);
    for (let length = 5; length < image.length; length++) {
      expect(() => readImage("f", image.subarray(0, length))).toThrow(/^f: the image is cut short/);
    }
  });

  it("is refused when newer, longer or copied as text", () => {
    expect(() => readImage("f", imageOf(BARE, 3))).toThrow(/format 3.*newer t9000/);
    expect(() => readImage("f", Buffer.concat([imageOf(BARE), Buffer.of(0)]))).toThrow("too long");
    expect(() =>
      readImage(
        "f",
        imageOf(BARE).filter((byte) => byte !== 13),
      ),
    ).toThrow("as text");
  });

  it.each([
    null,
    { ...BARE, entry: 2 },
    { ...BARE, cpu: "z80" },
    { ...BARE, workspace: -1 },
    { ...BARE, origin: 2 },
    { ...BARE, labels: [["a"]] },
    { ...BARE, lines: [[0, 0, 1]] },
  ])("is refused with the description %j", (description) => {
    expect(() => readImage("f", imageOf(description))).toThrow(InputError);
  });
});
