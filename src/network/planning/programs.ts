/** Reads each program of a network once. */
import { readProgram } from "../../asm/assemble-file.js";
import type { FileSystem } from "../../base/file-system.js";
import { citing, refuse } from "../../base/input-error.js";
import type { Program } from "../../formats/program.js";
import type { Network } from "../../formats/network/description.js";
import { entry } from "../../base/lists.js";
import { type Parameter, parametersOf } from "../parameters.js";

export interface Loaded {
  readonly index: number;
  readonly program: Program;
  readonly parameters?: readonly Parameter[];
}

export interface Programs {
  readonly all: readonly Program[];
  readonly byDevice: readonly (Loaded | undefined)[];
}

const SOURCE_NAME = /\.(occ|c)$/i;

export function readPrograms(files: FileSystem, { devices, host }: Network): Programs {
  const loaded = new Map<string, Loaded>();
  const byDevice = devices.map((device, index) => {
    if (device.kind !== "processor" || !device.program) return undefined;
    const { path, place } = device.program;
    if (SOURCE_NAME.test(path)) {
      refuse(place, `${path} is a source file. Run t9000 build on it, and name the .lku here.`);
    }
    const found = entry(loaded, path, () => {
      const program = citing(place, () => readProgram(files, path));
      return { index: loaded.size, program, parameters: parametersOf(program, place) };
    });
    if (found.program.kind === "bootable" && host?.device !== index) {
      refuse(place, `a bootable comes from the host, and ${device.name} has no link to it.`);
    }
    return found;
  });
  return { all: [...loaded.values()].map(({ program }) => program), byDevice };
}
