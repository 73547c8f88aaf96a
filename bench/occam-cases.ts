/** Networks in occam whose results depend on exact timing. The INMOS toolset builds them. */
import assert from "node:assert/strict";
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Check } from "./checks.js";
import { inTemporaryDirectory, SOURCES } from "./corpus.js";
import { runCommand, runT9000, T9000 } from "./emulators.js";

/** The times, in microseconds, are those of the reference that steps one instruction at a time. */
const TIMING_CASES = {
  heartbeat: /^timeouts 0, longest gap us 10[01]$/,
  farm: /^14272 -1027006748 order=/,
  poll: /^22592$/,
  "busy-server": /^24384$/,
};

/** Copies a folder of `sources` into a directory, and builds each occam file there. */
export function buildFolder(corpus: string, folder: string, directory: string): void {
  cpSync(join(SOURCES, folder), directory, { recursive: true });
  const toolset = join(corpus, "itools", "d7205", "d7205a.tar.gz");
  for (const file of readdirSync(directory).filter((name) => name.endsWith(".occ"))) {
    const command = [process.execPath, T9000, "build", file, "--toolset", toolset];
    const { status, stderr } = runCommand(command, { directory, file });
    assert.equal(status, 0, stderr);
  }
}

function checkTimingCases(corpus: string, directory: string): string {
  buildFolder(corpus, "timing", directory);
  const faults = Object.entries(TIMING_CASES).flatMap(([name, expected]) => {
    const { status, stdout, stderr } = runT9000({ directory, file: `${name}.yaml` });
    const isRight = status === 0 && expected.test(stdout.trim());
    return isRight ? [] : [`${name} printed ${(stdout + stderr).trim()}, not ${expected}`];
  });
  assert.ok(faults.length === 0, faults.join("; "));
  return Object.keys(TIMING_CASES).join(", ");
}

export function timingCheck(corpus: string): Check {
  return {
    name: "network/timing",
    run: () => inTemporaryDirectory((directory) => checkTimingCases(corpus, directory)),
  };
}
