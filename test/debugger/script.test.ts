import { expect, it } from "vitest";
import { utf8Text } from "../../src/base/bytes.js";
import { runScript, SharedConsole } from "../../src/debugger/script.js";
import { MemoryConsole } from "../../src/base/memory-console.js";
import { scratch } from "../support/scratch.js";
import { open } from "./support.js";

it("puts each answer on a line of its own, passes over a bad command, and stops at quit", async () => {
  const streams = new MemoryConsole();
  const console = new SharedConsole(streams, false);
  const path = scratch({ "a.tasm": `.include "host.inc"\nprint "no newline"\nend: ret` })("a.tasm");
  const session = await open(path, {}, console);
  const lines = [
    "# a comment",
    "",
    "  TBREAK End ",
    "continue",
    "hsah",
    "hash",
    "quit",
    "echo late",
  ];
  expect(await runScript(session, console, { name: "s.txt", lines })).toBe(1);
  const printed = utf8Text(streams.written("stdout")).trimEnd().split("\n");
  expect(printed[1]).toBe("no newline");
  expect(printed.at(-1)).toBe(session.target.system.stateHash());
  expect(streams.notices).toEqual(['s.txt:5: There is no command "hsah". Did you mean "hash"?']);
});
