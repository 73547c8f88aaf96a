/** The task of a piscina worker: to run its share of a network until the main thread ends the run. */

import { getEnvironmentData } from "node:worker_threads";
import { InputError } from "../base/input-error.js";
import { type Flags, spellSettingsAs } from "../base/setting.js";
import { NEVER } from "../chip/part.js";
import type { Plan } from "../network/plan.js";
import { Exchange, Phase } from "../system/threads/exchange.js";
import { layOut } from "../system/layout/from-plan.js";
import type { NetworkOptions } from "../system/layout/layout.js";
import { Shard } from "../system/shard.js";
import { summarize, type Summary } from "../system/summary.js";

spellSettingsAs(getEnvironmentData("t9000 flags") as Flags | undefined);

export interface Task {
  readonly plan: Plan;
  readonly options: NetworkOptions;
  readonly placement: readonly number[];
  readonly buffer: SharedArrayBuffer;
  readonly threads: number;
  readonly thread: number;
}

/** An InputError would lose its class on the way, so it comes back as its message. */
export type Outcome = Summary[] | { readonly refusal: string };

export default function work(task: Task): Outcome {
  try {
    return runShare(task);
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

function runShare({ plan, options, placement, buffer, threads, thread }: Task): Summary[] {
  const exchange = new Exchange(buffer, threads, thread);
  const shard = new Shard(layOut(plan, options), { exchange, thread, placement });
  while (exchange.whole.phase === Phase.Running) {
    while (shard.step(NEVER));
    shard.post(NEVER);
    shard.meet(Infinity);
  }
  return summarize(shard, exchange.whole.phase === Phase.Stuck);
}
