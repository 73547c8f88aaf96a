import { MemoryConsole } from "../../src/base/memory-console.js";
import { nodeFiles, nodeHost, nodePlatform } from "../../src/platform/node-platform.js";
import { resolve } from "../../src/project/resolve.js";
import { startSession } from "../../src/project/start.js";
import { openSystem } from "../../src/system/open-system.js";
import { loneSpec } from "../../src/system/spec.js";
import { EAGER, loadInto } from "./run.js";

/** Opens a file as `t9000 run` does. */
export async function start(path, settings = {}, options = {}, console = new MemoryConsole()) {
  const resolved = await resolve(path, settings, nodeHost);
  const session = startSession(resolved, nodePlatform(console), options);
  return { session, system: session.system, console };
}

/** One chip that waits to be booted, with a link to the test wherever one is opened. */
export function bareChip({ model = "t9000", ...settings } = {}) {
  const spec = loneSpec(nodeFiles, model, {
    engine: "interpreter",
    memoryBytes: 0x10000,
    ...settings,
  });
  const system = openSystem(spec, nodeHost, {
    isBare: true,
    outlivesHalts: true,
    jitTuning: EAGER,
  });
  const { machine } = system.root;
  /** Runs for some cycles more, or until the test is needed. */
  const runFor = (cycles) => {
    const until = machine.cycles + cycles;
    system.wake();
    for (;;) {
      const stop = system.run(until);
      if (stop !== "paused") return stop;
    }
  };
  return { system, machine, runFor };
}

/** As `load` in run.ts, on a chip that has its links. */
export function loadChip(source, options = {}) {
  const chip = bareChip(options);
  loadInto(chip.machine, source);
  return chip;
}
