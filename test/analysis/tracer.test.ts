import { expect, it } from "vitest";
import { Symbols } from "../../src/analysis/symbols.js";
import { Tracer } from "../../src/analysis/tracer.js";
import { load } from "../support/run.js";
import { INTERRUPTED, loop } from "./programs.js";

function trace(source, model, step = 1e8) {
  const { machine } = load(source, { model });
  let text = "";
  new Tracer(machine, new Symbols(), (line) => (text += line));
  while (machine.run(machine.cycles + step) === "limit");
  const lines = text.trimEnd().split("\n");
  return { machine, lines: lines.map((line) => line.trim().replace(/ +/g, " ")) };
}

it("gives the cycle, process, address, instruction and registers", () => {
  expect(trace("ldc 2; ldc 35; ajw -1; fpldzerosn", "t800").lines).toEqual([
    "1 80004001 80005000 ldc 2 00000002 00000000 00000000 80004000",
    "3 80004001 80005001 ldc 35 00000023 00000002 00000000 80004000",
    "5 80004001 80005003 ajw -1 00000023 00000002 00000000 80003FFC",
    "8 80004001 80005005 fpldzerosn 00000023 00000002 00000000 80003FFC FA=0 FB=0 FC=0",
    "20 80004001 80005007 stopp -------- -------- -------- --------",
  ]);
});

it.each(["t800", "t9000"])("has a line for each instruction of a %s, however cut", (model) => {
  const source = INTERRUPTED(loop(100, "ajw -2; ldlp 100; ldlp 400; ldc 900; move; ajw 2"));
  const { machine, lines } = trace(source, model);
  expect(lines).toHaveLength(machine.instructions);
  expect(new Set(lines.map((line) => line.split(" ")[1]))).toEqual(
    new Set(["80004001", "80008100"]),
  );
  expect(trace(source, model, 7).lines).toEqual(lines);
});
