/** Tells a network from a lone program, without loading anything that only a network needs. */

import { readProgram } from "../asm/assemble-file.js";
import type { FileSystem } from "../base/file-system.js";
import { InputError, refuse } from "../base/input-error.js";
import { withoutExtension } from "../base/paths.js";
import { setting } from "../base/setting.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { NETWORK_KEY } from "../formats/file-kinds.js";
import type { Program } from "../formats/program.js";
import { isSavedRun } from "../formats/saved-run-mark.js";
import { readUnitHeader } from "../formats/tcoff.js";
import { decodeText } from "../formats/text.js";

interface FoundNetwork {
  readonly kind: "network";
  /** Its description. */
  readonly path: string;
  /** What the host is to send it, in place of any programs that the description names. */
  readonly bootable?: Program;
}

/** A snapshot or a recording. */
interface SavedFile {
  readonly kind: "saved";
  readonly path: string;
}

export type DetectedFile = Program | FoundNetwork | SavedFile;

const NETWORK_NAME = /\.(ya?ml|json|ndl)$/i;
/** A map of one processor, with the host on link 0, says nothing that a lone run lacks. */
const MAP_OF_NETWORK = /^\s*connect\s+(processor|host\s.*link\s+[123])/im;
const MOST_TEXT_BYTES = 16 * 1024 * 1024;

/** `wiring` is the `network` setting. */
export function detectFile(files: FileSystem, path: string, wiring?: string): DetectedFile {
  let program: Program;
  let bytes: Uint8Array;
  try {
    bytes = readBinaryFile(files, path);
    if (isSavedRun(path, bytes)) return { kind: "saved", path };
    program = readProgram(files, path, bytes);
  } catch (error) {
    const isNetwork =
      NETWORK_NAME.test(path) || (!/\.tasm$/i.test(path) && holds(files, path, NETWORK_KEY));
    if (!(error instanceof InputError && isNetwork)) throw error;
    if (wiring === undefined) return { kind: "network", path };
    throw new InputError(`${path}: this file has its own wiring. Leave out ${setting("network")}.`);
  }
  if (program.kind === "unit" && readUnitHeader(path, bytes).isConfigured) {
    refuse(
      path,
      "this is a configurer's code for one processor, not a whole program. " +
        "Make a link bootable of the .cfb with icollect, and name that.",
    );
  }
  if (program.kind === "bootable") {
    const description = wiring ?? mapBeside(files, path);
    if (description !== undefined) return { kind: "network", path: description, bootable: program };
  } else if (wiring !== undefined) {
    throw new InputError(
      `${path}: ${setting("network")} is for a bootable that loads many processors. ` +
        `Name this program in a network file, and run that.`,
    );
  }
  return program;
}

function mapBeside(files: FileSystem, path: string): string | undefined {
  const stem = withoutExtension(path);
  return [`${stem}.map`, `${stem}.MAP`].find((map) => holds(files, map, MAP_OF_NETWORK));
}

function holds(files: FileSystem, path: string, pattern: RegExp): boolean {
  const status = files.stat(path);
  if (status?.kind !== "file" || status.size > MOST_TEXT_BYTES) return false;
  try {
    return pattern.test(decodeText(files.read(path)));
  } catch {
    return false;
  }
}
