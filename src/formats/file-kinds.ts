/** Says what a file is, for a message, when it is not what was wanted. */
import { latin1Text } from "../base/bytes.js";
import { refuse } from "../base/input-error.js";
import { basename } from "../base/paths.js";
import { setting } from "../base/setting.js";
import { beginsLikeBootstrap } from "./bootable.js";
import { isImage } from "./image.js";
import { isRomText } from "./rom-text.js";
import { isFromIeprom } from "./rom.js";
import { isSavedRun } from "./saved-run-mark.js";
import { isLibrary, isLinkedUnit, isObjectFile } from "./tcoff.js";
import { decodeText } from "./text.js";

export interface FileKind {
  /** Completes "this is …". */
  readonly what: string;
  /** What to do with such a file, for someone who wanted to run it. */
  readonly advice?: string;
}

type Entry = readonly [pattern: RegExp, what: string, advice?: string];

export const YAML_NAME = /\.(ya?ml|json)$/i;
/** The keys that every network file and every board file has. */
export const NETWORK_KEY = keyPattern("nodes");
export const BOARD_KEY = keyPattern("banks");

/** The key begins a line, or follows a comma in a line of JSON. */
function keyPattern(key: string): RegExp {
  return new RegExp(String.raw`^([ \t{,]*|[ \t,]*[{"'].*,[ \t]*)["']?${key}["']?[ \t]*:`, "im");
}

export const PLAIN_TEXT = "a text file";

const SAMPLE_BYTES = 16 * 1024;
/** Hand-made boot code can be shorter than this and printable by chance. */
const SHORTEST_TEXT = 4;
/** With DOS's end mark, and what a terminal takes: bell, backspace and escape. */
// eslint-disable-next-line no-control-regex
const TEXT = /^[\x07-\r\x1A\x1B -~\u00A0-\uFFFD]*$/;

const UNPACK = "Unpack it, and name a file from it.";
const COLLECT = "Make a link bootable of the program with icollect, and name that.";

/* eslint-disable no-control-regex */
const SIGNATURES: readonly Entry[] = [
  [/^\x07CFB/, "a configuration binary from occonf or icconf", COLLECT],
  [
    /^[^]{5}\x07BTR/,
    "the collector's output for a ROM",
    "Make a ROM image of it with ieprom, and name that.",
  ],
  [
    /^[^]{1,8}occam 2 product compiler/,
    "an object file in LFF, the format of the toolsets before TCOFF",
    "Convert it with icvlink, or make a link bootable of it with iboot.",
  ],
  [/^xV4\x12/, "a Helios program", "It runs only under Helios."],
  [/^\x7FELF/, "a Unix executable"],
  [/^(\xCF\xFA\xED\xFE|\xCE\xFA\xED\xFE|\xCA\xFE\xBA\xBE)/, "a macOS executable"],
  [
    /^MZ/,
    "a DOS or Windows executable",
    "If it is an INMOS tool, name the .btl of the same name, which is the transputer's version.",
  ],
  [/^PK(\x03\x04|\x05\x06|\x07\x08)/, "a zip archive", UNPACK],
  [/^\x1F\x8B\x08/, "a gzip archive", UNPACK],
  [/^[^]{257}ustar/, "a tar archive", UNPACK],
  [/^\x1F\x9D/, "an archive made by compress", UNPACK],
  [/^BZh\d1AY/, "a bzip2 archive", UNPACK],
  [/^\xFD7zXZ/, "an xz archive", UNPACK],
  [/^\x28\xB5\x2F\xFD/, "a Zstandard archive", UNPACK],
  [/^7z\xBC\xAF/, "a 7-Zip archive", UNPACK],
  [/^Rar!\x1A/, "a RAR archive", UNPACK],
  [/^[^]{2}-l[hz][\dds]-/, "an LHA archive", UNPACK],
  [/^SIT!/, "a StuffIt archive", UNPACK],
  [/^(\x89PNG|\xFF\xD8\xFF|GIF8|P[56]\s+\d+\s+\d+\s|BM[^]{4}\0{4}|FORM[^]{4}ILBM)/, "a picture"],
  [/^%PDF/, "a PDF document"],
];
/* eslint-enable no-control-regex */

/** These have no signature. */
const BINARY_NAMES: readonly Entry[] = [
  [/\.(rsc|r[0-9ab][hsux])$/i, "code for another program to load, from icollect -k", COLLECT],
  [/\.dmp$/i, "a dump of a transputer's memory, for idebug"],
  [/\.tld$/i, "a Logical Systems program, for that toolset's own loader"],
  [/\.(obj|com|sys|dll)$/i, "a file of DOS or Windows code"],
  [/\.tar$/i, "a tar archive", UNPACK],
];

export const CONFIGURE =
  "Configurations are not read. Make a link bootable of it with occonf or icconf and then " +
  "icollect -p, or describe the network in a network file.";
const INCLUDED = "Name the program that includes it.";

