/** Puts together a network, its workers and a server, ready to run. */

import { InputError } from "../base/input-error.js";
import { MICROSECOND, NEVER } from "../chip/part.js";
import type { Program } from "../formats/program.js";
import type { Console } from "../base/console.js";
import { nodeFiles } from "../platform/node-platform.js";
import { makeServer, type IserverSettings, type Settings } from "./launch.js";
import { findFaultOrigin } from "./boot/rehearsal.js";
import type { Plan, PlannedProcessor } from "../network/plan.js";
import { Exchange, shareMemory } from "./threads/exchange.js";
import { layOut } from "./layout/from-plan.js";
import type { NetworkOptions } from "./layout/layout.js";
import { Network } from "./network.js";
import { NetworkSession } from "./network-session.js";
import { chooseThreads, countProcessors, place, rootOf } from "./threads/placement.js";
import { planTarget } from "../project/plan-target.js";
import type { Pool } from "../platform/pool.js";
import { GRACE, Shard, type Share } from "./shard.js";
import type { NetworkTarget } from "../project/target.js";
import { MAX_TIMELINE_EVENTS } from "./parts/track.js";

const MAX_WORKERS = 32;
/** In microseconds. */
const MAX_QUANTUM = 100_000;

/** What will be asked for when the run is over. Each takes time. */
export interface Wants {
  readonly hashes: boolean;
  readonly timeline?: boolean;
  /** A run that may be resumed must not have its slices cut short by `maxCycles`. */
  readonly snapshot?: boolean;
}

export async function launchNetwork(
  target: NetworkTarget,
  console: Console,
  settings: Settings & IserverSettings,
  wants: Wants,
): Promise<NetworkSession> {
  checkSettings(settings);
  const plan = target.plan ?? planTarget(nodeFiles, target, settings);
  const options = optionsFor(plan, settings, wants);
  const threads = chooseThreads(plan, settings.workers);
  const { pool, share } = threads > 1 ? await startWorkers(plan, options, threads) : NO_WORKERS;
  try {
    const network = new Network(new Shard(layOut(plan, options), share));
    const program = target.bootable ?? rootProgram(plan);
    const server = makeServer(network.root, program ?? target, console, settings);
    const bootable = program?.kind === "bootable" ? program : undefined;
    if (bootable) network.link.send(bootable.bytes);
    const { maxCycles, stopOnError } = settings;
    const serving = { server, console, bootFile: bootable?.path, maxCycles, stopOnError };
    return new NetworkSession(network, serving, { pool, threads, program });
  } catch (error) {
    await pool?.destroy();
    throw error;
  }
}

const NO_WORKERS = { pool: undefined, share: undefined };

/** The main thread is one of the threads, since the host and its neighbour talk all the time. */
async function startWorkers(
  plan: Plan,
  options: NetworkOptions,
  threads: number,
): Promise<{ pool: Pool; share: Share }> {
  const { Pool } = await import("../platform/pool.js");
  const placement = place(plan, threads);
  const buffer = shareMemory(threads);
  const common = { plan, options, placement, buffer, threads };
  const tasks = Array.from({ length: threads - 1 }, (_, index) => ({
    ...common,
    thread: index + 1,
  }));
  const share = { exchange: new Exchange(buffer, threads, 0), thread: 0, placement };
  return { pool: new Pool(tasks), share };
}

function checkSettings({ workers = 1, quantum = 0, board, boot }: Settings): void {
  if (!(Number.isInteger(workers) && workers >= 1 && workers <= MAX_WORKERS)) {
    throw new InputError(`Give from 1 to ${MAX_WORKERS} workers.`);
  }
  if (!(quantum >= 0 && quantum <= MAX_QUANTUM)) {
    throw new InputError(`Give a quantum of 0 to ${MAX_QUANTUM} microseconds.`);
  }
  if ((board ?? boot) === undefined) return;
  throw new InputError(`--${board ? "board" : "boot"} is for a lone transputer. Leave it out.`);
}

function optionsFor(plan: Plan, settings: Settings, wants: Wants): NetworkOptions {
  const { hashes, timeline, snapshot } = wants;
  const { engine, timing, timedAs, quantum, maxCycles = NEVER } = settings;
  const { clockMHz } = plan.devices[rootOf(plan)] as PlannedProcessor;
  return {
    ...{ engine, timing, timedAs, hashes },
    quantum: quantum && Math.ceil(quantum * MICROSECOND),
    stopAt: snapshot ? NEVER : (maxCycles * MICROSECOND) / clockMHz + GRACE,
    faultOrigin: findFaultOrigin(plan),
    trackEvents: timeline ? Math.floor(MAX_TIMELINE_EVENTS / countProcessors(plan)) : undefined,
  };
}

function rootProgram(plan: Plan): Program | undefined {
  const { program } = plan.devices[rootOf(plan)] as PlannedProcessor;
  return program === undefined ? undefined : plan.programs[program];
}
