import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { scratch } from "../support/scratch.js";
import { debug, debugSource } from "./support.js";

it("finds the philosophers' ring, and leaves out the process that only waits on it", async () => {
  const source = readFileSync("programs/philosophers.tasm", "utf8").replace(
    "\nSEATS = 4",
    "\nSEATS = 5",
  );
  const run = await debugSource(source);
  const report = await run("continue");
  expect(report).toContain("process 2 → process 3 → process 4 → process 5 → process 6 → process 2");
  expect(report).not.toContain("process 1 ");
  expect((await run("info processes")).match(/waits on the semaphore/g)).toHaveLength(6);
});

describe.each(["t9000", "t805"])("on a %s", (cpu) => {
  it("follows channels through calls, in procedures that never return", async () => {
    const run = await debugSource(
      `main:  ajw -100; mint; stl 1; mint; stl 2
              ldlp 1; stl 51; ldlp 2; stl 52; ldlp 50; startp other
              ldlp 2; ldlp 1; call relay
       other: ldl 1; ldl 2; call relay
       relay: ajw -2
       again: ldlp 1; ldl 3; ldc 4; in
              ldl 4; ldl 1; call send; j again
       send:  ajw -1; ldl 3; ldl 2
       put:   outword; ajw 1; ret`,
      { cpu },
    );
    const report = await run("continue");
    expect(report).toContain("A ring of waits: process 1 → process 2 → process 1");
    expect(report).toContain("needs process 2 to reach put (a.tasm:9)");
    expect(await run("process 2", "backtrace")).toMatch(/again.*\n.*other\+2 \(a.tasm:4\)$/);
  });

  it("lists an ALT with a timeout, a sleeper, and an interrupted process", async () => {
    const run = await debugSource(
      `main:  ajw -200; mint; stl 1; mint; stl 2
              ldlp 1; stl 51; ldlp 50; startp chooser
              ldlp 100; startp sleeper
              ldtimer; adc 2; tin
              ldpi urgent; stl 149; mint; stl 147; ldlp 150; runp
       spin:  j spin
       urgent: stopp
       sleeper: ldtimer; adc 1000; tin; stopp
       chooser: talt; ldl 1; ldc 1; enbc; ldl 1; adc 4; ldc 1; enbc
              ldtimer; adc 500; ldc 1; enbt; taltwt; stopp`,
      { cpu },
    );
    const lines = (await run("advance urgent", "info processes")).split("\n");
    expect(lines).toEqual([
      expect.stringMatching(/high +urgent +urgent +running/),
      expect.stringMatching(/low +spin +spin +interrupted/),
      expect.stringMatching(/in an ALT on channel #\w+, channel #\w+, or 3\d{4} µs more/),
      expect.stringMatching(/sleeps for 6\d{4} µs more/),
    ]);
  });
});

it("says when a wait has no partner", async () => {
  const run = await debugSource("ajw -2; mint; stl 1; ldlp 0; ldlp 1; ldc 4; in; ajw 2; ret");
  expect(await run("continue")).toContain("no process was found that goes on to be one");
});

it("shows a network's nodes, links and channels", async () => {
  const run = await debug("programs/networks/deadlock.yaml");
  expect(await run("break speak")).toContain("on left and right");
  expect(await run("delete", "catch message tell", "continue")).toContain(
    "a message of 4 bytes on tell (right's hear)",
  );
  expect(await run("info nodes")).toMatch(
    /> 0 +left .* runs at speak.*\n +1 +right .* waits on hear/,
  );
  expect(await run("info channels")).toMatch(/tell +→ right's hear/);
  expect(await run("info links")).toMatch(/link 1 +right\.1/);
});

it("sees a message on its way between nodes, and takes it for no deadlock", async () => {
  const at = scratch({
    "net.yaml": `version: 1
nodes:
  a: { program: a.tasm, memory: 64K }
  b: { program: b.tasm, memory: 64K }
host: a
cables: ["a.link[1] <-> b.link[2]"]
channels: [a.to -> b.from]`,
    "a.tasm": `.param output to
      ldlp -20; startp spin
      send: ldpi text; ldl to; ldc 3000; out; j send
      spin: j spin
      text: ${`.byte "ABCDEFGHIJ"\n`.repeat(300)}`,
    "b.tasm": `.param input from\nagain: ldlp -1000; ldl from; ldc 3000; in; j again`,
  });
  const run = await debug(at("net.yaml"));
  await run("advance spin", "stepi 200");
  expect(await run("node b", "info waits")).toMatch(
    /^b process 1 .*\n.*input from from.*\n.*needs only the link[^\n]*$/,
  );
  const seen = [];
  for (let step = 0; step < 100; step++) seen.push(await run("node a", "stepi 3", "info packets"));
  expect(seen.join("\n")).toMatch(/a\.1 → b\.2 +in \d+ ns .*4[1-9A]/);
});
