/** Reads any kind of file that can be run, telling kinds by their content and then by their name. */
import type { Assembly } from "./assembly.js";
import { refuse } from "../base/input-error.js";
import { extname } from "../base/paths.js";
import { setting } from "../base/setting.js";
import type { ModelName } from "../cpu/models.js";
import { beginsLikeBootstrap, checkBootable } from "./bootable.js";
import { chipShownBy } from "./chip-evidence.js";
import { isImage, readImage } from "./image.js";
import { checkRomFits, ROM_NAME } from "./rom.js";
import { isLinkedUnit, isUnlinkedObject, type LinkedUnit, readLinkedUnit } from "./tcoff.js";

export type Program = {
  readonly path: string;
  /** The chip to run it on, unless the user names another. */
  readonly model: ModelName;
  /** What to tell the user if it fails on that chip. */
  readonly hint?: string;
} & (
  | { readonly kind: "bootable"; readonly bytes: Uint8Array }
  | { readonly kind: "rom"; readonly bytes: Uint8Array }
  | { readonly kind: "unit"; readonly unit: LinkedUnit }
  | { readonly kind: "assembly"; readonly assembly: Assembly }
);

/** The toolsets' names hold the chip class and error mode: `.b4h`, `.b8s`, `.bbx`. */
const BOOTABLE_EXTENSION = /^\.(btl|b[0-9ab][hsux]|boot|bin)$/;
const UNIT_EXTENSION = /^\.(lku|c[0-9ab][hsux])$/;

const FOREIGN_SIGNATURES = [
  ["\x7FELF", "a Unix executable"],
  ["MZ", "a DOS or Windows executable"],
  ["PK\x03\x04", "a zip archive"],
  ["\x1F\x8B\x08", "a gzip archive"],
  ["\x89PNG", "a picture"],
  ["\xFF\xD8\xFF", "a picture"],
  ["GIF8", "a picture"],
  ["%PDF", "a PDF document"],
];
const SAMPLE_BYTES = 512;
/** Hand-made boot code can be shorter than this and printable by chance. */
const SHORTEST_TEXT = 4;
const KINDS =
  "a link bootable (.btl), a linked unit (.lku), assembly (.tasm) or an image (.timg, .rom)";

/** `assemble` is called if the file turns out to be assembly source. */
export function decodeProgram(path: string, bytes: Uint8Array, assemble: () => Assembly): Program {
  const extension = extname(path).toLowerCase();

  if (isImage(bytes)) return assembled(path, readImage(path, bytes));
  if (isLinkedUnit(bytes)) return linked(path, readLinkedUnit(path, bytes));
  if (isUnlinkedObject(bytes)) {
    refuse(path, "this is an object file or library, not a program. Link it with ilink first.");
  }
  if (ROM_NAME.test(path)) {
    checkRomFits(path, bytes.length);
    return { kind: "rom", path, model: "t9000", bytes };
  }
  if (beginsLikeBootstrap(bytes)) return bootable(path, bytes);
  if (extension === ".tasm") return assembled(path, assemble());

  const foreign = describeForeign(bytes);
  if (foreign) refuse(path, `this is ${foreign}, not a transputer program. Name ${KINDS}.`);
  if (BOOTABLE_EXTENSION.test(extension)) return bootable(path, bytes);
  if (UNIT_EXTENSION.test(extension) || extension === ".timg") {
    refuse(
      path,
      `the file is truncated or damaged: it does not begin as a ${extension} file does.`,
    );
  }
  refuse(path, `this is no known kind of program. Name ${KINDS}. Raw boot code must end in .btl.`);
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

function linked(path: string, unit: LinkedUnit): Program {
  if (!unit.mayBeForT9000) return { kind: "unit", path, model: "classic", unit };
  const model = chipShownBy(unit.code, unit.entry);
  if (model) return { kind: "unit", path, model, unit };
  const hint = `The unit was taken for T9000 code. If it was compiled for a T805, try ${setting("cpu", "t805")}.`;
  return { kind: "unit", path, model: "t9000", hint, unit };
}

function describeForeign(bytes: Uint8Array): string | undefined {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const opening = String.fromCharCode(...sample);
  const known = FOREIGN_SIGNATURES.find(([signature]) => opening.startsWith(signature));
  if (known) return known[1];
  const isText = /^[\t\n\f\r -~\u00A0-\uFFFC]*$/.test(
    new TextDecoder().decode(sample, { stream: true }),
  );
  return isText && bytes.length >= SHORTEST_TEXT ? "a text file" : undefined;
}
