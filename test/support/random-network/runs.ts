/** Runs a random network in each of the ways that must give the same result. */
import { join } from "node:path";
import { Piscina } from "piscina";
import { utf8Text } from "../../../src/base/bytes.js";
import { MemoryConsole } from "../../../src/base/memory-console.js";
import { MemoryFileSystem } from "../../../src/base/memory-file-system.js";
import type { Platform } from "../../../src/base/platform.js";
import type { Report } from "../../../src/base/report.js";
import { loadState, saveState } from "../../../src/base/state.js";
import { MICROSECOND } from "../../../src/chip/part.js";
import { nodeClock, nodeFiles } from "../../../src/platform/node-platform.js";
import { resolve } from "../../../src/project/resolve.js";
import { findFaultOrigin } from "../../../src/system/boot/boot-time.js";
import { openSession, type SystemOptions } from "../../../src/system/open-system.js";
import type { Session } from "../../../src/system/session.js";
import type { Settings } from "../../../src/system/settings.js";
import type { SystemSpec } from "../../../src/system/spec.js";
import { Dice } from "./dice.js";
import { NETWORK_FILE, randomNetwork, type RandomNetwork } from "./network.js";

/** All of a run that must not depend on how it was computed. */
export type Result = Omit<Report, "hostSeconds" | "workers"> & { readonly output: string };

export const ONE_THREAD_WAYS = ["default", "random slices", "cut", "saved"] as const;
export const WORKER_WAYS = ["2 workers", "4 workers", "moved"] as const;
const WAYS = ["step", ...ONE_THREAD_WAYS, ...WORKER_WAYS] as const;
export type Way = (typeof WAYS)[number];

const MOST_WORKERS = 4;

let workers: Piscina | undefined;

/** Starting threads from the sources takes seconds, so the same ones serve every run. */
const threads: Platform["threads"] = {
  cores: MOST_WORKERS,
  async spawnWorkers(tasks) {
    workers ??= new Piscina({
      filename: join(nodeFiles.packageFolder, "scripts", "source-worker.js"),
      execArgv: [],
      minThreads: MOST_WORKERS - 1,
      maxThreads: MOST_WORKERS - 1,
    });
    const pool = workers;
    let running = tasks.length;
    return {
      results: tasks.map((task) => pool.run(task).finally(() => running--)),
      destroy: () => (running > 0 ? stopWorkers() : Promise.resolve()),
    };
  },
};

export async function stopWorkers(): Promise<void> {
  await workers?.destroy();
  workers = undefined;
}

/** In nanoseconds. It is found only for a network with a fault, so this gives it one. */
function endOfBooting(spec: SystemSpec): number {
  const faults = [{ kind: "halt" as const, device: 0, nanoseconds: 0 }];
  return findFaultOrigin({ ...spec, plan: { ...spec.plan, faults } });
}

/** Compiling is most of the cost of so short a run, so only the default way always has the JIT. */
function someEngine(dice: Dice): Settings {
  return { engine: dice.chance(0.3) ? "jit" : "interpreter" };
}

export class Trial {
  private console = new MemoryConsole();

  private constructor(
    readonly seed: number,
    readonly network: RandomNetwork,
    private readonly spec: SystemSpec,
    readonly maxCycles: number,
  ) {}

  static async create(seed: number, network = randomNetwork(seed)): Promise<Trial> {
    const host = { files: new MemoryFileSystem(network.files), clock: nodeClock, variables: {} };
    const { spec } = await resolve(NETWORK_FILE, { date: "1994-04-11" }, host);
    const microseconds = endOfBooting(spec) / MICROSECOND + network.microseconds;
    return new Trial(seed, network, spec, Math.ceil(microseconds * network.rootClockMHz));
  }

  async run(way: Way): Promise<Result> {
    this.console = new MemoryConsole();
    const session = await this.begin(way, new Dice(WAYS.length * this.seed + WAYS.indexOf(way)));
    const ending = await session.run();
    const report = { ...session.system.report(ending, 0), workers: undefined };
    return { output: utf8Text(this.console.written("stdout")), ...report };
  }

  private begin(way: Way, dice: Dice): Session | Promise<Session> {
    const slicing = { seed: this.seed };
    switch (way) {
      case "step":
        return this.open({ engine: "interpreter" }, { slicing: "step" });
      case "default":
        return this.open();
      case "random slices":
        return this.open(someEngine(dice), { slicing });
      case "cut":
        return this.runInCuts(dice);
      case "saved":
        return this.runWithSaves(dice);
      case "2 workers":
        return this.open({ workers: 2 }, dice.chance(0.5) ? { slicing } : {});
      case "4 workers":
        return this.open({ workers: 4 }, dice.chance(0.5) ? { slicing } : {});
      case "moved":
        return this.runWithMoves(dice);
    }
  }

  private open(given: Settings = {}, options: SystemOptions = {}): Session {
    const { spec, maxCycles, console } = this;
    const settings = { ...spec.settings, maxCycles, workers: 1, ...given };
    const files = new MemoryFileSystem();
    const platform = { files, console, clock: nodeClock, variables: {}, threads };
    const { jitTuning } = this.network;
    return openSession({ ...spec, settings }, platform, { jitTuning, ...options });
  }

  private async runInCuts(dice: Dice): Promise<Session> {
    const session = this.open(someEngine(dice));
    while (!session.ending) {
      session.pauseCycles = dice.size(this.maxCycles / 8);
      await session.turn();
    }
    return session;
  }

  /** Is spread over threads and gathered again, by turns. */
  private async runWithMoves(dice: Dice): Promise<Session> {
    const session = this.open(someEngine(dice));
    const { system } = session;
    for (const stop of this.someStops(dice)) {
      // A turn may end sooner, at some output, and that too is a time to move.
      while (!session.ending && system.cycles < stop && !dice.chance(0.05)) {
        session.pauseCycles = stop - system.cycles;
        await session.turn();
      }
      if (session.ending) break;
      if (system.pool) await system.gather();
      else await system.spread(dice.between(2, MOST_WORKERS));
    }
    session.pauseCycles = Infinity;
    return session;
  }

  private get runCycles(): number {
    return this.network.microseconds * this.network.rootClockMHz;
  }

  /** A few cycles after the boot, in order. */
  private someStops(dice: Dice): number[] {
    const stops = dice.several(2, 4, () => this.maxCycles - dice.between(1, this.runCycles));
    return stops.sort((one, other) => one - other);
  }

  /** Goes back to a saved state now and then, as the debugger does, and once moves to a new system. */
  private async runWithSaves(dice: Dice): Promise<Session> {
    const stops = this.someStops(dice);
    const moveAt = dice.pick(stops);
    let session = this.open(someEngine(dice));
    for (const stop of stops) {
      while (!session.ending && session.system.cycles < stop) {
        session.pauseCycles = stop - session.system.cycles;
        await session.turn();
      }
      if (session.ending) break;
      session.server.flush();
      const state = saveState(session);
      if (stop === moveAt) session = this.open(someEngine(dice));
      else session.system.run(stop + dice.size(this.runCycles / 4));
      loadState(session, state);
    }
    session.pauseCycles = Infinity;
    return session;
  }
}
