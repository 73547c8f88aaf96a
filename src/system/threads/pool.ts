/** The workers of one run. Each has a single task, which lasts as long as the run. */

import { failure, ExitStatus, type Ending } from "../../base/ending.js";
import type { Workers } from "../../base/platform.js";
import { setting } from "../../base/setting.js";
import type { DeviceSummary } from "../summary.js";
import type { WorkerResult } from "./worker-task.js";

export class Pool {
  /** Why the run cannot go on, once a worker has been lost. */
  loss: Ending | undefined;
  /** Given once the workers have been told that the run is over, or one has been lost. */
  summaries: Promise<DeviceSummary[]> = Promise.resolve([]);
  private workers: Workers | undefined;

  constructor(private readonly spawn: () => Promise<Workers>) {}

  async start(): Promise<void> {
    this.workers = await this.spawn();
    this.summaries = Promise.all(this.workers.results.map((result) => this.read(result))).then(
      (summaries) => summaries.flat(),
      (error: unknown) => {
        const reason = error instanceof Error ? error.message : String(error);
        const message = `A worker thread died (${reason}). Try ${setting("workers", 1)}.`;
        this.loss ??= failure(ExitStatus.InternalError, message);
        return [];
      },
    );
  }

  async destroy(): Promise<void> {
    await this.workers?.destroy();
  }

  private async read(promise: Promise<unknown>): Promise<DeviceSummary[]> {
    const result = (await promise) as WorkerResult;
    if (!("refusal" in result)) return result;
    this.loss ??= failure(ExitStatus.BadInput, result.refusal);
    throw new Error(result.refusal);
  }
}
