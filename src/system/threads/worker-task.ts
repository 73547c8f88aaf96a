/** The task of a worker: to run its share of a system until the main thread ends the run. */

import { InputError } from "../../base/input-error.js";
import { NEVER } from "../../chip/part.js";
import { Layout, type LayoutOptions } from "../layout.js";
import { Shard } from "../shard.js";
import type { SystemSpec } from "../spec.js";
import { summarize, type DeviceSummary } from "../summary.js";
import { Exchange, Phase } from "./exchange.js";

export interface WorkerTask {
  readonly spec: SystemSpec;
  readonly options: LayoutOptions;
  readonly placement: readonly number[];
  readonly buffer: SharedArrayBuffer;
  readonly threads: number;
  readonly thread: number;
}

/** An InputError would lose its class on the way, so it comes back as its message. */
export type WorkerResult = DeviceSummary[] | { readonly refusal: string };

export function runWorkerTask(task: WorkerTask): WorkerResult {
  try {
    return runShare(task);
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

function runShare(task: WorkerTask): DeviceSummary[] {
  const { spec, options, placement, buffer, threads, thread } = task;
  const exchange = new Exchange(buffer, threads, thread);
  const shard = new Shard(new Layout(spec, options), { exchange, thread, placement });
  while (exchange.whole.phase === Phase.Running) {
    while (shard.step(NEVER));
    shard.post(NEVER);
    shard.meet(Infinity);
  }
  return summarize(shard, exchange.whole.phase === Phase.Stuck);
}
