/** A chip or a network, in one thread, that can be saved and recorded, or has been resumed. */

import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../base/input-error.js";
import type { Program } from "../../formats/program.js";
import { damaged, writeSavedRunFile } from "../../formats/saved-run-file.js";
import type { Console } from "../../base/console.js";
import { Status, type Ending } from "../../base/ending.js";
import type { Guest } from "../../servers/guest.js";
import { launch, type IserverSettings, type Settings } from "../launch.js";
import { ReplyLog } from "../../servers/reply-log.js";
import { makeReport, reportNode, type Report } from "../report.js";
import type { Session } from "../session.js";
import type { Machine } from "../../machine/machine.js";
import type { PlannedProcessor } from "../../network/plan.js";
import { launchNetwork, type Wants } from "../launch-network.js";
import type { NetworkSession } from "../network-session.js";
import { summarize } from "../summary.js";
import type { NetworkTarget, Target } from "../../project/target.js";
import { FIXED_SETTINGS, readSavedRun, type Recipe, type SavedRun } from "./saved-run.js";
import { loadImage, storeImage } from "./stored-state.js";
import { SystemState } from "./system-state.js";

export interface SystemSettings extends Settings, IserverSettings {
  /** A recording of the same program. */
  readonly replay?: string;
}

export interface SystemNode {
  readonly name: string;
  readonly machine: Machine;
  readonly program: Program | undefined;
}

interface Parts {
  readonly session: Session;
  readonly network?: NetworkSession;
  readonly guest: Guest;
  readonly nodes: readonly SystemNode[];
  readonly recipe: Recipe;
}

const FLAGS: Partial<Record<string, string>> = {
  memoryBytes: "--memory",
  clockMHz: "--clock",
  timedAs: "--timed-as",
  stopOnError: "-se",
  args: "command line for the guest",
};

export class System implements Parts {
  readonly session: Session;
  readonly network: NetworkSession | undefined;
  readonly guest: Guest;
  readonly nodes: readonly SystemNode[];
  readonly recipe: Recipe;
  readonly state: SystemState;
  /** The file that it was resumed from, and what that held. */
  private source: (SavedRun & { readonly path: string }) | undefined;

  constructor(parts: Parts) {
    ({ session: this.session, network: this.network, guest: this.guest } = parts);
    ({ nodes: this.nodes, recipe: this.recipe } = parts);
    const machines = this.nodes.map(({ machine }) => machine);
    this.state = new SystemState(this.session, machines);
  }

  get isResumed(): boolean {
    return this.source?.snapshot !== undefined;
  }

  resume(path: string, saved: SavedRun): void {
    const { session, state } = this;
    const { snapshot, recording } = (this.source = { ...saved, path });
    if (snapshot) state.restore(loadImage(state.graph, snapshot.objects));
    if (snapshot && !recording) session.server.resume(snapshot.server);
    if (recording) this.keepLog().load(recording.replies);
  }

  keepLog(): ReplyLog {
    const { session } = this;
    return (session.log ??= new ReplyLog(session.server, session.replies));
  }

  /** A stop that came from outside is no part of it, so that the run can go on. */
  saveSnapshot(path: string): void {
    const { session, state, recipe } = this;
    const { log, server, replies, ending } = session;
    if (ending && isFromOutside(ending)) session.ending = undefined;
    const objects = storeImage(state.graph, state.capture());
    session.ending = ending;
    server.files.flush();
    const snapshot = {
      objects,
      server: log?.serverBefore(replies) ?? { ...server.state, input: server.stdin.unread },
    };
    const recording = log?.isClosed
      ? { ...this.source?.recording, replies: log.repliesFrom(replies) }
      : undefined;
    writeSavedRunFile(path, { recipe, snapshot, recording } satisfies SavedRun);
  }

  saveRecording(path: string, ending: Ending): void {
    const { recipe, source, guest, session } = this;
    const recording = {
      replies: this.keepLog().repliesFrom(0),
      lastCycle: isFromOutside(ending) ? Math.min(guest.cycles, session.maxCycles) : undefined,
    };
    writeSavedRunFile(path, { recipe, snapshot: source?.snapshot, recording } satisfies SavedRun);
  }

  /** Of the state as it stands, whether or not the run is over. */
  report(ending: Ending, hostSeconds: number): Report {
    const { network, nodes } = this;
    if (!network) return makeReport(nodes[0].machine, ending, hostSeconds);
    const { shard } = network.network;
    network.summaries = summarize(shard, false).map((summary) => {
      const processor = shard.processors.get(summary.device);
      return { ...summary, report: processor && reportNode(processor.machine) };
    });
    return network.report(ending, hostSeconds);
  }

