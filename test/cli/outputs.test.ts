/** Several outputs of one run, and of a network. */
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, inject, it } from "vitest";
import { scratch } from "../support/scratch.js";

const RING = resolve("programs/networks/ring.yaml");
const NODES = Array.from({ length: 8 }, (_, index) => `node[${index}]`);

function run(file: string, line: string, files = {}) {
  const at = scratch(files);
  const words = [inject("t9000"), "run", file, ...line.split(" ")];
  const result = spawnSync(process.execPath, words, { cwd: at("."), encoding: "utf8" });
  const read = (name: string) => readFileSync(at(name), "utf8");
  return { ...result, at, read, json: (name: string) => JSON.parse(read(name)) };
}

describe("a network", () => {
  const plain = () => run(RING, "--report r.json").json("r.json");

  it("has a profile of every node, whose cycles are those of the report", () => {
    const { status, json } = run(RING, "--profile p.json --report r.json --workers 2");
    const [all, ...nodes] = json("p.json").profiles;
    const report = json("r.json");
    expect(status).toBe(0);
    expect(all.name).toBe("all nodes");
    expect(nodes.map(({ name }) => name)).toEqual(NODES);
    expect(nodes.map(({ endValue }) => endValue)).toEqual(
      report.nodes.map(({ cycles, idleCycles }) => cycles - idleCycles),
    );
    expect(report.stateHash).toBe(plain().stateHash);
  });

  it("has a line of the trace for each instruction of each node", () => {
    const { read, json } = run(RING, "--trace t.txt --report r.json");
    const lines = read("t.txt").split("\n");
    const { nodes, stateHash } = json("r.json");
    for (const { name, instructions } of nodes) {
      expect(lines.filter((line) => line.endsWith(` @${name}`))).toHaveLength(instructions);
    }
    expect(stateHash).toBe(plain().stateHash);
  });
});

it.each([
  ["programs/sieve.tasm", 123_457],
  ["programs/networks/farm.yaml", 2_000_003],
])("--save does not change where --max-cycles stops %s", (file, cycles) => {
  const stop = (more) => {
    const report = run(resolve(file), `--max-cycles ${cycles} --report r.json${more}`).json(
      "r.json",
    );
    return { ...report, hostSeconds: 0, workers: 0 };
  };
  const plain = stop("");
  expect(plain.outcome).toBe("limit");
  expect(stop(" --save a.t9snap")).toEqual(plain);
});

describe("an output that fails", () => {
  it.skipIf(!existsSync("/dev/full")).each(["profile", "trace", "timeline"])(
    "leaves the report whole: --%s",
    (option) => {
      const { status, stderr, json } = run(RING, `--${option} /dev/full --report r.json`);
      expect(status).toBe(4);
      expect(stderr).toContain(`the ${option} cannot be written`);
      expect(json("r.json").nodes).toHaveLength(8);
    },
  );

  it.each([
    "--report old.json --profile new.json --trace absent/t.txt",
    "--report old.json --profile new.json --timeline ./new.json",
    "--report new.json --save ./new.json",
    "--report old.json --profile new.json --save absent/a.t9snap",
    "--report old.json --profile new.json --boot rom",
  ])("before the run changes no file: %s", (line) => {
    const { status, stdout, read, at } = run(RING, line, { "old.json": "kept" });
    expect(status).toBe(4);
    expect(stdout).toBe("");
    expect(read("old.json")).toBe("kept");
    expect(existsSync(at("new.json"))).toBe(false);
  });
});
