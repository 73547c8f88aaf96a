/** Starts a program of any kind on a chip that no control chain boots. */

import { InputError } from "../../base/input-error.js";
import { setting } from "../../base/setting.js";
import type { Program } from "../../formats/program.js";
import { checkBootWords, checkResetJump } from "../../formats/rom.js";
import type { Machine } from "../../machine/machine.js";
import type { Settings } from "../settings.js";
import { bootByControlLink, bootFromRom, loadDirectly, makeRom } from "./boot.js";
import { tooBig, type ProgramLayout } from "./loader.js";

/** A unit or assembly comes with its layout. Returns what the host must send down its link. */
export function loadProgram(
  machine: Machine,
  program: Program,
  layout: ProgramLayout | undefined,
  boot?: Settings["boot"],
): Uint8Array | undefined {
  const { path, kind } = program;
  const { model, memoryBytes } = machine;
  if (boot !== undefined && boot !== kind) {
    const refuse = (reason: string) =>
      new InputError(`${path}: ${reason}. Leave out ${setting("boot")}.`);
    if (!layout) throw refuse("this file boots in its own way");
    if (!model.isT9000)
      throw refuse(`${setting("boot")} is for a T9000, and the chip is "${model.name}"`);
  }

  if (kind === "bootable") {
    const { length } = program.bytes;
    if (length > memoryBytes + model.onChipBytes) throw tooBig(path, length, memoryBytes);
    return program.bytes;
  }
  if (kind === "rom") {
    if (model.isT9000) checkBootWords(path, program.bytes, memoryBytes);
    else checkResetJump(path, program.bytes);
    bootFromRom(machine, program.bytes);
  }
  if (!layout) return undefined;
  if (boot === "control") return bootByControlLink(machine, layout);
  if (boot === "rom") bootFromRom(machine, makeRom(path, layout, machine.board));
  else loadDirectly(machine, layout);
  return undefined;
}
