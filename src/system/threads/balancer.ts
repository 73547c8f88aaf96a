/**
 * Chooses the number of threads as a run goes on, when the user has not. Threads must meet for
 * every signal between them, so they help only while processors compute for long stretches. A run
 * begins in one thread, is spread once it has computed for some time, and is gathered again if that
 * does not pay. This goes by the host's clock, and changes no result.
 */

import { sum } from "../../base/lists.js";
import type { Clock } from "../../base/platform.js";
import { countProcessors } from "../spec.js";
import type { System } from "../system.js";

const MOST_THREADS = 8;
const WINDOW_MILLISECONDS = 250;
/** Events and meetings take a few microseconds each, so at these rates they are a minor cost. */
const CALM_INSTRUCTIONS_AN_EVENT = 15_000;
const MOST_ROUNDS_A_MILLISECOND = 120;
/** To spread takes about a tenth of this, so a run that ends just afterwards loses no more. */
const PATIENCE_MILLISECONDS = 3000;
const PATIENCE_FOR_EACH_PROCESSOR = 10;
/** New threads have this many windows to warm up, and are gathered after this many poor ones. */
const WARM_UP_WINDOWS = 2;
const POOR_WINDOWS = 3;

/** The counts at the start of a window, or their growth for each millisecond of it. */
interface Counts {
  readonly time: number;
  readonly events: number;
  readonly instructions: number;
  readonly rounds: number;
}

export class Balancer {
  private patience: number;
  private windowStart: number | undefined;
  private counts: Counts = { time: 0, events: 0, instructions: 0, rounds: 0 };
  /** In one thread: for how long it has computed, how far that took it, and which were busy. */
  private calmMilliseconds = 0;
  private calmTime = 0;
  private calmWindows = 0;
  private readonly busyWindows = new Map<number, number>();
  /** In several: the windows so far, and how many of the last were poor. */
  private windows = 0;
  private poorWindows = 0;

  constructor(
    private readonly system: System,
    private readonly clock: Clock,
    private readonly cores: number,
  ) {
    const processors = countProcessors(system.spec.plan);
    this.patience = PATIENCE_MILLISECONDS + PATIENCE_FOR_EACH_PROCESSOR * processors;
  }

  /** To be called often, between turns. If it moves nodes between threads, it returns a promise. */
  adjust(): Promise<void> | undefined {
    const now = this.clock.milliseconds();
    const elapsed = now - (this.windowStart ?? -Infinity);
    if (elapsed < WINDOW_MILLISECONDS) return undefined;
    const { shard, pool, nodes } = this.system;
    const time = Math.max(this.system.now, shard.simulator.now);
    const instructions = sum(nodes.map(({ machine }) => machine.instructions));
    const before = this.counts;
    this.counts = { time, events: shard.simulator.events, instructions, rounds: shard.rounds };
    this.windowStart = now;
    if (elapsed === Infinity) return undefined;
    const rates = {
      time: (this.counts.time - before.time) / elapsed,
      events: (this.counts.events - before.events) / elapsed,
      instructions: (instructions - before.instructions) / elapsed,
      rounds: (this.counts.rounds - before.rounds) / elapsed,
    };
    return pool ? this.judgeThreads(rates) : this.judgeOneThread(rates, elapsed);
  }

  private judgeOneThread(rates: Counts, elapsed: number): Promise<void> | undefined {
    const { busyWindows, system } = this;
    const busy = system.nodes.filter(({ part }) => !part.isIdle);
    const isCalm = rates.instructions > CALM_INSTRUCTIONS_AN_EVENT * rates.events;
    if (!isCalm || busy.length < 2) return this.forgetCalm();
    for (const { device } of busy) busyWindows.set(device, (busyWindows.get(device) ?? 0) + 1);
    this.calmWindows++;
    this.calmMilliseconds += elapsed;
    this.calmTime += rates.time * elapsed;
    if (this.calmMilliseconds < this.patience) return undefined;
    const total = sum([...busyWindows.values()]);
    const threads = Math.min(this.cores, MOST_THREADS, Math.round(total / this.calmWindows));
    this.windows = 0;
    this.poorWindows = 0;
    this.windowStart = undefined;
    return system.spread(threads, (device) => busyWindows.get(device) ?? 0);
  }

  private judgeThreads({ time, rounds }: Counts): Promise<void> | undefined {
    this.windows++;
    const isSlower = this.windows > WARM_UP_WINDOWS && time < this.calmTime / this.calmMilliseconds;
    this.poorWindows = isSlower || rounds > MOST_ROUNDS_A_MILLISECOND ? this.poorWindows + 1 : 0;
    if (this.poorWindows < POOR_WINDOWS) return undefined;
    this.forgetCalm();
    this.patience *= 2;
    this.windowStart = undefined;
    return this.system.gather();
  }

  private forgetCalm(): undefined {
    this.calmMilliseconds = 0;
    this.calmTime = 0;
    this.calmWindows = 0;
    this.busyWindows.clear();
  }
}
