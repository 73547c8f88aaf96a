/** The workers among which a system is spread. Each has a single task, for as long as that lasts. */

import { failure, ExitStatus, type Ending } from "../../base/ending.js";
import type { Workers } from "../../base/platform.js";
import { setting } from "../../base/setting.js";
import type { WorkerOutput, WorkerResult } from "./worker-task.js";

/** Node tells why a thread has failed only by its words. */
const HOST_LIMITS = [
  [/EMFILE/, "Or raise the limit on open files, with `ulimit -n`."],
  [/EAGAIN/, "Or raise the limit on threads, with `ulimit -u`."],
  [/heap out of memory/, "Or raise the limit on the heap, with NODE_OPTIONS=--max-old-space-size."],
] as const;

export class Pool {
  /** Why the run cannot go on, once a worker has been lost. */
  loss: Ending | undefined;
  /** Given once the workers have been told to stop, or one has been lost. */
  outputs: Promise<WorkerOutput[]> = Promise.resolve([]);
  private workers: Workers | undefined;

  constructor(private readonly spawn: () => Promise<Workers>) {}

  async start(): Promise<void> {
    if (this.workers) return;
    this.workers = await this.spawn();
    const outputs = this.workers.results.map((result) => this.read(result));
    this.outputs = Promise.all(outputs).catch((error: unknown) => {
      const reason = error instanceof Error ? error.message : String(error);
      this.loss ??= explainDeath(reason);
      return [];
    });
  }

  async destroy(): Promise<void> {
    await this.workers?.destroy();
  }

  private async read(promise: Promise<unknown>): Promise<WorkerOutput> {
    const result = (await promise) as WorkerResult;
    if (!("refusal" in result)) return result;
    this.loss ??= failure(ExitStatus.BadInput, result.refusal);
    throw new Error(result.refusal);
  }
}

function explainDeath(reason: string): Ending {
  const message = `A worker thread died (${reason}). Try ${setting("workers", 1)}.`;
  const advice = HOST_LIMITS.find(([words]) => words.test(reason))?.[1];
  if (advice === undefined) return failure(ExitStatus.InternalError, message);
  return failure(ExitStatus.BadInput, `${message} ${advice}`);
}
