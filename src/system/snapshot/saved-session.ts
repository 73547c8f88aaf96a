/** Saves a session to a file, and resumes one. */

import type { Ending } from "../../base/ending.js";
import type { FileSystem } from "../../base/file-system.js";
import type { Session } from "../session.js";
import type { Settings } from "../settings.js";
import type { SystemSpec } from "../spec.js";

export interface SavedSession {
  /** With the caller's engine, limits and permissions. */
  readonly spec: SystemSpec;
  readonly hasSnapshot: boolean;
  readonly hasRecording: boolean;
  /** Opens a session from `spec` by the function given, and puts the saved state and replies in it. */
  resume(open: () => Session): Session;
}

export function readSavedSession(_files: FileSystem, path: string, _given: Settings): SavedSession {
  throw new Error(`${path}: not yet`);
}

export function saveSnapshot(_files: FileSystem, path: string, _session: Session): void {
  throw new Error(`${path}: not yet`);
}

export function saveRecording(
  _files: FileSystem,
  path: string,
  _session: Session,
  _ending: Ending,
): void {
  throw new Error(`${path}: not yet`);
}

export function checkReplaceable(_files: FileSystem, path: string): void {
  throw new Error(`${path}: not yet`);
}
