/** Starts a T9000 that is behind a C100 in mode 0. It boots from ROM (C100 §1.2.2). */

import { concatBytes } from "../../base/bytes.js";
import { addressOf } from "../../chip/configuration.js";
import { MOST_NEG } from "../../chip/words.js";
import { BOOT_ROMS } from "../../formats/boot-roms.js";
import type { Program } from "../../formats/program.js";
import { memorySettings } from "../../machine/board.js";
import type { Machine } from "../../machine/machine.js";
import type { RegisterWrite } from "../../network/plan.js";
import { bootFromRom, makeRom, withBootWords, words } from "./boot.js";
import { loadProgram } from "./load.js";
import type { ProgramLayout } from "./loader.js";

/** The seven words of §8.5.4 then end at MemStart. */
const FIRST_WPTR = MOST_NEG + 0x54;
/** What `roms/preboot.tasm` uses above its Wptr, at the top of RAM. */
const WORKSPACE_BYTES = 4 * 6;

/** `linkWrites` start its links. Returns what the host must send down its link. */
export function loadBehindConverter(
  machine: Machine,
  linkWrites: readonly RegisterWrite[],
  program: Program | undefined,
  layout: ProgramLayout | undefined,
): Uint8Array | undefined {
  if (program?.kind === "rom") return loadProgram(machine, program, undefined);
  const { board, memoryBytes } = machine;
  const memoryWrites = memorySettings(board).flatMap(([name, value]) => [addressOf(name), value]);
  const settings = [...memoryWrites, ...linkWrites.flat()];
  if (program && layout) {
    bootFromRom(machine, makeRom(program.path, layout, board, settings));
    return undefined;
  }
  const list = words(...settings, 0, MOST_NEG + memoryBytes - WORKSPACE_BYTES);
  bootFromRom(machine, withBootWords(concatBytes([BOOT_ROMS.preboot, list]), FIRST_WPTR));
  return program?.kind === "bootable" ? program.bytes : undefined;
}
