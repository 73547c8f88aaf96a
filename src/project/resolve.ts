/** From what the user named to a spec. What only a network, a build or a saved run needs is loaded then. */

import { equalBytes } from "../base/bytes.js";
import { InputError } from "../base/input-error.js";
import { basename } from "../base/paths.js";
import { setting } from "../base/setting.js";
import type { Program } from "../formats/program.js";
import type { BuildPlatform } from "../inmos/build.js";
import { isSource } from "../inmos/language.js";
import type { Settings } from "../system/settings.js";
import type { SavedSession } from "../system/snapshot/saved-session.js";
import { loneSpec, type SystemSpec } from "../system/spec.js";
import { detectFile, type DetectedFile } from "./detect.js";

/** A file's name, or an object of the shape of a network file. */
export type RunSource = string | object;

export interface ResolveOptions extends Settings {
  /** A recording of the same program. */
  readonly replay?: string;
  /** Takes the compiler's warnings. */
  readonly warn?: (message: string) => void;
}

export interface Resolved {
  readonly spec: SystemSpec;
  /** What the run goes on from, if it is resumed or replayed. */
  readonly saved?: SavedSession;
}

export async function resolve(
  source: RunSource,
  { replay, warn, ...settings }: ResolveOptions,
  platform: BuildPlatform,
): Promise<Resolved> {
  const { files } = platform;
  if (typeof source !== "string") {
    if (settings.network !== undefined) {
      throw new InputError(`The network has its own wiring. Leave out ${setting("network")}.`);
    }
    const { networkSpec, describeObject } = await import("./network-spec.js");
    return { spec: networkSpec(files, describeObject(files, source), undefined, settings) };
  }
  const file = isSource(source)
    ? await build(source, settings, platform, warn)
    : detectFile(files, source, settings.network);
  if (file.kind === "saved" || replay !== undefined) {
    const { readSavedSession } = await import("../system/snapshot/saved-session.js");
    const saved = readSavedSession(files, replay ?? file.path, settings);
    if (replay !== undefined) checkReplay(file, replay, saved);
    return { spec: saved.spec, saved };
  }
  if (file.kind !== "network") return { spec: loneSpec(files, file, settings) };
  const { networkSpec, describeFile } = await import("./network-spec.js");
  return { spec: networkSpec(files, describeFile(files, file.path), file.bootable, settings) };
}

async function build(
  path: string,
  { cpu, toolset, network }: Settings,
  platform: BuildPlatform,
  warn: ResolveOptions["warn"],
): Promise<Program> {
  if (network !== undefined) {
    throw new InputError(
      `${path}: ${setting("network")} is for a bootable that loads many processors. ` +
        `Build this with \`t9000 build\`, name the result in a network file, and run that.`,
    );
  }
  const { buildProgram } = await import("../inmos/build.js");
  return buildProgram(platform, path, { cpu, toolset, warn });
}

function checkReplay(file: DetectedFile, path: string, saved: SavedSession): void {
  if (!saved.hasRecording) {
    throw new InputError(`${path}: this is a snapshot. Give it as the file to run.`);
  }
  if (file.kind === "saved" || isRecordingOf(file, saved.spec)) return;
  throw new InputError(
    `${path}: this is a recording of ${basename(saved.spec.plan.path)} with other code than ` +
      `${file.path} has. It carries its program, so give it as the file to run.`,
  );
}

/** A network that a file describes is known only by that file's name. */
function isRecordingOf(file: Exclude<DetectedFile, { kind: "saved" }>, spec: SystemSpec): boolean {
  const given = file.kind === "network" ? file.bootable : file;
  const recorded = spec.isNetwork ? spec.bootable : spec.plan.programs[0];
  if (given && recorded) return equalBytes(codeOf(given), codeOf(recorded));
  return !given && spec.isNetwork && basename(file.path) === basename(spec.plan.path);
}

function codeOf(program: Program): Uint8Array {
  if (program.kind === "assembly") return program.assembly.code;
  return program.kind === "unit" ? program.unit.code : program.bytes;
}
