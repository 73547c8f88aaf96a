/** `t9000 debug` as a whole process. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { expect, inject, it, onTestFinished } from "vitest";
import { scratch } from "../support/scratch.js";

const t9000 = inject("t9000");

function shell(directory: string, line: string, input: string | Buffer = "") {
  const program = `t9000() { "$NODE" "$T9000" "$@"; }; ${line}`;
  const env = { NODE: process.execPath, T9000: t9000 };
  return spawnSync("/bin/sh", ["-c", program], { cwd: directory, encoding: "utf8", env, input });
}

it("is led by run's hint to the same end, with the same report", () => {
  const at = scratch({ "it's.tasm": "sethalterr\nbad: seterr\nret" });
  const ran = shell(at("."), `t9000 run "it's.tasm" --cpu t425 --memory 64K --report run.json`);
  const [hint] = /t9000 debug .*/.exec(ran.stderr);
  const { stdout, stderr, status } = shell(at("."), `${hint} --report r.json --stats`, "continue");
  expect(ran.status).toBe(3);
  expect(status).toBe(0);
  expect(stdout).toContain("seterr at bad (it's.tasm:2)");
  const [first, second] = ["run.json", "r.json"].map((name) => ({
    ...JSON.parse(readFileSync(at(name), "utf8")),
    hostSeconds: 0,
  }));
  expect(second).toEqual(first);
  expect(stderr).toContain(first.stateHash);
});

const SCRIPT = "\uFEFFSTEPI 2\r\nPRINT $AREG * $BREG\r\n";

it.each([
  ["UTF-8 in a file", "--script script", Buffer.from(SCRIPT)],
  ["UTF-16 on a pipe", "", Buffer.from(SCRIPT, "utf16le")],
])("takes a script from Windows: %s", (_, option, bytes) => {
  const at = scratch({ "a.tasm": "ldc 6; ldc 7; ret" });
  writeFileSync(at("script"), bytes);
  const { stdout, status } = shell(at("."), `t9000 debug a.tasm ${option}`, option ? "" : bytes);
  expect(stdout.split("\n").at(-2)).toBe("42 (#0000002A)");
  expect(status).toBe(0);
});

it("ends in good order on a signal, and reports the run as unfinished", async () => {
  const at = scratch({ "a.tasm": "spin: j spin" });
  const words = [t9000, "debug", "a.tasm", "--report", "r.json"];
  const child = spawn(process.execPath, words, { cwd: at(".") });
  onTestFinished(() => void child.kill("SIGKILL"));
  child.stdin.write("echo ready\ncontinue\n");
  await once(child.stdout, "data");
  child.kill("SIGQUIT");
  expect(await once(child, "exit")).toEqual([128 + 3, null]);
  expect(JSON.parse(readFileSync(at("r.json"), "utf8")).outcome).toBe("limit");
});
