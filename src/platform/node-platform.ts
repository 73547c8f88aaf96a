import { availableParallelism } from "node:os";
import { getHeapStatistics } from "node:v8";
import type { Console } from "../base/console.js";
import type { Clock, Platform } from "../base/platform.js";
import { comparePagesWith } from "../base/state-pages.js";
import { runCommand } from "./node-command.js";
import { nodeFiles } from "./node-files.js";
import { processVariables } from "./process-words.js";

export { nodeFiles };

comparePagesWith((one, other) => Buffer.compare(one, other) === 0);

export const nodeClock: Clock = {
  // `performance` would load a module at every start.
  milliseconds: () => process.uptime() * 1000,
  date() {
    const now = new Date();
    return { utcMilliseconds: now.getTime(), zoneMinutes: -now.getTimezoneOffset() };
  },
  sleep: (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds)),
  schedule(milliseconds, action) {
    if (milliseconds === 0) {
      const immediate = setImmediate(action);
      return () => clearImmediate(immediate);
    }
    const timer = setTimeout(action, milliseconds);
    return () => clearTimeout(timer);
  },
  yieldToEventLoop: () => new Promise((resolve) => setImmediate(resolve)),
};

/** Enough for work that has no guest to serve, such as building. */
export const nodeHost = { files: nodeFiles, clock: nodeClock, variables: processVariables };

export function nodePlatform(console: Console): Platform {
  return {
    ...nodeHost,
    console,
    threads: {
      get cores() {
        return availableParallelism();
      },
      async spawnWorkers(tasks) {
        const { spawnWorkers } = await import("./node-workers.js");
        return spawnWorkers(tasks);
      },
    },
    heapLimit: () => getHeapStatistics().heap_size_limit,
    runCommand,
  };
}
