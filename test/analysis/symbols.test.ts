import { expect, it } from "vitest";
import { Symbols, symbolsOfNode } from "../../src/analysis/symbols.js";
import { scratch } from "../support/scratch.js";
import { start } from "../support/system.js";

async function load(path) {
  const { spec, root } = (await start(path)).system;
  return { symbols: symbolsOfNode(spec, root), iptr: root.machine.cpu.iptr };
}

it("finds the labels and lines of assembly where it was loaded", async () => {
  const path = scratch({ "a.tasm": "main: ldc 1\n\nldc 2\n@out:\nlast: ret" })("a.tasm");
  const { symbols, iptr } = await load(path);
  const names = [-1, 0, 1, 2, 3, 4].map((offset) => symbols.nameAt(iptr + offset));
  expect(names).toEqual([undefined, "main", "main+1", "last", "last+1", undefined]);
  expect(symbols.lineAt(iptr + 1)).toMatchObject({ file: path, line: 3 });
});

it("names a linked unit's entry, and does not stretch the name over what follows", async () => {
  const { symbols, iptr } = await load("programs/samples/kernel.lku");
  expect(symbols.nameAt(iptr)).toBe("main");
  expect(symbols.nameAt(iptr + 1)).toBeUndefined();
});

it("names the entry of a unit in C", async () => {
  const { symbols, iptr } = await load("programs/samples/widths.lku");
  expect(symbols.nameAt(iptr)).toBe("start");
});

it("gives an address where there is no name, and keeps control characters out of names", () => {
  const symbols = new Symbols({ base: 16, bytes: 4, labels: [["a\n\x1Bb", 0]] });
  expect(symbols.describe(16)).toBe("a\\x0A\\x1Bb");
  expect(symbols.describe(20)).toBe("#00000014");
});
