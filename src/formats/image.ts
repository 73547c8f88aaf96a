/**
 * Assembled images (`.timg`): a signature, three little-endian words (the format's version, the
 * length of the code, the length of the description), the code, and a description in JSON.
 */

import { type Assembly, MAX_WORKSPACE_WORDS, MODELS, PARAMETER_KINDS } from "./assembly.js";
import {
  concatBytes,
  equalBytes,
  latin1Bytes,
  utf8Bytes,
  utf8Text,
  viewOf,
} from "../base/bytes.js";
import { InputError } from "../base/input-error.js";

/** Like PNG's, this does not survive being copied as text. */
const SIGNATURE = latin1Bytes("\x89TIMG\r\n\x1A");
/** Format 2 added parameters. An image without any is still written in format 1. */
const VERSION = 2;
const VERSION_AT = 8;
const CODE_LENGTH_AT = 12;
const DESCRIPTION_LENGTH_AT = 16;
const HEADER_BYTES = 20;

/** Enough of the signature to know a file that was meant as an image, even a damaged one. */
const NAME_BYTES = 5;

type ParameterKind = (typeof PARAMETER_KINDS)[number];

interface ImageHeader extends Pick<Assembly, "entry" | "cpu" | "workspace" | "origin"> {
  readonly labels: readonly (readonly [name: string, offset: number])[];
  readonly constants: readonly (readonly [name: string, value: number])[];
  readonly files: readonly string[];
  readonly lines: readonly (readonly [offset: number, fileIndex: number, line: number])[];
  readonly parameters?: readonly (readonly [name: string, kind: ParameterKind, isArray: boolean])[];
}

export function isImage(bytes: Uint8Array): boolean {
  return equalBytes(SIGNATURE.subarray(0, NAME_BYTES), bytes.subarray(0, NAME_BYTES));
}

export function writeImage(assembly: Assembly): Uint8Array {
  const { code, entry, cpu, workspace, origin } = assembly;
  const files = [...new Set(assembly.lines.map(({ file }) => file))];
  const description: ImageHeader = {
    entry,
    cpu,
    workspace,
    origin,
    labels: [...assembly.labels],
    constants: [...assembly.constants],
    files,
    lines: assembly.lines.map(({ offset, file, line }) => [offset, files.indexOf(file), line]),
    parameters: assembly.parameters?.map(({ name, kind, isArray }) => [name, kind, isArray]),
  };
  const json = utf8Bytes(JSON.stringify(description));
  const header = new Uint8Array(HEADER_BYTES);
  const view = viewOf(header);
  header.set(SIGNATURE);
  view.setUint32(VERSION_AT, assembly.parameters ? VERSION : 1, true);
  view.setUint32(CODE_LENGTH_AT, code.length, true);
  view.setUint32(DESCRIPTION_LENGTH_AT, json.length, true);
  return concatBytes([header, code, json]);
}

export function readImage(path: string, file: Uint8Array): Assembly {
  const wordAt = (offset: number) => viewOf(file).getUint32(offset, true);
  const refuse = (reason: string) =>
    new InputError(`${path}: ${reason}. Make it again from its source with 't9000 asm'.`);

  if (!isImage(file)) throw refuse("this is not an assembled image");
  if (file.length < HEADER_BYTES) throw refuse("the image is cut short, inside its header");
  if (!equalBytes(SIGNATURE, file.subarray(0, SIGNATURE.length))) {
    throw refuse("the image is damaged, probably by being copied as text");
  }
  const version = wordAt(VERSION_AT);
  if (version > VERSION) {
    throw new InputError(
      `${path}: the image is in format ${version}, and this t9000 reads up to format ${VERSION}. ` +
        `Use a newer t9000, or assemble the source again with this one.`,
    );
  }
  const codeEnd = HEADER_BYTES + wordAt(CODE_LENGTH_AT);
  const end = codeEnd + wordAt(DESCRIPTION_LENGTH_AT);
  if (file.length !== end) {
    const fault = file.length < end ? "is cut short" : "is too long";
    throw refuse(`the image ${fault}: it has ${file.length} bytes, and its header says ${end}`);
  }

  const code = new Uint8Array(file.subarray(HEADER_BYTES, codeEnd));
  const description = parseJson(utf8Text(file.subarray(codeEnd)));
  if (!isDescription(description, code.length)) {
    throw refuse(`the image is damaged in its description, which starts at byte ${codeEnd}`);
  }
  const { entry, cpu, workspace, origin, files } = description;
  const labels = new Map(description.labels);
  const constants = new Map(description.constants);
  const lines = description.lines.map(([offset, at, line]) => ({ offset, file: files[at], line }));
  const parameters = description.parameters?.map(([name, kind, isArray]) => ({
    name,
    kind,
    isArray,
  }));
  return { code, entry, labels, constants, lines, cpu, workspace, origin, parameters };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

type Check = (value: unknown) => boolean;

const isText: Check = (value) => typeof value === "string";
const isFlag: Check = (value) => typeof value === "boolean";
const isParameterKind: Check = (value) => PARAMETER_KINDS.some((kind) => kind === value);
const isWord = (value: unknown): value is number =>
  typeof value === "number" && (value | 0) === value;
const isUpTo =
  (most: number): Check =>
  (value) =>
    isWord(value) && value >= 0 && value <= most;

function isTable(rows: unknown, ...columns: Check[]): boolean {
  const isRow = (row: unknown) => Array.isArray(row) && columns.every((is, at) => is(row[at]));
  return Array.isArray(rows) && rows.every(isRow);
}

function isDescription(value: unknown, codeLength: number): value is ImageHeader {
  if (typeof value !== "object" || value === null) return false;
  const fields: Partial<Record<keyof ImageHeader, unknown>> = value;
  const { entry, cpu, workspace = 0, origin = 0, labels, constants, files, lines } = fields;
  return (
    isUpTo(Math.max(0, codeLength - 1))(entry) &&
    (cpu === undefined || MODELS.some((model) => model === cpu)) &&
    isUpTo(MAX_WORKSPACE_WORDS)(workspace) &&
    isWord(origin) &&
    origin % 4 === 0 &&
    isTable(labels, isText, isWord) &&
    isTable(constants, isText, isWord) &&
    isTable(fields.parameters ?? [], isText, isParameterKind, isFlag) &&
    Array.isArray(files) &&
    files.every(isText) &&
    isTable(lines, isUpTo(codeLength), isUpTo(files.length - 1), isWord)
  );
}