const TEXT_NAMES: readonly Entry[] = [
  [/\.pgm$/i, "an occam configuration", CONFIGURE],
  [/\.cfs$/i, "a C configuration", CONFIGURE],
  [/\.occ$/i, "occam source", "Build it with `t9000 build`, and name the result."],
  [/\.c$/i, "C source", "Build it with `t9000 build`, and name the result."],
  [/\.tasm$/i, "assembly source", "Run it, or assemble it with `t9000 asm`."],
  [/\.(inc|h)$/i, "an include file", INCLUDED],
  [/\.(lnk|l[0-9ab][hsux])$/i, "a list of files for ilink", "Name the unit that ilink makes."],
  [/\.(lbb|liu)$/i, "a list of files for a library"],
  [/\.epr$/i, "a control file for ieprom", "Name the ROM image that ieprom makes."],
  [
    /\.(asm|s|tal)$/i,
    "source for another assembler",
    "Assembly for t9000 is named .tasm: see docs/assembly.md.",
  ],
];

/** Made when needed, since they name settings. */
function textContents(): Entry[] {
  const wiring = `It gives only wiring: run a bootable with this as its ${setting("network")}.`;
  return [
    [/^version https:\/\/git-lfs/, "a Git LFS pointer", "Fetch the file with `git lfs pull`."],
    [/^\s*<(!doctype html|html)/i, "a web page", "Download the file itself, by its raw address."],
    [NETWORK_KEY, "a network file"],
    [BOARD_KEY, "a board file", `Run a program with it as ${setting("board")}.`],
    [/^[ \t]*(memory map for|connect host to processor)/im, "a map from icollect", wiring],
    [/^[ \t]*\d+[ \t]+[TM]\d{1,4}[a-z]? *- *\d[^\n[]{0,30}\[/im, "an ispy listing", wiring],
    [/^[ \t]*\d+[ \t]+host\b/im, "a spy.net", wiring],
    [/^(CONTROLPORT |NETWORK\b)/m, "NDL", wiring],
  ];
}

function lookUp(entries: readonly Entry[], subject: string): FileKind | undefined {
  const [, what, advice] = entries.find(([pattern]) => pattern.test(subject)) ?? [];
  return what === undefined ? undefined : { what, advice };
}

function ownKind(path: string, bytes: Uint8Array): FileKind | undefined {
  const link = "Link it with ilink, or build its source with `t9000 build`.";
  const run = "Give it to `t9000 run`.";
  if (isObjectFile(bytes)) return { what: "an object file", advice: link };
  if (isLibrary(bytes)) return { what: "a library", advice: "Name a program that uses it." };
  if (isLinkedUnit(bytes)) return { what: "a linked unit", advice: run };
  if (isImage(bytes)) return { what: "an assembled image", advice: run };
  if (isSavedRun(path, bytes)) return { what: "a snapshot or recording", advice: run };
  if (beginsLikeBootstrap(bytes)) return { what: "a link bootable", advice: run };
  if (isFromIeprom(bytes) || isRomText(bytes)) return { what: "a ROM image", advice: run };
  return undefined;
}

/** Undefined for binary data of no known kind. */
export function kindOfFile(path: string, bytes: Uint8Array): FileKind | undefined {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const known = ownKind(path, bytes) ?? lookUp(SIGNATURES, latin1Text(sample));
  if (known) return known;
  const name = basename(path);
  const text = decodeText(sample);
  if (!isText(sample, text)) return lookUp(BINARY_NAMES, name);
  return lookUp(TEXT_NAMES, name) ?? lookUp(textContents(), text) ?? { what: PLAIN_TEXT };
}

/** Code can pass for Latin-1 or UTF-16, so text that is not UTF-8 must be nearly all ASCII. */
function isText(sample: Uint8Array, text: string): boolean {
  if (sample.length < SHORTEST_TEXT || !TEXT.test(text)) return false;
  const isUtf8 = !new TextDecoder().decode(sample, { stream: true }).match(/[\0\uFFFD]/);
  return isUtf8 || (text.includes("\n") && text.replace(/[\t-~]/g, "").length < text.length / 10);
}

/** `wanted` completes "not …". `cure` says what to name in its place. */
export function refuseKind(path: string, bytes: Uint8Array, wanted: string, cure: string): never {
  const { what = "binary data" } = kindOfFile(path, bytes) ?? {};
  refuse(path, `this is ${what}, not ${wanted}. ${cure}`);
}

/** The text of a file that must be text. */
export function textOf(path: string, bytes: Uint8Array, wanted: string, cure: string): string {
  const text = decodeText(bytes);
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  // Text may hold a signature by chance.
  if (isText(sample, decodeText(sample))) return text;
  const kind = kindOfFile(path, bytes);
  // One stray zero is better reported at its line, by the format's own reader.
  const isBinary = kind !== undefined || text.split("\0", 3).length > 2;
  return isBinary ? refuseKind(path, bytes, wanted, cure) : text;
}
