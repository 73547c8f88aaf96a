/** Saves a session to a file, and resumes one. */

import { isSignal, type Ending } from "../../base/ending.js";
import type { FileSystem } from "../../base/file-system.js";
import { InputError } from "../../base/input-error.js";
import { setting, type SettingName } from "../../base/setting.js";
import { loadAt, loadState, saveState, StateError } from "../../base/state.js";
import { printable } from "../../base/text.js";
import { readBinaryFile } from "../../formats/binary-file.js";
import { damaged, LATEST_FORMAT, readSavedRunFile } from "../../formats/saved-run-file.js";
import { writeSavedRunFile } from "../../formats/saved-run-file.js";
import { isSavedRun } from "../../formats/saved-run-mark.js";
import type { PlannedProcessor } from "../../network/plan.js";
import type { Session } from "../session.js";
import { SAVED_SETTINGS, type Settings } from "../settings.js";
import { rootOf, type SystemSpec } from "../spec.js";
import { convertSavedRun } from "./format-1/saved-run.js";
import { convertSession } from "./format-1/session.js";
import { SavedRun, TIMING_MODEL } from "./saved-run.js";
import type { Recording, Snapshot } from "./saved-run.js";

export interface SavedSession {
  /** With the caller's engine, limits and permissions. */
  readonly spec: SystemSpec;
  readonly hasSnapshot: boolean;
  readonly hasRecording: boolean;
  /** Opens a session from `spec` by the function given, and puts the saved state and replies in it. */
  resume(open: () => Session): Session;
}

const LONGEST_FIELD_NAME = 300;

/** What each resumed session began from. */
const origins = new WeakMap<Session, SavedRun>();

export function readSavedSession(files: FileSystem, path: string, given: Settings): SavedSession {
  const { format, data } = readSavedRunFile(files, path);
  const saved = new SavedRun();
  withFileErrors(path, () => loadState(saved, format === 1 ? convertSavedRun(data) : data));
  if (!saved.snapshot && !saved.recording) throw damaged(path, "it has no snapshot or recording");
  return {
    spec: specFor(path, saved, given),
    hasSnapshot: saved.snapshot !== undefined,
    hasRecording: saved.recording !== undefined,
    resume: (open) =>
      withFileErrors(path, () => {
        const session = open();
        if (format === 1 && saved.snapshot) {
          const state = convertSession(saved.snapshot.state, saved.recipe, saveState(session));
          saved.snapshot = { ...saved.snapshot, state };
        }
        resume(session, saved);
        session.wrapError = (error) => asFileError(path, error);
        return session;
      }),
  };
}

/** A stop that came from outside is no part of it, so that the run can go on. */
export function saveSnapshot(files: FileSystem, path: string, session: Session): void {
  const { log, server, replies, ending } = session;
  if (ending && isFromOutside(ending)) session.ending = undefined;
  const state = saveState(session);
  session.ending = ending;
  server.flush();
  const host = log?.serverBefore(replies) ?? { ...server.hostState, input: server.stdin.unread };
  const replayed = log?.isClosed ? origins.get(session)?.recording : undefined;
  const recording = log &&
    replayed && { ...replayed, replies: log.repliesBetween(replies, log.end) };
  write(files, path, session, { state, host }, recording);
}

export function saveRecording(
  files: FileSystem,
  path: string,
  session: Session,
  ending: Ending,
): void {
  const log = session.keepLog();
  const { system, maxCycles, replies } = session;
  // A replay finds its own way to a request, which need not come at the start of a cycle.
  const isAtRequest = session.isAtHost && log.holdOn(replies) === 0;
  const hasLastCycle = isFromOutside(ending) && !isAtRequest;
  write(files, path, session, origins.get(session)?.snapshot, {
    timingModel: TIMING_MODEL,
    replies: log.repliesBetween(0, replies),
    lastCycle: hasLastCycle ? Math.min(system.cycles, maxCycles) : undefined,
  });
}

/** A slip at the prompt must not cost a source file, or the guest's data. */
export function checkReplaceable(files: FileSystem, path: string): void {
  const status = files.stat(path);
  if (status?.kind !== "file" || status.size === 0) return;
  if (isSavedRun(path, readBinaryFile(files, path))) return;
  throw new InputError(`${path}: this file is not a snapshot, so it is kept. Name another.`);
}

function write(
  files: FileSystem,
  path: string,
  { system, environment }: Session,
  snapshot: Snapshot | undefined,
  recording: Recording | undefined,
): void {
  const saved = new SavedRun();
  saved.recipe = { ...system.spec, environment };
  saved.snapshot = snapshot;
  saved.recording = recording;
  writeSavedRunFile(files, path, { format: LATEST_FORMAT, data: saveState(saved) });
}

function resume(session: Session, saved: SavedRun): void {
  const { snapshot, recording } = saved;
  origins.set(session, saved);
  if (snapshot) loadAt("snapshot.state", session.description, snapshot.state, session);
  if (snapshot && !recording) session.server.resume(snapshot.host);
  if (snapshot && !session.ending) session.reopen();
  if (!recording) return;
  const { replies, lastCycle, timingModel } = recording;
  const caveat =
    ` It was made with revision ${timingModel} of the timing model, and this release ` +
    `has revision ${TIMING_MODEL}, so the guest may now do things in another order. Record it again.`;
  session.keepLog().load(replies, lastCycle, timingModel === TIMING_MODEL ? "" : caveat);
}

/** The guest's variables are only data: the directories that it may read are the caller's to say. */
function specFor(path: string, { recipe }: SavedRun, given: Settings): SystemSpec {
  const { settings, environment, plan, isNetwork } = recipe;
  const { model, clockMHz, memoryBytes } = plan.devices[rootOf(plan)] as PlannedProcessor;
  const chip = isNetwork ? {} : { cpu: model, clockMHz, memoryBytes };
  const used: Settings = { timing: "fast", server: "iserver", ...settings, ...chip };
  for (const name of SAVED_SETTINGS) {
    const isGiven = name === "args" ? given.args?.length : given[name] !== undefined;
    if (!isGiven || JSON.stringify(given[name]) === JSON.stringify(used[name])) continue;
    const what = nameInMessage(name);
    throw new InputError(`${path}: the run was saved with a different ${what}. Leave that out.`);
  }
  const variables = new Map([...environment.variables, ...Object.entries(given.env ?? {})]);
  return {
    ...recipe,
    settings: { ...given, ...settings },
    environment: { ...environment, variables },
  };
}

function nameInMessage(name: keyof Settings): string {
  if (name === "args") return "command line for the guest";
  return name === "stopOnError" ? "-se" : setting(name as SettingName);
}

function isFromOutside(ending: Ending): boolean {
  return ending.outcome === "limit" || isSignal(ending);
}

function withFileErrors<Result>(path: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw asFileError(path, error);
  }
}

function asFileError(path: string, error: unknown): unknown {
  if (error instanceof InputError) {
    return error.message.startsWith(path) ? error : new InputError(`${path}: ${error.message}`);
  }
  if (!(error instanceof Error)) return damaged(path, "it does not fit the machine");
  if (!(error instanceof StateError)) return damaged(path, printable(error.message));
  const field = error.path.join(".").slice(-LONGEST_FIELD_NAME);
  return damaged(path, printable(`${field ? `the field "${field}"` : "it"} ${error.message}`));
}
