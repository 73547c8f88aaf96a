import { writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { readBoard } from "../../src/formats/board.js";
import { parseYaml } from "../../src/formats/yaml.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { planOf } from "../network/support.js";
import { scratch } from "../support/scratch.js";
import { COMPANIONS, TEXT_SAMPLES } from "./samples.js";

const VARIATIONS = {
  "CR LF": (text) => text.replaceAll("\n", "\r\n"),
  "a byte-order mark": (text) => `\uFEFF${text}`,
  "UTF-16": (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  tabs: (text) => text.replace(/ {1,2}/g, "\t"),
  "the other letter case": (text) =>
    text.replace(/(?<!\b0)[a-z]/gi, (c) => (c < "a" ? c.toLowerCase() : c.toUpperCase())),
  "blank lines": (text) => `\n${text.replaceAll("\n", "\n \n\n")}`,
  "a final Ctrl-Z": (text) => `${text}\x1A`,
};

const TABS_IN_YAML = /yaml:\d+:\d+: .*Tabs are not allowed as indentation/;

/** Spacing and letter case in occam and C are for the compiler to judge, so it must see them. */
const LEFT_TO_COMPILER = ["tabs", "the other letter case", "blank lines"];

/** A name is shown as it was written. */
const folded = (result) => JSON.stringify(result).toLowerCase();

describe.each(Object.entries(TEXT_SAMPLES))("%s", (name, [text, read]) => {
  it.each(Object.entries(VARIATIONS))("with %s", (variation, vary) => {
    const path = scratch({ ...COMPANIONS, [name]: text })(name);
    const plain = read(path);
    writeFileSync(path, vary(text));
    if (name.endsWith(".yaml") && variation === "tabs") {
      expect(() => read(path)).toThrow(TABS_IN_YAML);
    } else if (/\.(occ|c)$/.test(name) && LEFT_TO_COMPILER.includes(variation)) {
      expect(read(path).trimEnd()).toBe(vary(plain).trimEnd());
    } else expect(folded(read(path))).toBe(folded(plain));
  });
});

it.each([
  ["before a line end", (text) => `${text}\x1A\r\n`],
  ["of one byte after UTF-16", (text) => Buffer.from([...VARIATIONS["UTF-16"](text), 0x1a])],
])("ignores a Ctrl-Z %s", (_, vary) => {
  const [text, read] = TEXT_SAMPLES["sample.tasm"];
  const path = scratch({ ...COMPANIONS, "a.tasm": text, "b.tasm": vary(text) });
  expect(read(path("b.tasm"))).toEqual(read(path("a.tasm")));
});

it.each([
  ["host: FARMER", /12:1: write 'FARMER' in the letter case of its node, farmer/],
  ["host:\u00A0farmer", /12:1: .*with a plain space/],
])("names the fault in %j", (line, message) => {
  const [text, read] = TEXT_SAMPLES["network.yaml"];
  const path = scratch({ ...COMPANIONS, "a.yaml": text.replace("host: farmer", line) });
  expect(() => read(path("a.yaml"))).toThrow(message);
});

it.each([
  ["a comment of JSON's", (text) => `// A farm\n${text}`],
  ["a Markdown fence", (text) => `\`\`\`yaml\n${text}\`\`\`\n`],
  ["a number in quotes", (text) => text.replace("clock: 25", 'clock: "25.0"')],
  ["spaces round a choice", (text) => text.replace("kind: torus", 'kind: " torus "')],
])("reads a network file with %s", (_, vary) => {
  const [text, read] = TEXT_SAMPLES["network.yaml"];
  const path = scratch({ ...COMPANIONS, "a.yaml": text, "b.yaml": vary(text) });
  expect(read(path("b.yaml")).devices).toEqual(read(path("a.yaml")).devices);
});

it.each([
  ["sample.occ", "PROC\u00A0p ()", "PROC p ()\n"],
  ["sample.c", 'f(\u00A0"\u00A0")', 'f( "\u00A0")\n'],
])("gives the compiler plain spaces in %s", (name, written, given) => {
  const [, read] = TEXT_SAMPLES[name];
  expect(read(scratch({ ...COMPANIONS, [name]: written })(name))).toBe(given);
});

describe("a line of a scalar that looks like a comment", () => {
  const schema = z.strictObject({ text: z.string() });

  it.each([
    ["text: |\n  // a\n  b\n  // c\n", "// a\nb\n// c\n"],
    ['text: "a\n  // b"\n', "a // b"],
  ])("is kept in %j", (yaml, text) => {
    expect(parseYaml("a", yaml, schema).data.text).toBe(text);
    expect(parseYaml("a", `\`\`\`\n// it's\n${yaml}\`\`\`\n`, schema).data.text).toBe(text);
  });
});

it.each([
  '{"version": 1,  "nodes": {"a": {}}}',
  '{\n"version": 1,\t"nodes": {"a": {}}}',
  "--- !!map {version: 1, nodes: {a: {}}}",
  `#${" ".repeat(255)}mustard\nversion: 1\nnodes: {a: {}}`,
])("reads a network file of any name (%#)", (text) => {
  expect(planOf(text).devices).toHaveLength(1);
});

it.each([
  ["my.board", '{"version": 1,\t"banks": [BANK]}'],
  ["my.board", "--- {version: 1, banks: [BANK]}"],
])("reads a board file of any name (%#)", (name, text) => {
  const bank = '{"kind": "sram", "address": 2147483648, "size": "1M"}';
  const path = scratch({ [name]: text.replace("BANK", bank) })(name);
  expect(readBoard(nodeFiles, path, { clockMHz: 50 }).parts).toHaveLength(1);
});
