import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { Command } from "commander";
import { describe, expect, inject, it, onTestFinished, vi } from "vitest";
import { register } from "../../src/cli/net.js";
import { drawPlan } from "../../src/network/draw.js";
import { makePlan } from "../../src/network/make-plan.js";
import { nodeFiles } from "../../src/platform/node-platform.js";
import { STANDARD_OUTPUTS } from "../../src/platform/process-output.js";
import { scratch } from "../support/scratch.js";
import { farm, PROGRAMS } from "../network/support.js";

/** Gives all that the command writes, to either stream. */
async function net(...words: string[]): Promise<string> {
  let written = "";
  for (const stream of Object.values(STANDARD_OUTPUTS)) {
    vi.spyOn(stream, "write").mockImplementation((bytes) => (written += bytes));
  }
  onTestFinished(() => void vi.restoreAllMocks());
  const program = new Command().exitOverride();
  register(program);
  await program.parseAsync(["net", ...words], { from: "user" });
  return written;
}

describe("t9000 net check", () => {
  it("counts the parts and the routes", async () => {
    const at = scratch({ ...PROGRAMS, "farm.yaml": farm(63) });
    const written = await net("check", at("farm.yaml"));
    expect(written).toContain("64 T9000s, 6 C104s, 128 cables, 63 virtual links.");
    expect(written).toContain(`All ${64 * 63} routes arrive, none passing more than 3 C104s.`);
  });

  it("does not mind a closed pipe", async () => {
    const path = scratch({ "spy.net": "0 host" })("spy.net");
    const child = spawn(process.execPath, [inject("t9000"), "net", "check", path]);
    child.stdout.destroy();
    expect(await once(child, "exit")).toEqual([0, null]);
  });

  it("warns of a processor that the host cannot reach", async () => {
    const at = scratch({ "spy.net": "0 host\n1 -" });
    expect(await net("check", at("spy.net"))).toMatch(/warning: .*\n {2}node\[1\]\n$/);
  });

  it("fails if a route does not arrive", async () => {
    const text = `NODE hub, cpu :
SET hub (type, interval.separator, link.select := "C104", [0, 1, 2], [0, 1])
SET cpu (type := "T9000")
DO i = 0 FOR 2
  CONNECT cpu[link][i] TO hub[link][i]`;
    const at = scratch({ "a.ndl": text });
    await expect(net("check", at("a.ndl"))).rejects.toThrow(/do not arrive[^]*want of Delete/);
  });
});

describe("t9000 net draw", () => {
  it("gives every device a box of its own, with its name as text", async () => {
    const at = scratch({ ...PROGRAMS, "farm.yaml": farm(39, "{ kind: torus }") });
    await net("draw", at("farm.yaml"), "-o", at("farm.svg"));
    const svg = readFileSync(at("farm.svg"), "utf8");
    expect(svg.match(/>worker\[\d+\]<\/text>/g)).toHaveLength(39);
    const boxes = [...svg.matchAll(/x="(\S+)" y="(\S+)" width="(\S+)" height="(\S+)"/g)].map(
      (match) => match.slice(1).map(Number),
    );
    expect(boxes).toHaveLength(1 + 40 + 4 * 3);
    const overlap = (a, b) => [0, 1].every((n) => a[n] < b[n] + b[n + 2] && b[n] < a[n] + a[n + 2]);
    expect(boxes.filter((a) => boxes.some((b) => a !== b && overlap(a, b)))).toEqual([]);
  });

  it("keeps markup in names from taking effect", () => {
    const devices = [{ kind: "processor", name: "<script>&", place: "" }];
    const svg = drawPlan(makePlan(nodeFiles, { path: "<script>.yaml", devices, cables: [] }));
    expect(svg).not.toContain("<script");
    expect(svg).toContain(">&#60;script&#62;&#38;</text>");
  });

  it("does not overwrite the description", async () => {
    const at = scratch({ "spy.net": "0 host" });
    await expect(net("draw", at("spy.net"), "-o", at("spy.net"))).rejects.toThrow(/ends in .svg/);
  });
});
