import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { commandReference, keyReference } from "../../scripts/command-reference.js";
import { utf8Text } from "../../src/base/bytes.js";
import { MemoryConsole } from "../../src/base/memory-console.js";
import { scratch } from "../support/scratch.js";
import { debug } from "./support.js";

const read = (path: string) => readFileSync(path, "utf8");
const TUTORIAL = read("docs/tutorial.md");
const ANSWER = "The highest common factor is 12\n";

it("lists the commands and keys that there are", () => {
  const unpadded = (text: string) => text.replace(/ +/g, " ").replace(/-{3,}/g, "---");
  for (const tables of [commandReference(), keyReference()]) {
    expect(unpadded(read("docs/debugger.md"))).toContain(unpadded(tables));
  }
});

it("answers the tutorial's commands as the tutorial says", async () => {
  const console = new MemoryConsole();
  const run = await debug("programs/networks/deadlock.yaml", {}, console);
  const exchanges = [...TUTORIAL.matchAll(/^\(t9000\) (.*)\n((?:(?!\(t9000\)|```).*\n)*)/gm)];
  expect(exchanges.length).toBeGreaterThan(10);
  for (const [, line, answer] of exchanges) {
    const pattern = answer
      .trimEnd()
      .replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")
      .replaceAll("…", "#?\\w+");
    expect(await run(line), line).toMatch(new RegExp(`^${pattern}$`));
  }
  expect(utf8Text(console.written("stdout"))).toBe(
    `84 and 60\n24 and 60\n24 and 36\n24 and 12\n12 and 12\n0 and 12\n${ANSWER}`,
  );
});

it("is cured by the tutorial's change", async () => {
  const lines = read("programs/networks/euclid.tasm").split("\n");
  const at = scratch({
    "euclid.tasm": lines.with(15, /```tasm\n(.*)/.exec(TUTORIAL)[1]).join("\n"),
    "deadlock.yaml": read("programs/networks/deadlock.yaml"),
  });
  const console = new MemoryConsole();
  const run = await debug(at("deadlock.yaml"), {}, console);
  expect(await run("continue")).toContain("status 0");
  expect(utf8Text(console.written("stdout"))).toContain(ANSWER);
});
