/** `--stats`, `--profile` and `--trace`, through the command. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, inject, it, onTestFinished } from "vitest";
import { INTERRUPTED, loop } from "../analysis/programs.js";
import { scratch } from "../support/scratch.js";
import { ENGINES } from "../support/run.js";

const t9000 = inject("t9000");

const MIXED = `
DATA = #80010000
main: ldc 0; sttimer
${INTERRUPTED(`${loop(12_000, "call work")} ${loop(2000, "call sums")} ldtimer; call print_number; ret`)}
work: ldl 1; adc 1; ldc 3; prod; ret
sums: fpldzerosn; fpdup; fpadd; ret
${readFileSync(resolve("programs/include/host.inc"), "utf8")}`;

function run(source: string, line: string) {
  const at = scratch({ "a.tasm": source });
  const words = [t9000, "run", "a.tasm", "--report", "r.json", ...line.split(" ")];
  const result = spawnSync(process.execPath, words, { cwd: at("."), encoding: "utf8" });
  const read = (name: string) => readFileSync(at(name), "utf8");
  return { ...result, read, json: (name: string) => JSON.parse(read(name)) };
}

function results(line: string) {
  const { status, stdout, json } = run(MIXED, line);
  return { status, stdout, report: { ...json("r.json"), hostSeconds: 0 } };
}

describe.each(["--timing fast", "--timing cycle", "--cpu t800"])("with %s", (chip) => {
  it("no view changes the results", { timeout: 60_000 }, () => {
    const plain = results(chip);
    expect(plain).toMatchObject({ status: 0, stdout: expect.stringMatching(/^\d+$/) });
    const views = ENGINES.map((engine) => `--engine ${engine} --stats --profile p`);
    for (const view of [...views, "--trace /dev/null"]) {
      expect(results(`${chip} ${view}`), view).toEqual(plain);
    }
  });
});

describe("--stats", () => {
  it("gives groups on a T9000, as the report does", () => {
    // A store ends a group, and so does a jump.
    const { stderr, json } = run("spin: ldc 1; stl 1; ldc 2; j spin", "--stats --max-cycles 1e4");
    const { groups, instructions, nodes } = json("r.json");
    expect(instructions / groups).toBeCloseTo(2, 2);
    expect(nodes[0].groups).toBe(groups);
    expect(stderr).toMatch(/2\.00 instructions per group.*MFLOPS.*slowed.*lost: jump +[1-9]/s);
  });

  it("gives none on a classic chip, and does not slow it", () => {
    const { stderr, json } = run("ret", "--stats --cpu t805");
    expect(json("r.json")).not.toHaveProperty("groups");
    expect(stderr).toMatch(/MIPS/);
    expect(stderr).not.toMatch(/group|slowed/);
  });
});

describe("--profile", () => {
  it("writes every busy cycle in speedscope's format, and prints the hottest places", () => {
    const { stderr, json } = run(MIXED, "--profile p.json");
    const { $schema, shared, profiles } = json("p.json");
    const [{ cycles, idleCycles }] = json("r.json").nodes;
    expect($schema).toBe("https://www.speedscope.app/file-format-schema.json");
    expect(profiles).toHaveLength(3);
    const [{ type, samples, weights, endValue }] = profiles;
    expect(type).toBe("sampled");
    expect(endValue).toBe(cycles - idleCycles);
    expect(weights).toHaveLength(samples.length);
    const chains = samples.map((stack) => stack.map((frame) => shared.frames[frame].name).join());
    expect(chains).toContainEqual(expect.stringMatching(/^process #\w+ in main,main,work$/));
    expect(stderr).toMatch(/^work .* 12,000$.*^work \(a\.tasm:\d+\).*ticker \(high priority\)/ms);
  });
});

describe("--trace", () => {
  const count = (trace: string) => trace.match(/^ *\d.*\n/gm)?.length;

  it.each([
    ["an exit", "ret", 0],
    ["an error", "ldc 1; ldc 0; div", 3],
    ["a deadlock", "stopp", 5],
    ["a limit", "spin: j spin", 6],
  ])("is complete after %s", (_, source, status) => {
    const result = run(source, "--trace t --max-cycles 1e4");
    expect(result.status).toBe(status);
    expect(count(result.read("t"))).toBe(result.json("r.json").instructions);
  });

  it("is complete after Ctrl-C", async () => {
    const at = scratch({ "a.tasm": "spin: j spin", t: "" });
    const words = [t9000, "run", "a.tasm", "--trace", "t", "--report", "r.json"];
    const child = spawn(process.execPath, words, { cwd: at(".") });
    onTestFinished(() => void child.kill("SIGKILL"));
    await expect.poll(() => statSync(at("t")).size, { timeout: 20_000 }).toBeGreaterThan(0);
    child.kill("SIGINT");
    expect((await once(child, "exit"))[0]).toBe(130);
    const { instructions } = JSON.parse(readFileSync(at("r.json"), "utf8"));
    expect(count(readFileSync(at("t"), "utf8"))).toBe(instructions);
  }, 30_000);

  it.runIf(existsSync("/dev/full"))("stops the run when the disk is full", () => {
    const { status, stderr } = run("spin: j spin", "--trace /dev/full --max-cycles 1e7");
    expect(status).toBe(4);
    expect(stderr).toBe(
      "t9000: /dev/full: the trace cannot be written (ENOSPC). " +
        "The disk is full: free some space, or write elsewhere.\n",
    );
  });
});

it.each([
  ["--trace no/where", "trace cannot be written"],
  ["--profile a.tasm", "uses this file already"],
  ["--trace -", "/dev/stdout"],
  ["--profile r.json", "uses this file already"],
])("refuses %s", (line, message) => {
  const { status, stderr, read } = run("ret", line);
  expect(status).toBe(4);
  expect(stderr).toContain(message);
  expect(read("a.tasm")).toBe("ret");
});

it.each([
  ["--trace b.inc", "b.inc"],
  ["--save b.inc", "b.inc"],
  ["--report old.json --trace no/where", "old.json"],
])("leaves a file as it was when it refuses %s", (line, name) => {
  const at = scratch({ "a.tasm": '.include "b.inc"', "b.inc": "ret", "old.json": "ret" });
  const words = [t9000, "run", "a.tasm", ...line.split(" ")];
  const { status } = spawnSync(process.execPath, words, { cwd: at(".") });
  expect(status).toBe(4);
  expect(readFileSync(at(name), "utf8")).toBe("ret");
});
