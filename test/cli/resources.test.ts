/** The host's memory and limits, and signals. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { describe, expect, inject, it, onTestFinished } from "vitest";
import { scratch } from "../support/scratch.js";
import { hasLinuxShell, shell } from "../support/shell.js";

describe.runIf(hasLinuxShell)("a limit of the host", () => {
  it("on address space is named, with a cure that works", () => {
    const { status, stderr } = shell("ulimit -v 8000000; t9000 run $P/hello.tasm");
    expect(status).toBe(4);
    expect(stderr).toContain("ulimit -v");
    const [cure] = /NODE_OPTIONS=[\w-]+/.exec(stderr);
    const cured = shell(`ulimit -v 8000000; export ${cure}; t9000 run $P/hello.tasm`);
    expect(cured.stdout).toContain("Hello");
  });

  it("on open files is named", () => {
    const { status, stderr } = shell("ulimit -n 24; t9000 run $P/networks/ring.yaml --workers 4");
    expect(status).toBe(4);
    expect(stderr).toContain("ulimit -n");
  });
});

describe.runIf(hasLinuxShell)("the host's memory, beyond what the smallest run takes,", () => {
  const FILES = {
    "peak.cjs": `process.on("exit", () => console.log(process.resourceUsage().maxRSS));`,
    "least.tasm": "ret",
    "stray.tasm": ".cpu t805\nldl 3; gcall",
    "large.yaml": `version: 1\nhost: n[0]\ntopology: { kind: clos }\nnodes:
      n: { count: 32, memory: 256M, program: least.tasm }`,
  };
  const peak = (line) => {
    const { stdout, read } = shell(
      `NODE_OPTIONS="-r ./peak.cjs" t9000 run ${line} --report r`,
      FILES,
    );
    return { megabytes: Number(stdout) / 1024, report: JSON.parse(read("r")) };
  };

  it("is tens of MB for a jump into empty RAM", () => {
    const { megabytes, report } = peak("stray.tasm --memory 512K");
    // Every byte is a `j 0`.
    expect(report.instructions).toBeGreaterThan(500_000);
    expect(megabytes - peak("least.tasm").megabytes).toBeLessThan(100);
  });

  it("is tens of MB for 32 T9000s of 256M that are nearly untouched", () => {
    const { megabytes, report } = peak("large.yaml");
    expect(report.nodes).toHaveLength(32);
    expect(megabytes - peak("least.tasm").megabytes).toBeLessThan(100);
  });
});

describe.runIf(hasLinuxShell)("Ctrl-C", () => {
  const FILES = {
    "net.yaml": `version: 1\nhost: n[0]\nnodes:
      n: { count: 1024, cpu: t805, memory: 32K, program: spin.tasm }`,
    "spin.tasm": ".cpu t805\n.workspace 16\nspin: j spin",
    // Says so once the command listens for signals, which is before it reads any file.
    "ready.cjs": `process.on("newListener", (name) => {
      if (name === "SIGTERM") require("fs").writeSync(1, "ready");
    });`,
  };

  async function interrupt(words) {
    const at = scratch(FILES);
    const line = ["-r", "./ready.cjs", inject("t9000"), "run", ...words];
    const child = spawn(process.execPath, line, { cwd: at(".") });
    onTestFinished(() => void child.kill("SIGKILL"));
    let stderr = "";
    child.stderr.on("data", (text) => (stderr += text));
    await once(child.stdout, "data");
    child.kill("SIGINT");
    const [status] = await once(child, "close");
    const made = readdirSync(at(".")).filter((name) => !(name in FILES));
    return { status, stderr, made, at };
  }

  it("while 1,024 nodes start gives a message, and the files", async () => {
    const words = ["net.yaml", "--save", "a.t9snap", "--report", "r.json"];
    const { status, stderr, made, at } = await interrupt(words);
    expect(status).toBe(130);
    expect(stderr).toContain("t9000: Interrupted.\n");
    expect(made.sort()).toEqual(["a.t9snap", "r.json"]);
    expect(JSON.parse(readFileSync(at("r.json"), "utf8")).nodes).toHaveLength(1024);
  }, 120_000);

  it("while they start, with no files wanted, gives the message", async () => {
    expect(await interrupt(["net.yaml"])).toMatchObject({
      status: 130,
      stderr: "t9000: Interrupted.\n",
    });
  });

  it("ends the debugger while its guest waits for a slow reader", async () => {
    const at = scratch({
      "a.tasm": `.include "host.inc"\nmore: print "${"x".repeat(400)}"\nj more`,
    });
    const line = [inject("t9000"), "debug", "a.tasm", "--ex", "continue"];
    const child = spawn(process.execPath, line, { cwd: at(".") });
    onTestFinished(() => void child.kill("SIGKILL"));
    const { stdout } = child;
    stdout.on("readable", () => {});
    await expect.poll(() => stdout.readableLength, { timeout: 30_000 }).toBeGreaterThan(0);
    await setTimeout(300);
    child.kill("SIGINT");
    expect((await once(child, "exit"))[0]).toBe(130);
  });

  it("ends the wait for a named pipe's reader", async () => {
    const pipe = shell("mkfifo pipe").at("pipe");
    const result = await interrupt(["spin.tasm", "--report", "r.json", "--trace", pipe]);
    expect(result).toMatchObject({ status: 130, stderr: "t9000: Interrupted.\n", made: [] });
  });
});