  /** A file can hold a state that no machine could reach, and only running it will show that. */
  blame(error: unknown): unknown {
    return this.source ? blameFile(this.source.path, error) : error;
  }
}

/** Of the settings of a saved run, only the engine and the host's side are the caller's. */
export async function openSystem(
  target: Target,
  console: Console,
  settings: SystemSettings,
  wants: Wants,
): Promise<System> {
  const { replay: path = target.path } = settings;
  if (target.kind !== "saved" && settings.replay === undefined) {
    return new System(await build(target, console, settings, wants));
  }
  const saved = readSavedRun(path);
  if (settings.replay !== undefined) checkReplay(target, path, saved);
  const resumed = settingsFor(path, saved, settings);
  try {
    const system = new System(await build(saved.recipe.target, console, resumed, wants));
    system.resume(path, saved);
    return system;
  } catch (error) {
    throw blameFile(path, error);
  }
}

async function build(
  target: Program | NetworkTarget,
  console: Console,
  settings: SystemSettings,
  wants: Wants,
): Promise<Parts> {
  const fixed = Object.fromEntries(FIXED_SETTINGS.map((name) => [name, settings[name]]));
  if (target.kind !== "network") {
    const { machine, session } = launch(target, console, settings);
    const { model, clockMHz, memoryBytes } = machine;
    const board = settings.board === undefined ? undefined : machine.board;
    const used = { ...fixed, cpu: model.name, clockMHz, memoryBytes };
    const recipe = { target, settings: used, board, environment: session.server.environment };
    const nodes = [{ name: basename(target.path), machine, program: target }];
    return { session, guest: machine, nodes, recipe };
  }
  const session = await launchNetwork(target, console, { ...settings, workers: 1 }, wants);
  const { plan, network, server, setting } = session;
  const nodes = [...network.shard.processors].map(([device, { machine }]) => {
    const { name, program = -1 } = plan.devices[device] as PlannedProcessor;
    return {
      name,
      machine,
      program: machine === network.root ? setting.program : plan.programs[program],
    };
  });
  const recipe = { target: { ...target, plan }, settings: fixed, environment: server.environment };
  return { session, network: session, guest: network, nodes, recipe };
}

/** The guest's variables are only data: the directories that it may read are the caller's to say. */
function settingsFor(path: string, saved: SavedRun, given: SystemSettings): SystemSettings {
  const { settings, board, environment, target } = saved.recipe;
  for (const name of FIXED_SETTINGS) {
    const { [name]: before = name === "timing" ? "fast" : undefined } = settings;
    const isGiven = name === "args" ? given.args?.length : given[name] !== undefined;
    if (!isGiven || isDeepStrictEqual(given[name], before)) continue;
    const flag = FLAGS[name] ?? `--${name}`;
    throw new InputError(`${path}: the run was saved with a different ${flag}. Leave that out.`);
  }
  if (settings.board !== undefined && (!board || target.kind === "network")) {
    throw damaged(path, "its board is missing");
  }
  const variables = new Map([...environment.variables, ...Object.entries(given.env ?? {})]);
  const lastCycle = saved.recording?.lastCycle ?? Infinity;
  return {
    ...given,
    ...settings,
    savedBoard: board,
    savedEnvironment: { ...environment, variables },
    maxCycles: Math.min(given.maxCycles ?? Infinity, lastCycle),
  };
}

function checkReplay(target: Target, path: string, { recipe, recording }: SavedRun): void {
  if (!recording) throw new InputError(`${path}: this is a snapshot. Give it as the file to run.`);
  if (target.kind === "saved" || isDeepStrictEqual(codeOf(target), codeOf(recipe.target))) return;
  throw new InputError(
    `${path}: this is a recording of ${basename(recipe.target.path)} with other code than ` +
      `${target.path} has. It carries its program, so give it as the file to run.`,
  );
}

/** A network that a file describes is known only by that file's name. */
function codeOf(target: Program | NetworkTarget): Buffer | string {
  switch (target.kind) {
    case "network":
      return target.bootable ? codeOf(target.bootable) : basename(target.path);
    case "assembly":
      return Buffer.from(target.assembly.code);
    case "unit":
      return Buffer.from(target.unit.code);
    default:
      return Buffer.from(target.bytes);
  }
}

function isFromOutside({ outcome, status }: Ending): boolean {
  return outcome === "limit" || (outcome === "error" && status > Status.Signal);
}

function blameFile(path: string, error: unknown): unknown {
  if (error instanceof InputError) return error;
  return damaged(path, error instanceof Error ? error.message : "it does not fit the machine");
}
