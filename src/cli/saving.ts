/** Starts a run that is resumed, replayed, saved or recorded, and writes its files when it ends. */
import { InputError } from "../base/input-error.js";
import { openSystem, type SystemSettings } from "../system/snapshot/system.js";
import { checkWritable } from "../formats/saved-run-file.js";
import type { Console } from "../base/console.js";
import type { Wants } from "../system/launch-network.js";
import type { Target } from "../project/target.js";
import { checkOutputName } from "./output-file.js";
import type { SavingOptions } from "./run-options.js";
import type { Subject } from "./views.js";

export interface SavedSubject extends Subject {
  /** Why a file could not be written. */
  readonly losses?: readonly string[];
  /** Makes a fault that comes of a bad file into a complaint about it. */
  readonly blame?: (error: unknown) => unknown;
}

export async function startSaving(
  target: Target,
  console: Console,
  settings: SystemSettings & SavingOptions,
  wants: Wants,
): Promise<SavedSubject> {
  const { save, record, replay } = settings;
  const system = await openSystem(target, console, settings, { ...wants, snapshot: !!save });
  const { session, network, nodes, guest } = system;
  const programs = nodes.flatMap(({ program }) => program ?? []);
  const inputs = [target, ...programs].map(({ path }) => path).concat(replay ?? []);
  // A snapshot may replace the one that it was resumed from, since it is written whole at the end.
  checkOutput(save, target.kind === "saved" ? inputs.slice(1) : inputs);
  checkOutput(record, inputs.concat(save ?? []));
  if (record !== undefined) system.keepLog();

  const losses: string[] = [];
  const attempt = (path: string | undefined, write: (path: string) => void): void => {
    try {
      if (path !== undefined) write(path);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      losses.push(error.message);
    }
  };
  session.onEnding = (ending) => {
    attempt(save, (path) => system.saveSnapshot(path));
    attempt(record, (path) => system.saveRecording(path, ending));
  };
  const { machine, program } = nodes.find((node) => node.machine.cpu === guest.cpu) ?? nodes[0];
  const paths = inputs.concat(save ?? [], record ?? []);
  return {
    machine,
    session,
    network,
    program,
    paths,
    losses,
    blame: (error) => system.blame(error),
  };
}

function checkOutput(path: string | undefined, inUse: readonly string[]): void {
  if (path === undefined) return;
  if (inUse.includes(path))
    throw new InputError(`${path}: the run uses this file already. Name another.`);
  checkOutputName(path, inUse);
  checkWritable(path);
}
