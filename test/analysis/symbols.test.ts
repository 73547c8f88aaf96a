import { expect, it } from "vitest";
import { Symbols, symbolsOf } from "../../src/analysis/symbols.js";
import { readProgram } from "../../src/asm/read-program.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { launch } from "../../src/system/open-system.js";
import { MemoryConsole } from "../../src/base/memory-console.js";
import { scratch } from "../support/scratch.js";

function start(path) {
  const program = readProgram(nodeFiles, path);
  const { machine } = launch(program, new MemoryConsole(null), {});
  return { symbols: symbolsOf(program, machine), iptr: machine.cpu.iptr };
}

it("finds the labels and lines of assembly where it was loaded", () => {
  const path = scratch({ "a.tasm": "main: ldc 1\n\nldc 2\n@out:\nlast: ret" })("a.tasm");
  const { symbols, iptr } = start(path);
  const names = [-1, 0, 1, 2, 3, 4].map((offset) => symbols.nameAt(iptr + offset));
  expect(names).toEqual([undefined, "main", "main+1", "last", "last+1", undefined]);
  expect(symbols.lineAt(iptr + 1)).toMatchObject({ file: path, line: 3 });
});

it("names a linked unit's entry, and does not stretch the name over what follows", () => {
  const { symbols, iptr } = start("programs/samples/kernel.lku");
  expect(symbols.nameAt(iptr)).toBe("main");
  expect(symbols.nameAt(iptr + 1)).toBeUndefined();
});

it("names the entry of a unit in C", () => {
  const { symbols, iptr } = start("programs/samples/widths.lku");
  expect(symbols.nameAt(iptr)).toBe("start");
});

it("gives an address where there is no name, and keeps control characters out of names", () => {
  const symbols = new Symbols({ base: 16, bytes: 4, labels: [["a\n\x1Bb", 0]] });
  expect(symbols.describe(16)).toBe("a??b");
  expect(symbols.describe(20)).toBe("#00000014");
});
