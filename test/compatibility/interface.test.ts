/** Every name, command and flag of release a43f620 is still offered. More may be added. */
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import ts from "typescript";
import { expect, inject, it } from "vitest";
import * as library from "../../src/index.js";

interface Interface {
  readonly exports: readonly string[];
  readonly types: readonly string[];
  readonly pages: Record<string, { commands: readonly string[]; flags: readonly string[] }>;
}

const ENTRY = "src/index.ts";
const RELEASED = JSON.parse(readFileSync("test/compatibility/interface.json", "utf8")) as Interface;

function missing(released: readonly string[], offered: readonly string[]): string[] {
  return released.filter((name) => !offered.includes(name));
}

function commandsIn(page: string): string[] {
  const list = page.split("\n\n").find((paragraph) => paragraph.startsWith("Commands:")) ?? "";
  return [...list.matchAll(/^ {2}([a-z]+)/gm)].map(([, name]) => name);
}

/** Reads only the left column, since a description or an example may mention any flag. */
function flagsIn(page: string): string[] {
  return [...page.matchAll(/^ {2}(-\S.*?)(?: {2}|$)/gm)].flatMap(
    ([, column]) => column.match(/(?<![\w-])--?[a-z][\w-]*/gi) ?? [],
  );
}

it("exports the same functions and classes", () => {
  expect(missing(RELEASED.exports, Object.keys(library))).toEqual([]);
});

it("exports the same types", () => {
  const program = ts.createProgram([ENTRY], {
    module: ts.ModuleKind.NodeNext,
    noLib: true,
    types: [],
  });
  const checker = program.getTypeChecker();
  const source = program.getSourceFile(ENTRY);
  const entry = source && checker.getSymbolAtLocation(source);
  const names = entry ? checker.getExportsOfModule(entry).map(({ name }) => name) : [];
  expect(missing(RELEASED.types, names)).toEqual([]);
});

it.each(Object.entries(RELEASED.pages))("offers the commands and flags of %s", (line, released) => {
  const words = [inject("t9000"), ...line.split(" ").slice(1), "--help"];
  const { status, stdout } = spawnSync(process.execPath, words, { encoding: "utf8" });
  expect(status).toBe(0);
  expect(stdout).toContain(`Usage: ${line} `);
  expect(missing(released.commands, commandsIn(stdout))).toEqual([]);
  expect(missing(released.flags, flagsIn(stdout))).toEqual([]);
});
