/** A lone chip is a network of one node. */
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { describe, expect, inject, it } from "vitest";
import { runFile } from "../../src/index.js";
import { boot, say } from "../servers/raw-link-support.js";
import { scratch } from "../support/scratch.js";

const EXAMPLES = ["programs", "programs/samples"].flatMap((folder) =>
  readdirSync(folder)
    .filter((name) => /\.(tasm|lku)$/.test(name))
    .map((name) => `${folder}/${name}`),
);
const COMMON = { stdin: "one\ntwo\n\n", date: "1994-04-11", maxCycles: 1e8 };

async function expectSame(program, options = {}, node = {}, alone = {}) {
  const network = { version: 1, nodes: { only: { program, ...node } }, host: "only" };
  const lone = await runFile(program, { ...COMMON, ...options, ...alone });
  const { status, stdout, instructions, cycles, emulatedSeconds, stateHash } = lone;
  const expected = { status, stdout, instructions, cycles, emulatedSeconds, stateHash };
  expect(await runFile(network, { ...COMMON, ...options })).toMatchObject(expected);
  return lone;
}

describe("a network of one node gives the output, counts and hash of a lone chip", () => {
  it("has examples to try", () => expect(EXAMPLES.length).toBeGreaterThan(10));

  it.each(EXAMPLES)("%s", async (program) => {
    expect((await expectSame(program)).stdout.length).toBeGreaterThan(0);
  });

  it.each([
    { cpu: "t414" },
    { cpu: "t805", clockMHz: 30 },
    { cpu: "t800", timedAs: "t9000", timing: "cycle" },
    { boot: "rom" },
    { boot: "control" },
    { maxCycles: 12_345 },
  ])("with %o", async (options) => {
    expect((await expectSame("programs/sieve.tasm", options)).instructions).toBeGreaterThan(0);
  });

  it("with a board and a level of timing in the node's own keys", async () => {
    const keys = { board: "dram", timing: "cycle" };
    const { cycles } = await expectSame("programs/sieve.tasm", {}, keys, keys);
    expect(cycles).toBeGreaterThan((await runFile("programs/sieve.tasm")).cycles);
  });
});

describe("a byte that waits in a link outlasts `start`, as on a real chip", () => {
  it("so a chip that is offered code on two links answers on both", async () => {
    const { status, stdout } = await runFile("test/system/cases/knock.yaml");
    expect(String(stdout)).toBe("link 1 answered\nlink 2 answered\n");
    expect(status).toBe(0);
  });

  it.each([[[]], [["--network", "one.yaml"]]])("so a host can boot twice: %j", (words) => {
    const at = scratch({ "one.yaml": "version: 1\nnodes: { a: { cpu: t805 } }\nhost: a" });
    const clearQueues = "mint; sthf; mint; stlf";
    const waste = "ldc 200; stl 3; again: ldl 3; adc -1; dup; stl 3; eqc 0; cj again";
    const input = Uint8Array.from([
      ...boot(`${waste}; start`),
      ...boot(`${clearQueues}; ${say("ldc 'A'")}`),
    ]);
    const command = [inject("t9000"), "link", ...words];
    const { stdout } = spawnSync(process.execPath, command, { cwd: at("."), input });
    expect([...stdout]).toEqual([65, 0, 0, 0]);
  });
});
