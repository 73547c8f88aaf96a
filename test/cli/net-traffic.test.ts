import { readFileSync } from "node:fs";
import { Command } from "commander";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { register } from "../../src/cli/net.js";
import { STANDARD_OUTPUTS } from "../../src/platform/process-output.js";
import { scratch } from "../support/scratch.js";

const NODES = "version: 1\nnodes:\n  node: { count: 4 }\n";

async function traffic(source, ...words) {
  const at = scratch({ "net.yaml": source });
  let written = "";
  vi.spyOn(STANDARD_OUTPUTS.stdout, "write").mockImplementation((bytes) => (written += bytes));
  onTestFinished(() => void vi.restoreAllMocks());
  const program = new Command().exitOverride().configureOutput({ writeErr: () => {} });
  register(program);
  const line = ["net", "traffic", at("net.yaml"), ...words, "-o", at("plot.svg")];
  await program.parseAsync(line, { from: "user" });
  const rows = written.split("\n\n")[0].split("\n").slice(1);
  const table = rows.map((row) => row.trim().split(/ +/).map(Number));
  return { table, written, svg: readFileSync(at("plot.svg"), "utf8") };
}

describe("t9000 net traffic", () => {
  const SWITCHED = `${NODES}topology: { kind: switch }\n`;

  it.each(["permutation", "shift", "transpose"])("carries all of a %s", async (pattern) => {
    const { table, written, svg } = await traffic(
      SWITCHED,
      "--pattern",
      pattern,
      "--loads",
      "5,100",
    );
    const [[, , , , median], [, carried]] = table;
    // 65 bytes and a terminator take 6.54 µs, FCTs up to 0.36, and a switch under 1.
    expect(median).toBeGreaterThan(6.54);
    expect(median).toBeLessThan(7.9);
    expect(Math.abs(carried - 100)).toBeLessThan(2);
    expect(written.match(/●/g)).toHaveLength(4);
    expect(svg.match(/<circle/g)).toHaveLength(4);
  });

  it("is held back by a hot spot", async () => {
    const many = SWITCHED.replace("4", "32");
    const { table } = await traffic(many, "--pattern", "hotspot", "--loads", "100");
    // Node 0 is sent a tenth of all packets, and its share of the rest.
    expect(Math.abs(table[0][1] - 100 / (32 * 0.1 + 0.9))).toBeLessThan(4);
  });

  it.each([
    { source: NODES, words: [], message: "two or more nodes on C104 switches" },
    { source: SWITCHED, words: ["--loads", "10,,200"], message: "Give percentages" },
    { source: SWITCHED, words: ["--size", "5"], message: "from 6 to 4096" },
  ])("refuses with: $message", async ({ source, words, message }) => {
    await expect(traffic(source, ...words)).rejects.toThrow(message);
  });
});
