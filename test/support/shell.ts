import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { inject } from "vitest";
import { scratch } from "./scratch.js";

export const hasLinuxShell = process.platform === "linux";

/** Runs a shell script in a new folder. It has a command `t9000`, and the examples in `$P`. */
export function shell(script: string, files = {}) {
  const at = scratch(files);
  const command = `t9000() { '${process.execPath}' '${inject("t9000")}' "$@"; }\n${script}`;
  const env = { ...process.env, P: resolve("programs") };
  const result = spawnSync("bash", ["-c", command], { cwd: at("."), env, encoding: "utf8" });
  const read = (name: string) => readFileSync(at(name), "utf8");
  return { ...result, at, read, names: readdirSync(at(".")).sort() };
}
