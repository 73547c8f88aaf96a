/** From a spec to a running system, and to a session that serves it. Every run begins here. */

import { basename } from "../base/paths.js";
import type { Platform } from "../base/platform.js";
import { MOST_NEG } from "../chip/words.js";
import { commandLine, guestVariables, readablePaths } from "../servers/iserver/environment.js";
import { startDate } from "../servers/iserver/environment.js";
import { Iserver } from "../servers/iserver/iserver.js";
import { Sandbox } from "../servers/iserver/sandbox.js";
import { Pacer } from "../servers/pacer.js";
import { RawServer } from "../servers/raw-server.js";
import { findFaultOrigin } from "./boot/boot-time.js";
import type { ProgressListener } from "./boot/progress.js";
import { checkCapacity } from "./capacity.js";
import { Layout, type LayoutOptions } from "./layout.js";
import { Session, type Host } from "./session.js";
import { Shard } from "./shard.js";
import type { SystemSpec } from "./spec.js";
import { System } from "./system.js";
import { Exchange, shareMemory } from "./threads/exchange.js";
import { chooseThreads, place } from "./threads/placement.js";
import { Pool } from "./threads/pool.js";
import type { WorkerTask } from "./threads/worker-task.js";

export interface SystemOptions extends Omit<LayoutOptions, "faultOrigin"> {
  /** Whether the caller must be able to reach every node, to watch it, change it or save it. */
  readonly oneThread?: boolean;
  /** Called often while the system is being opened, which is slow for a large network. */
  readonly onProgress?: ProgressListener;
}

export function openSystem(
  spec: SystemSpec,
  platform: Pick<Platform, "clock" | "threads" | "heapLimit">,
  { onProgress, ...systemOptions }: SystemOptions = {},
): System {
  const { plan, settings } = spec;
  const { clock, threads: host } = platform;
  const mayShare = host && !systemOptions.oneThread && plan.devices.length > 1;
  const threads = mayShare ? chooseThreads(plan, host.cores, settings.workers) : 1;
  checkCapacity(plan, threads, platform);
  const options = { ...systemOptions, faultOrigin: findFaultOrigin(spec, onProgress) };
  const layout = new Layout(spec, options, onProgress);
  if (!host || threads === 1) return new System(new Shard(layout), clock);

  // The main thread is one of the threads, since the host and its neighbour talk all the time.
  const placement = place(plan, threads);
  const buffer = shareMemory(threads);
  const tasks: WorkerTask[] = [];
  for (let thread = 1; thread < threads; thread++) {
    tasks.push({ spec, options, placement, buffer, threads, thread });
  }
  const exchange = new Exchange(buffer, threads, 0);
  const shard = new Shard(layout, { exchange, thread: 0, placement });
  return new System(shard, clock, threads, new Pool(() => host.spawnWorkers(tasks)));
}

/** The workers start when the session is run. */
export function openSession(
  spec: SystemSpec,
  platform: Platform,
  options?: SystemOptions,
): Session {
  const system = openSystem(spec, platform, options);
  return new Session(system, makeHost(system, platform), platform);
}

function makeHost(system: System, platform: Platform): Host {
  const { spec, root } = system;
  const { files, console, clock, runCommand } = platform;
  const { args = [], env = {}, allow, allowSystem, coreBytes, date } = spec.settings;
  const { memory, memoryBytes } = root.machine;
  // A C program finds its own name after -sb. Without its folder, a run is the same anywhere.
  const name = basename(root.program?.path ?? spec.plan.path);
  const { serverWords = ["iserver", "-sb", name, ...args] } = spec.settings;
  const variables = guestVariables(platform.variables, memoryBytes, env);
  const environment = spec.environment ?? {
    wholeCommand: commandLine(serverWords),
    guestCommand: commandLine(args),
    variables,
    date: startDate(clock, date),
  };
  const pacer = new Pacer(clock);
  if (spec.settings.server === "raw") {
    return { server: new RawServer(system, pacer, console), pacer, environment };
  }
  // A saved run's variables are only data: the directories that it may read are the caller's to say.
  const sandbox = new Sandbox(files, spec.settings.root ?? ".", allow);
  for (const directory of readablePaths(variables)) sandbox.allowIfPresent(directory);
  const core = coreBytes
    ? memory.read(MOST_NEG, Math.min(coreBytes, memoryBytes)).slice()
    : undefined;
  const options = { console, sandbox, environment, allowSystem, runCommand, core };
  return { server: new Iserver(system, pacer, options), pacer, environment };
}
