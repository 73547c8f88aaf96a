/** Spreads a system over threads, at the start of a run or in its midst, and gathers it again. */

import type { Clock, Threads } from "../../base/platform.js";
import type { Layout } from "../layout.js";
import type { Shard, Share } from "../shard.js";
import { Exchange, Phase, shareMemory } from "./exchange.js";
import { Pool } from "./pool.js";
import type { WorkerTask } from "./worker-task.js";

const WAIT_MILLISECONDS = 20;

/** The main thread is one of the threads, since the host and its neighbour talk all the time. */
export function makeMainShare(placement: readonly number[], threads: number): Share {
  return { exchange: new Exchange(shareMemory(threads), threads, 0), thread: 0, placement };
}

/** The workers make their parts afresh, unless a shard that has been running is to lend its own. */
export function makePool(host: Threads, layout: Layout, share: Share, lender?: Shard): Pool {
  const { spec, options } = layout;
  const { buffer, threads } = share.exchange;
  const lent = lender?.lend(share);
  const tasks: WorkerTask[] = [];
  for (let thread = 1; thread < threads; thread++) {
    const { placement } = share;
    tasks.push({ spec, options, placement, buffer, threads, thread, parts: lent?.[thread] });
  }
  return new Pool(() => host.spawnWorkers(tasks));
}

/** `now` is the host's time. False if a worker has been lost, and its parts with it. */
export async function gather(
  shard: Shard,
  pool: Pool,
  now: number,
  clock: Clock,
): Promise<boolean> {
  const meet = async (): Promise<boolean> => {
    while (!pool.loss && shard.isWaiting && !shard.meet(WAIT_MILLISECONDS)) {
      await clock.yieldToEventLoop();
    }
    return !pool.loss;
  };
  if (!(await meet())) return false;
  shard.post(Math.max(now, shard.simulator.now), Phase.Gathering);
  if (!(await meet())) return false;
  const outputs = await pool.outputs;
  if (pool.loss) return false;
  shard.takeBack(outputs.flatMap(({ parts }) => parts));
  await pool.destroy();
  return true;
}
