/** The piscina workers of one run. Each has a single task, which lasts as long as the run. */
import { join } from "node:path";
import { setEnvironmentData } from "node:worker_threads";
import { Piscina } from "piscina";
import type { Workers } from "../base/platform.js";
import { currentFlags } from "../base/setting.js";
import { nodeFiles } from "./node-files.js";

export function spawnWorkers(tasks: readonly unknown[]): Workers {
  const { length } = tasks;
  setEnvironmentData("t9000 flags", currentFlags());
  const piscina = new Piscina({ ...workerFile(), minThreads: length, maxThreads: length });
  // A thread that dies before it has taken its task is reported only here.
  const death = new Promise<never>((_, reject) => piscina.on("error", reject));
  return {
    results: tasks.map((task) => Promise.race([piscina.run(task), death])),
    destroy: () => piscina.destroy(),
  };
}

/** From the sources, as in tests, a worker must be taught TypeScript first. */
function workerFile(): { filename: string; execArgv?: string[] } {
  const folder = nodeFiles.packageFolder;
  if (!import.meta.url.endsWith(".ts")) return { filename: join(folder, "dist", "worker.js") };
  return { filename: join(folder, "scripts", "source-worker.js"), execArgv: [] };
}
