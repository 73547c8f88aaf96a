import { spawnSync } from "node:child_process";
import { availableParallelism } from "node:os";
import type { Console } from "../base/console.js";
import type { Clock, Platform } from "../base/platform.js";
import { nodeFiles } from "./node-files.js";

export { nodeFiles };

export const nodeClock: Clock = {
  // `performance` would load a module at every start.
  milliseconds: () => process.uptime() * 1000,
  date() {
    const now = new Date();
    return { utcMilliseconds: now.getTime(), zoneMinutes: -now.getTimezoneOffset() };
  },
  sleep: (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds)),
  yieldToEventLoop: () => new Promise((resolve) => setImmediate(resolve)),
};

export function nodePlatform(console: Console): Platform {
  return {
    files: nodeFiles,
    console,
    clock: nodeClock,
    variables: process.env,
    threads: {
      get cores() {
        return availableParallelism();
      },
      async spawnWorkers(tasks) {
        const { spawnWorkers } = await import("./node-workers.js");
        return spawnWorkers(tasks);
      },
    },
    runCommand(command, directory) {
      return spawnSync(command, { shell: true, cwd: directory, stdio: "inherit" }).status ?? -1;
    },
  };
}
