/** Snapshots and recordings in format 1 end as they did in the release that wrote them. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { runFile, type RunResult } from "../../src/index.js";

interface Counts {
  readonly cycles: number;
  readonly instructions: number;
}

interface Expected extends Counts {
  /** The input to give on resuming. */
  readonly stdin?: string;
  readonly status: number;
  readonly stdout: string;
  readonly nodes: readonly (Counts & { readonly name?: string })[];
}

const FIXTURES = "test/compatibility/format-1";
/** Where a snapshot's open files are found. */
const ROOT = "test/compatibility/programs";
const EXPECTED = JSON.parse(readFileSync(join(FIXTURES, "expected.json"), "utf8")) as Record<
  string,
  Expected
>;

it("has an expected result for every stored file", () => {
  const files = readdirSync(FIXTURES).filter((name) => /\.t9(snap|rec)$/.test(name));
  expect(Object.keys(EXPECTED).sort()).toEqual(files.sort());
});

describe.each(Object.entries(EXPECTED))("%s", (file, expected) => {
  let result: RunResult;

  beforeAll(async () => {
    result = await runFile(join(FIXTURES, file), { root: ROOT, stdin: expected.stdin });
  }, 60_000);

  it("ends with the same status", () => {
    expect(result.status, result.message).toBe(expected.status);
  });

  it("prints the same output", () => {
    expect(Buffer.from(result.stdout).toString("latin1")).toBe(expected.stdout);
  });

  it.each(["cycles", "instructions"] as const)("ends with the same %s", (count) => {
    expect(result[count]).toBe(expected[count]);
  });

  it.each(["cycles", "instructions"] as const)("ends with the same %s on each node", (count) => {
    expect(result.nodes.map((node) => node[count])).toEqual(
      expected.nodes.map((node) => node[count]),
    );
  });

  if (expected.nodes.length > 1) {
    it("gives the nodes the same names", () => {
      expect(result.nodes.map(({ name }) => name)).toEqual(expected.nodes.map(({ name }) => name));
    });
  }
});
