/** The piscina workers of one run. Each has a single task, which lasts as long as the run. */

import { join } from "node:path";
import { Piscina } from "piscina";
import { failure, Status, type Ending } from "../base/ending.js";
import type { Summary } from "../system/summary.js";
import { nodeFiles } from "./node-platform.js";
import type { Outcome, Task } from "./worker.js";

export class Pool {
  /** Why the run cannot go on, once a worker has been lost. */
  loss: Ending | undefined;
  onLoss: (loss: Ending) => void = () => {};
  readonly piscina: Piscina<Task, Outcome>;
  private readonly outcomes: Promise<Summary[]>[];

  constructor(tasks: readonly Task[]) {
    const { length } = tasks;
    this.piscina = new Piscina({ ...workerFile(), minThreads: length, maxThreads: length });
    this.piscina.on("error", (error) => this.lose(died(error)));
    this.outcomes = tasks.map((task) =>
      this.piscina.run(task).then(
        (outcome) =>
          "refusal" in outcome ? this.lose(failure(Status.BadInput, outcome.refusal)) : outcome,
        (error: unknown) => this.lose(died(error)),
      ),
    );
  }

  /** Once the workers have been told that the run is over, or one has been lost. */
  async close(): Promise<Summary[]> {
    const lost = new Promise<Summary[][]>((resolve) => (this.onLoss = () => resolve([])));
    const summaries = this.loss ? [] : await Promise.race([Promise.all(this.outcomes), lost]);
    await this.destroy();
    return summaries.flat();
  }

  destroy(): Promise<void> {
    return this.piscina.destroy();
  }

  private lose(loss: Ending): Summary[] {
    this.onLoss((this.loss ??= loss));
    return [];
  }
}

function died(error: unknown): Ending {
  const reason = error instanceof Error ? error.message : String(error);
  return failure(Status.InternalError, `A worker thread died (${reason}). Try --workers 1.`);
}

/** From the sources, as in tests, a worker must be taught TypeScript first. */
function workerFile(): { filename: string; execArgv?: string[] } {
  const folder = nodeFiles.packageFolder;
  if (!import.meta.url.endsWith(".ts")) return { filename: join(folder, "dist", "worker.js") };
  return { filename: join(folder, "scripts", "source-worker.js"), execArgv: [] };
}
