import { symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { assembleFile } from "../../src/asm/assemble-file.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { scratch } from "../support/scratch.js";

describe("assembleFile", () => {
  it("seeks an include beside the file that names it, in any encoding", () => {
    const at = scratch({
      "a.tasm": '.include "lib/b.inc"',
      "c.inc": "ldc 9",
      "lib/b.inc": Buffer.from('ldc 1\r\n.include "c.inc"', "utf16le"),
      "lib/c.inc": "ldc 2",
    });
    expect([...assembleFile(nodeFiles, at("a.tasm")).code]).toEqual([0x41, 0x42]);
  });

  it("falls back on the built-in includes", () => {
    const at = scratch({
      "a.tasm": '.include "host.inc"',
      "own/a.tasm": '.include "host.inc"',
      "own/host.inc": "rev",
    });
    expect(assembleFile(nodeFiles, at("a.tasm")).labels.has("print_number")).toBe(true);
    expect([...assembleFile(nodeFiles, at("own/a.tasm")).code]).toEqual([0xf0]);
  });

  it("includes a file once, by whatever route", () => {
    const at = scratch({
      "a.tasm": '.include "b.inc"; .include "link.inc"; .include "./a.tasm"',
      "b.inc": "rev",
    });
    symlinkSync(at("b.inc"), at("link.inc"));
    expect([...assembleFile(nodeFiles, at("a.tasm")).code]).toEqual([0xf0]);
  });

  it.each([
    ["none.tasm", /none\.tasm: there is no such file/],
    ["folder", /folder: this is not an ordinary file/],
    ["empty.tasm", /empty\.tasm: the file holds no instructions/],
    ["binary.tasm", /binary\.tasm: line 1 holds a zero byte/],
    ["outer.tasm", /bad\.inc:2:2: unknown instruction/],
  ])("refuses %s", (name, message) => {
    const at = scratch({
      "empty.tasm": "-- nothing",
      "binary.tasm": Uint8Array.of(0xf0, 0xb4, 0, 0, 0xd1),
      "outer.tasm": '.include "folder/bad.inc"',
      "folder/bad.inc": "\n oops",
    });
    expect(() => assembleFile(nodeFiles, at(name))).toThrow(message);
  });
});
