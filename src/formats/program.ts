/** Reads any kind of file that can be run, telling kinds by their content and then by their name. */
import type { Assembly } from "./assembly.js";
import { refuse } from "../base/input-error.js";
import { extname } from "../base/paths.js";
import { setting } from "../base/setting.js";
import type { ModelName } from "../cpu/models.js";
import { beginsLikeBootstrap, canLoadItself, checkBootable } from "./bootable.js";
import { chipShownBy } from "./chip-evidence.js";
import { kindOfFile } from "./file-kinds.js";
import { isImage, readImage } from "./image.js";
import { isRomText, romImageIn } from "./rom-text.js";
import { checkRomFits, checkWholeWords, chipOfRom, isFromIeprom, ROM_NAME } from "./rom.js";
import { isLinkedUnit, type LinkedUnit, readLinkedUnit, readUnitHeader } from "./tcoff.js";

export type Program = {
  readonly path: string;
  /** The chip to run it on, unless the user names another. */
  readonly model: ModelName;
  /** What to tell the user if it fails, where its kind or its chip was a guess. */
  readonly hint?: string;
} & (
  | { readonly kind: "bootable"; readonly bytes: Uint8Array }
  | { readonly kind: "rom"; readonly bytes: Uint8Array }
  | { readonly kind: "unit"; readonly unit: LinkedUnit }
  | { readonly kind: "assembly"; readonly assembly: Assembly }
);

/** The toolsets' names hold the chip class and error mode: `.b4h`, `.b8s`, `.bbx`. */
const BOOTABLE_EXTENSION = /^\.(btl|b[0-9ab][hsux]|boot)$/;
const UNIT_EXTENSION = /^\.(lku|c[0-9ab][hsux])$/;

const KINDS =
  "a link bootable (.btl), a linked unit (.lku), assembly (.tasm) or an image (.timg, .rom)";
/** The size of the smallest EPROM that held a transputer's code. */
const SMALLEST_EPROM = 512;

const TAKEN_FOR_ROM = "The file was taken for a ROM image. If it is boot code, name it .btl.";
const TAKEN_FOR_BOOTABLE = "The file was taken for boot code. If it is a ROM image, name it .rom.";

/** `assemble` is called if the file turns out to be assembly source. */
export function decodeProgram(path: string, bytes: Uint8Array, assemble: () => Assembly): Program {
  const extension = extname(path).toLowerCase();

  if (isImage(bytes)) return assembled(path, readImage(path, bytes));
  if (isLinkedUnit(bytes)) return linked(path, bytes);
  // A ROM's code may open with anything.
  const isRom = ROM_NAME.test(path) && chipOfRom(bytes) !== undefined;
  if (isRom && !isRomText(bytes)) return rom(path, bytes);
  if (beginsLikeBootstrap(bytes)) return bootable(path, bytes);
  if (extension === ".tasm") return assembled(path, assemble());
  if (isFromIeprom(bytes) || isRomText(bytes)) return rom(path, romImageIn(path, bytes));

  const kind = kindOfFile(path, bytes);
  if (kind) {
    const { what, advice = `Name ${KINDS}.` } = kind;
    refuse(path, `this is ${what}, not a transputer program. ${advice}`);
  }
  if (ROM_NAME.test(path)) return rom(path, bytes);
  checkWholeWords(path, bytes);
  if (BOOTABLE_EXTENSION.test(extension)) return bootable(path, bytes);
  if (extension === ".bin") return romOrBootable(path, bytes);
  if (looksLikeRom(bytes)) return { ...rom(path, bytes), hint: TAKEN_FOR_ROM };
  if (UNIT_EXTENSION.test(extension) || extension === ".timg") {
    refuse(
      path,
      `the file is truncated or damaged: it does not begin as a ${extension} file does.`,
    );
  }
  refuse(
    path,
    `this is no known kind of program. Name ${KINDS}. ` +
      `Raw boot code must be named .btl, and a ROM image .rom.`,
  );
}

/** Boot code may end as a ROM does. */
function romOrBootable(path: string, bytes: Uint8Array): Program {
  if (chipOfRom(bytes) === undefined) return bootable(path, bytes);
  return canLoadItself(bytes)
    ? { ...bootable(path, bytes), hint: TAKEN_FOR_BOOTABLE }
    : { ...rom(path, bytes), hint: TAKEN_FOR_ROM };
}

/** A backward jump is too common an ending to be enough by itself. */
function looksLikeRom(bytes: Uint8Array): boolean {
  const chip = chipOfRom(bytes);
  if (chip !== "classic") return chip === "t9000";
  return bytes.length >= SMALLEST_EPROM && Number.isInteger(Math.log2(bytes.length));
}

function rom(path: string, bytes: Uint8Array): Program {
  checkRomFits(path, bytes.length);
  checkWholeWords(path, bytes);
  const model = chipOfRom(bytes) ?? (isFromIeprom(bytes) ? "classic" : "t9000");
  return { kind: "rom", path, model, bytes };
}

/** Takes a file for a link bootable, whatever it looks like. */
export function bootable(path: string, bytes: Uint8Array): Program {
  checkBootable(path, bytes);
  return { kind: "bootable", path, model: "classic", bytes };
}

function assembled(path: string, assembly: Assembly): Program {
  const model = (assembly.cpu ?? "t9000") as ModelName;
  return { kind: "assembly", path, model, assembly };
}

function linked(path: string, bytes: Uint8Array): Program {
  const unit = readLinkedUnit(path, bytes);
  const { chip } = readUnitHeader(path, bytes);
  if (chip !== "t805 or t9000") return { kind: "unit", path, model: chip, unit };
  const model = chipShownBy(unit.code, unit.entry);
  if (model) return { kind: "unit", path, model, unit };
  const hint = `The unit was taken for T9000 code. If it was compiled for a T805, try ${setting("cpu", "t805")}.`;
  return { kind: "unit", path, model: "t9000", hint, unit };
}
