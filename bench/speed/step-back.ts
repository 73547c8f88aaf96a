/** Times the debugger of any build, through its standard input and output. */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Job } from "../emulators.js";

const LEGS = 5;
/** Together, the legs are well within what each worker of the farm runs. */
const LEG_INSTRUCTIONS = 300_000;
/** Printed after each command, to show that it is over. */
const MARK = "987654321";

/**
 * The mean seconds of the first step back after a run forward, on a farm's first worker. One step
 * alone would tell only how near it was to a checkpoint.
 */
export async function timeStepsBack(build: string, { directory, file }: Job): Promise<number> {
  const child = spawn(process.execPath, [build, "debug", file], {
    cwd: directory,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const closed = once(child, "close");
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const time = async (command: string): Promise<number> => {
    const started = performance.now();
    child.stdin.write(`${command}\nprint /d ${MARK}\n`);
    for (;;) {
      const line = await lines.next();
      assert.ok(!line.done, `The debugger ended at \`${command}\`.`);
      if (line.value.includes(MARK)) return (performance.now() - started) / 1000;
    }
  };
  await time("node worker[0]");
  let seconds = 0;
  for (let leg = 0; leg < LEGS; leg++) {
    await time(`stepi ${LEG_INSTRUCTIONS}`);
    seconds += await time("reverse-stepi");
  }
  child.stdin.end();
  const [status] = await closed;
  assert.equal(status, 0);
  return seconds / LEGS;
}
