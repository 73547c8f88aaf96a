/** From a spec to a running system, and to a session that serves it. Every run begins here. */

import { basename } from "../base/paths.js";
import type { Platform } from "../base/platform.js";
import { MOST_NEG } from "../chip/words.js";
import { commandLine, guestVariables, readablePaths } from "../servers/iserver/environment.js";
import { startDate } from "../servers/iserver/environment.js";
import { hostIdentity } from "../servers/iserver/host-identity.js";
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
import { countProcessors, type SystemSpec } from "./spec.js";
import { System } from "./system.js";
import { Balancer } from "./threads/balancer.js";
import { place } from "./threads/placement.js";
import { makeMainShare, makePool } from "./threads/sharing.js";

export interface SystemOptions extends Omit<LayoutOptions, "faultOrigin" | "heapBytes"> {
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
  const processors = countProcessors(plan);
  const mayShare = host !== undefined && !systemOptions.oneThread && processors > 1;
  const threads = mayShare ? Math.min(settings.workers ?? 1, processors) : 1;
  checkCapacity(plan, threads, platform);
  const faultOrigin = findFaultOrigin(spec, onProgress);
  const heapBytes = processors > 1 ? platform.heapLimit?.() : undefined;
  const options = { ...systemOptions, faultOrigin, heapBytes };
  const layout = new Layout(spec, options, onProgress);
  if (!mayShare) return new System(new Shard(layout), clock);

  const share = threads > 1 ? makeMainShare(place(plan, threads), threads) : undefined;
  const system = new System(new Shard(layout, share), clock, host);
  system.threads = threads;
  if (share) system.pool = makePool(host, layout, share);
  // A timeline is no part of a node's state, so it could not follow the node to another thread.
  const isFree = settings.workers === undefined && !options.timeline && host.cores > 1;
  if (isFree) system.balancer = new Balancer(system, clock, host.cores);
  return system;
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
  const identity = hostIdentity(spec.settings.hostOs);
  const { serverWords = ["iserver", `${identity.switchCharacter}sb`, name, ...args] } =
    spec.settings;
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
  const sandbox = new Sandbox(files, spec.settings.root ?? ".", allow, identity);
  for (const directory of readablePaths(variables)) sandbox.allowIfPresent(directory);
  const core = coreBytes
    ? memory.read(MOST_NEG, Math.min(coreBytes, memoryBytes)).slice()
    : undefined;
  const options = { console, sandbox, environment, allowSystem, runCommand, core };
  return { server: new Iserver(system, pacer, options), pacer, environment };
}
