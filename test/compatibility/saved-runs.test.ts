/** Snapshots and recordings end as they did in the release that wrote them. */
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
  /** The run's `cycles` under today's timing model, if a correction has changed them. */
  readonly correctedCycles?: number;
  /** Likewise, for a recording that stops at a cycle. */
  readonly correctedInstructions?: number;
  /** Likewise, the `cycles` of each of a network's nodes. */
  readonly correctedNodes?: readonly Pick<Counts, "cycles">[];
  readonly status: number;
  readonly stdout: string;
  readonly nodes: readonly (Counts & { readonly name?: string })[];
}

/** Where a snapshot's open files are found. */
const ROOT = "test/compatibility/programs";
const FOLDERS = ["test/compatibility/format-1", "test/compatibility/format-2"];

function expectedIn(folder: string): Record<string, Expected> {
  return JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));
}

function corrected(expected: Expected): Expected {
  const { correctedCycles: cycles, correctedInstructions, correctedNodes, nodes } = expected;
  if (correctedNodes) {
    const changed = nodes.map((node, index) => ({ ...node, ...correctedNodes[index] }));
    return { ...expected, cycles: cycles ?? expected.cycles, nodes: changed };
  }
  if (cycles === undefined) return expected;
  const counts = { cycles, instructions: correctedInstructions ?? expected.instructions };
  return { ...expected, ...counts, nodes: [{ ...nodes[0], ...counts }] };
}

const CASES = FOLDERS.flatMap((folder) =>
  Object.entries(expectedIn(folder)).map(
    ([file, expected]) => [join(folder, file), corrected(expected)] as const,
  ),
);

it.each(FOLDERS)("%s has an expected result for every stored file", (folder) => {
  const files = readdirSync(folder).filter((name) => /\.t9(snap|rec)$/.test(name));
  expect(Object.keys(expectedIn(folder)).sort()).toEqual(files.sort());
});

describe.each(CASES)("%s", (file, expected) => {
  let result: RunResult;

  beforeAll(async () => {
    result = await runFile(file, { root: ROOT, stdin: expected.stdin });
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
