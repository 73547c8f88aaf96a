import { expect, it } from "vitest";
import { debugHint } from "../../src/cli/debug-hint.js";

const date = { utcMilliseconds: Date.UTC(1994, 3, 11, 12), zoneMinutes: -210 };

function hint(options, { args = [], hasToldTime = false, hasGivenAny = false } = {}) {
  const server = { hasToldTime, stdin: { hasGivenAny } };
  return debugHint("my prog.btl", options, args, { server, environment: { date } }, false)
    .split("\n")
    .slice(1);
}

it("repeats the options that decide the run, quoted for a shell", () => {
  const options = { cpu: "t800", memory: 4 << 20, env: { A: "it's" }, stats: true, workers: 2 };
  expect(hint(options, { args: ["-x"] })).toEqual([
    "  t9000 debug 'my prog.btl' --cpu t800 --memory 4096K --env 'A=it'\\''s' -- -x",
  ]);
});

it("gives the date if the guest asked for it, and says how to keep keys", () => {
  expect(hint({}, { hasToldTime: true, hasGivenAny: true })).toEqual([
    "  t9000 debug 'my prog.btl' --date 1994-04-11T08:30:00.000-03:30",
    expect.stringContaining("--record FILE"),
  ]);
});

it("needs only a recording, if one was made", () => {
  expect(hint({ record: "r", cpu: "t800" }, { hasGivenAny: true })).toEqual(["  t9000 debug r"]);
});
