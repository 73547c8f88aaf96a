import { writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { writeTimeline } from "../../src/analysis/timeline.js";
import { assemble } from "../../src/asm/assemble.js";
import { MemoryConsole } from "../../src/base/memory-console.js";
import { runFile } from "../../src/index.js";
import { nodePlatform } from "../../src/platform/node-platform.js";
import { resolve } from "../../src/project/resolve.js";
import { startSession } from "../../src/project/start.js";
import { showsWorkBefore, emptyWorkLog, logWork } from "../../src/system/threads/work-log.js";
import { scratch } from "../support/scratch.js";
import { start } from "../support/system.js";

const HEAD = `.cpu t805
.include "host.inc"
OUT1 = #80000004; IN1 = #80000014; OUT2 = #80000008; IN2 = #80000018
BUFFER = #80008000
ajw -64; ldc 0; sttimer
`;
const input = (link, count, to = "BUFFER") => `ldc ${to}; ldc IN${link}; ldc ${count}; in\n`;
const output = (link, count) => `ldc BUFFER; ldc OUT${link}; ldc ${count}; out\n`;
const word = (link, value) => `ldc OUT${link}; ldc ${value}; outword\n`;
const SHOW = `ldc BUFFER; ldnl 0; call print_number\n`;
const END = "ajw 64; ret\n";
/** Ticks of 64 µs. */
const sleep = (ticks) => `ldtimer; adc ${ticks}; tin\n`;

/** A pipeline of T805s, n0 to n1 and so on, each link 2 to the next one's link 1. */
function pipeline(sources, more = "") {
  const nodes = sources.map((source, n) =>
    source ? `  n${n}: { program: n${n}.tasm, memory: 64K }` : `  n${n}: { cpu: t805 }`,
  );
  const cables = sources.slice(1).map((_, n) => `  - n${n}.link[2] <-> n${n + 1}.link[1]`);
  const yaml = ["version: 1", "nodes:", ...nodes, "host: n0", "cables:", ...cables, more];
  const files = sources.map((source, n) => [`n${n}.tasm`, HEAD + source]);
  return scratch({ "net.yaml": yaml.join("\n"), ...Object.fromEntries(files) })("net.yaml");
}

async function run(path, options = {}) {
  const result = await runFile(path, { workers: 1, ...options });
  return { ...result, text: Buffer.from(result.stdout).toString() };
}

describe("an OS-Link", () => {
  it.each([
    ["t805", 1 / 550e-9],
    ["t414", 800e3],
  ])("carries a long message to a %s at its rate", async (cpu, rate) => {
    const path = pipeline([output(2, 20000) + END, input(1, 20000) + "stopp"]);
    const { emulatedSeconds, nodes } = await run(path, { cpu });
    expect(20000 / emulatedSeconds / rate).toBeCloseTo(1, 1);
    expect(nodes[0].links).toContainEqual({
      link: 2,
      to: "n1.1",
      bytesSent: 20000,
      busySeconds: expect.closeTo(20000 * 550e-9, 9),
    });
  });

  it("does not end the output of even one byte until that is input", async () => {
    const path = pipeline([output(2, 1) + END, sleep(100) + input(1, 1) + "stopp"]);
    const { emulatedSeconds } = await run(path);
    expect(emulatedSeconds).toBeGreaterThan(6.4e-3);
    expect(emulatedSeconds).toBeLessThan(6.6e-3);
  });

  it("lets the ends disagree about lengths", async () => {
    const taker = input(2, 1) + input(2, 3, "BUFFER + 1") + SHOW + END;
    expect((await run(pipeline([taker, word(1, 123456789) + "stopp"]))).text).toBe("123456789");
  });

  it("answers a poll as of the poll's own time", async () => {
    const poll = (label) => `alt; ldc IN2; ldc 1; enbc; ldc 1; enbs; altwt
      ldc IN2; ldc 1; ldc 0; disc; call print_number; ${label}:\n`;
    const spin = "ldc 0; stl 1; ldc 2000; stl 2; spin: ldlp 1; lend spin\n";
    const path = pipeline([poll("one") + spin + poll("two") + END, sleep(10) + word(1, 0)]);
    expect((await run(path)).text).toBe("01");
  });

  it("pokes, peeks and boots a chip by any link", async () => {
    const { code } = assemble(
      ".cpu t805\najw 16; stl 0; stl 0; stl 1; ldl 1; adc -16; ldl 1; outword; stopp",
    );
    const bytes = (...values) =>
      values.map((value) => `ldc OUT2; ldc ${value}; outbyte\n`).join("");
    const poke = bytes(0) + word(2, "BUFFER") + word(2, 77);
    const peek = bytes(1) + word(2, "BUFFER") + input(2, 4) + SHOW;
    const boot = bytes(code.length, ...code) + input(2, 4);
    const showLink = `print " "; ldc BUFFER; lb; call print_number\n`;
    const { text } = await run(pipeline([poke + peek + boot + showLink + END, ""]));
    expect(text).toBe(`77 ${0x14}`);
  });
});

const TRIPS = 50;
const pinger = `ldc 0; stl 1; ldc ${TRIPS}; stl 2
  trip: ${output(2, 4)} ${input(2, 4)} ldlp 1; lend trip\n${SHOW}${END}`;
/** A high-priority router, beside low-priority work that never ends. */
const busy = (body) => `ldpi router; ldlp -20; stnl -1; ldlp -20; runp
  work: ldl 1; adc 1; stl 1; j work
  router: ${body} j router`;
const count = "ldc BUFFER; ldnl 0; adc 1; ldc BUFFER; stnl 0\n";
const relay = busy(input(1, 4) + output(2, 4) + input(2, 4) + count + output(1, 4));
const echo = busy(input(1, 4) + count + output(1, 4));
const routers = () => pipeline([pinger, relay, relay, echo]);

describe("synchronisation", () => {
  it.each(["step", undefined])("tells the host of work elsewhere, by %s", async (slicing) => {
    // Busy for 20 ms, so at 16.384 ms and not at twice that. The host looks a period back.
    const worker = `ldtimer; adc 312; stl 1; spin: ldtimer; ldl 1; gt; cj spin; stopp`;
    const { system } = await start(pipeline([sleep(2000) + END, worker]), {}, { slicing });
    const seen = [24, 40, 56].map((milliseconds) => {
      while (system.run(milliseconds * 20_000) === "paused");
      return system.isWorkingElsewhere;
    });
    expect(seen).toEqual([false, true, false]);
  });

  it.each([22.1, 16.6, 12.3, 1234.5])("keeps time at %d MHz, as when stepped", async (clockMHz) => {
    const ticker = `ldc 0; stl 1; ldc 300; stl 2; tick: ${sleep(0)} ldlp 1; lend tick\n${END}`;
    const reports = [];
    for (const slicing of ["step", undefined]) {
      const { session } = await start(pipeline([ticker, ticker]), { clockMHz }, { slicing });
      reports.push(session.system.report(await session.run(), 0));
    }
    expect(reports[0].emulatedSeconds).toBeCloseTo(300 * 64e-6, 3);
    expect(reports[1]).toEqual(reports[0]);
  });

  it("lets a device that idle nodes share see their accesses in order of time", async () => {
    const stores = sleep(1) + "ldc 0; ldc 0; stnl 0\n".repeat(4);
    const path = pipeline([sleep(4) + END, `${stores} stopp`, `${stores} stopp`]);
    const cycles = [];
    const addDevices = ({ devices, nodes }) => {
      for (const { machine, name } of nodes) {
        const write = () => cycles.push(machine.cycles);
        const device = { read: () => 0, write, save: () => new Uint8Array(), load() {} };
        devices.map(machine, { node: name, address: 0, bytes: 4, device });
      }
    };
    await (await start(path, {}, { addDevices })).session.run();
    expect(cycles).toHaveLength(8);
    expect(cycles).toEqual(cycles.toSorted((one, other) => one - other));
  });

  it("runs code that a device holds", async () => {
    const spin = "ldc 0; stl 1; ldc 2000; stl 2; spin: ldlp 1; lend spin\n";
    const root = `${spin} ldc #1000; gcall; rev; call print_number\n${END}`;
    // ldc 7; rev; gcall
    const device = { read: (offset) => [0x47, 0xf0, 0xf6, 0][offset] };
    const devices = [{ node: "n0", address: 0x1000, bytes: 4, device }];
    expect((await run(pipeline([root, "work: j work"]), { devices })).text).toBe("7");
  });

  it("gives the same results for any workers and engine", { timeout: 120_000 }, async () => {
    const [first, ...rest] = await Promise.all([
      run(routers()),
      run(routers(), { workers: 2, engine: "interpreter" }),
      run(routers(), { workers: 4 }),
    ]);
    expect(rest.map(({ workers }) => workers)).toEqual([2, 4]);
    for (const { nodes, text } of rest) {
      expect(nodes).toEqual(first.nodes);
      expect(text).toBe(first.text);
    }
  });

  it("ends the run when a worker dies", { timeout: 60_000 }, async () => {
    const path = pipeline(["spin: j spin", "spin: j spin"]);
    const platform = nodePlatform(new MemoryConsole());
    const spawnWorkers = async (tasks) => {
      const workers = await platform.threads.spawnWorkers(tasks);
      setTimeout(() => workers.destroy(), 100);
      return workers;
    };
    const resolved = await resolve(path, { workers: 2 }, platform);
    const ending = startSession(resolved, {
      ...platform,
      threads: { cores: 2, spawnWorkers },
    }).run();
    expect(await ending).toMatchObject({ status: 70, message: expect.stringContaining("died") });
  });

  it("refuses more memory than the limit", async () => {
    const result = run(pipeline(Array(65).fill("stopp")), { memoryBytes: 1 << 30 });
    await expect(result).rejects.toThrow("66560 megabytes of memory");
  });

  it("stops at a limit", async () => {
    const result = await run(pipeline(["spin: j spin", "stopp"]), { maxCycles: 12345 });
    expect(result).toMatchObject({ outcome: "limit", cycles: 12345 });
  });

  it("remembers work for one whole period, whatever has come since", () => {
    const period = 16_384_000;
    const log = emptyWorkLog();
    logWork(log, 5.5 * period);
    logWork(log, 7.1 * period);
    const seen = [5, 6, 7, 8, 9].map((at) => showsWorkBefore(log, (at + 0.5) * period));
    expect(seen).toEqual([false, true, false, true, false]);
  });
});

describe("a run that goes wrong", () => {
  it("names the nodes that wait for each other", async () => {
    const { status, message } = await run(pipeline([input(2, 4), input(1, 4)]));
    expect(status).toBe(5);
    expect(message).toContain("n0 -> n1 -> n0");
    expect(message).toMatch(/Node n1:\n.*to input from link 1 in \(n0\.2\)/);
  });

  it("names the parameters of virtual channels", async () => {
    const { message } = await run("programs/networks/deadlock.yaml");
    expect(message).toContain("waits to input from left.hear (right.tell)");
  });

  it("names a node that halts", async () => {
    const path = pipeline([input(2, 4), "sethalterr; seterr"]);
    const { status, message } = await run(path);
    expect(status).toBe(3);
    expect(message).toMatch(/^Node n1: The processor halted/);
  });

  it.each([
    ["cut: n1.link[1]", "the cable at n1.1 was cut"],
    ["halt: n1", "node n1 was halted"],
  ])("suffers %s", async (fault, words) => {
    const sender = word(1, 7) + sleep(100) + word(1, 8) + "stopp";
    const sources = [input(2, 4) + SHOW + input(2, 4) + SHOW + END, sender];
    const { text, message } = await run(
      pipeline(sources, `faults: [{ at: 1ms, ${fault.replace(/: (.*)/, ': "$1"')} }]`),
    );
    expect(text).toBe("7");
    expect(message).toContain(words);
  });

  it.each([
    [{ workers: 0 }, "from 1 to 32 workers"],
    [{ network: "other.map" }, "has its own wiring"],
  ])("refuses %o", async (options, words) => {
    await expect(run(pipeline([END, END]), options)).rejects.toThrow(words);
  });
});

it("finds the map beside a bootable, and sizes memory by it", async () => {
  const map = `Memory map for 'a' processor 0 T800
    Memory map for 'b' processor 1 T414\n Heap #80001000 #80301000 3145728
    Connect HOST to processor 0 link 0\n Connect processor 1 link 0 to processor 0 link 2`;
  const path = scratch({ "two.map": map });
  const { code } = assemble(".cpu t805\najw 16; stopp");
  writeFileSync(path("two.btl"), Uint8Array.of(code.length, ...code));
  const { nodes, message } = await run(path("two.btl"));
  const chips = nodes.map(({ cpu, memoryBytes }) => `${cpu} ${memoryBytes >> 20}M`);
  expect(chips).toEqual(["t800 2M", "t414 4M"]);
  expect(message).toContain("Node node[1]:\n  The chip is waiting to be booted.");
});

it("writes a timeline of processes and messages", async () => {
  const path = pipeline([output(2, 1000) + END, sleep(100) + input(1, 1000) + "stopp"]);
  const { session } = await start(path, { workers: 1 }, { hashes: false, timeline: true });
  await session.run();
  let text = "";
  writeTimeline(session.system.summaries, (more) => (text += more));
  const { traceEvents: events } = JSON.parse(text);
  const [begin, end] = events.filter(({ ph, name }) => ph !== "M" && name === "link 2 to n1.1");
  expect(begin.args.bytes).toBe(1000);
  expect(end.ts).toBeGreaterThan(6400 + 550);
  const starts = events.filter(({ ph, pid }) => ph === "X" && pid === 2).map(({ ts }) => ts);
  expect(starts.map((ts) => Math.round(ts / 500))).toEqual([0, 13, 14]);
});
