/** The task of a worker: to run its share of a system until the main thread stops it. */

import { InputError } from "../../base/input-error.js";
import { NEVER } from "../../chip/part.js";
import { Layout, type LayoutOptions } from "../layout.js";
import { Shard, type SavedPart } from "../shard.js";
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
  /** Absent at the start of a run. */
  readonly parts?: readonly SavedPart[];
}

/** At the end of a run it has summaries, and otherwise parts. */
export interface WorkerOutput {
  readonly summaries: readonly DeviceSummary[];
  readonly parts: readonly SavedPart[];
}

/** An InputError would lose its class on the way, so it comes back as its message. */
export type WorkerResult = WorkerOutput | { readonly refusal: string };

export function runWorkerTask(task: WorkerTask): WorkerResult {
  try {
    return runShare(task);
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

function runShare(task: WorkerTask): WorkerOutput {
  const { spec, options, placement, buffer, threads, thread } = task;
  const exchange = new Exchange(buffer, threads, thread);
  const shard = new Shard(new Layout(spec, options), { exchange, thread, placement });
  shard.loadParts(task.parts ?? []);
  while (exchange.whole.phase === Phase.Running) {
    while (shard.step(NEVER));
    shard.post(NEVER);
    shard.meet(Infinity);
  }
  const { phase, limit } = exchange.whole;
  if (phase === Phase.Gathering) return { summaries: [], parts: shard.giveBack(limit) };
  return { summaries: summarize(shard, phase === Phase.Stuck), parts: [] };
}
