/** Linked units (`.lku`), which are TCOFF files of one module. */
import { concatBytes, latin1Text } from "../base/bytes.js";
import { type Place, refuse } from "../base/input-error.js";
import { HALT_ON_ERROR, type MarkedChip, markedChip } from "./tcoff-marks.js";
import { FieldReader, readRecords, RecordTag } from "./tcoff-records.js";

/** The operator of an expression that is only a number. */
export const CONSTANT_VALUE = 1;
/** A bit of a symbol's usage. */
const EXPORTED = 0x02;

/** The tools that write a linked unit for each processor of a configuration. */
const CONFIGURERS = ["occonf", "icconf"];

const DAMAGED = "the linked unit is damaged. Link it again.";
const TRUNCATED = "the linked unit is truncated. Link it again.";

export interface LinkedUnit {
  readonly code: Uint8Array;
  readonly entry: number;
  /** Offsets in `code`, by the names that the linker kept. */
  readonly symbols: readonly (readonly [name: string, offset: number])[];
  /** If not, the unit is for an earlier chip. */
  readonly mayBeForT9000: boolean;
  readonly haltsOnError: boolean;
  /** Absent if the entry point is a bare C function. */
  readonly descriptor?: Descriptor;
}

export interface Descriptor {
  readonly workspaceWords: number;
  readonly vectorWords: number;
  /** The occam heading: `PROC main(CHAN OF SP fs, ...`. */
  readonly heading: string;
}

export function isLinkedUnit(bytes: Uint8Array): boolean {
  return bytes[0] === RecordTag.LinkedUnit && bytes[1] === 0 && bytes[2] === RecordTag.StartModule;
}

export function isObjectFile(bytes: Uint8Array): boolean {
  return bytes[0] === RecordTag.Linkable && bytes[1] === 0 && bytes[2] === RecordTag.StartModule;
}

export function isLibrary(bytes: Uint8Array): boolean {
  return bytes[0] === RecordTag.Linkable && bytes[1] === 0 && bytes[2] === RecordTag.LibraryIndex;
}

export interface UnitHeader {
  readonly chip: MarkedChip;
  readonly haltsOnError: boolean;
  /** It is one processor's part of a configured program: a `.clu`. */
  readonly isConfigured: boolean;
}

/** The module's first record, and the name of the tool that follows it. */
export function readUnitHeader(path: string, bytes: Uint8Array): UnitHeader {
  const damaged = () => refuse(path, DAMAGED);
  const [, start, version] = readRecords(path, bytes, () => refuse(path, TRUNCATED));
  if (!version) refuse(path, TRUNCATED);
  const marks = new FieldReader(start.body, damaged);
  const [instructions, attributes] = [marks.number(), marks.number()];
  const tool =
    version.tag === RecordTag.Version ? new FieldReader(version.body, damaged).string() : undefined;
  return {
    chip: markedChip(path, instructions, attributes),
    haltsOnError: (attributes & HALT_ON_ERROR) !== 0,
    isConfigured: tool !== undefined && CONFIGURERS.includes(latin1Text(tool)),
  };
}

export function readLinkedUnit(path: string, bytes: Uint8Array): LinkedUnit {
  const unit = readUnitCode(path, bytes);
  const { chip, haltsOnError } = readUnitHeader(path, bytes);
  return { ...unit, mayBeForT9000: chip !== "classic", haltsOnError };
}

/** Reads a unit for any chip, even one that is not emulated. */
export function readUnitCode(
  path: string,
  bytes: Uint8Array,
): Omit<LinkedUnit, "mayBeForT9000" | "haltsOnError"> {
  const damaged = () => refuse(path, DAMAGED);
  const truncated = () => refuse(path, TRUNCATED);
  const texts: Uint8Array[] = [];
  const values = new Map<number, number>();
  // Sections and symbols are numbered together, in order.
  const names: (string | undefined)[] = [];
  const descriptors = new Map<number, FieldReader>();
  let main: number | undefined;
  let isWhole = false;

  for (const { tag, body: fields } of readRecords(path, bytes, truncated)) {
    isWhole = tag === RecordTag.EndModule;
    if (isWhole) break;
    const body = new FieldReader(fields, damaged);
    if (tag === RecordTag.LoadText) texts.push(body.string());
    else if (tag === RecordTag.DefineMain) main = body.number();
    else if (tag === RecordTag.Descriptor) descriptors.set(body.number(), body);
    else if (tag === RecordTag.Section) names.push(undefined);
    else if (tag === RecordTag.Symbol) names.push(readExportedName(body));
    else if (tag === RecordTag.DefineSymbol) {
      const symbol = body.number();
      if (body.number() === CONSTANT_VALUE) values.set(symbol, body.number());
    }
  }
  if (!isWhole) truncated();

  if (main === undefined) refuse(path, "the unit has no main entry point. Link it with -me NAME.");
  const code = concatBytes(texts);
  const entry = values.get(main) ?? -1;
  if (entry < 0 || entry >= code.length) damaged();
  const described = descriptors.get(main);
  return {
    code,
    entry,
    symbols: [...values].flatMap(([id, at]) => (names[id] ? [[names[id], at] as const] : [])),
    descriptor: described && readDescriptor(described, damaged),
  };
}

/** The C library's usual entry points take a block that only the collector's bootstrap fills in. */
export function checkEntryPoint(place: Place, { heading }: Descriptor): void {
  if (!/^PROC C\.ENTRY[\w.]*\(/.test(heading)) return;
  refuse(
    place,
    "this C program is linked with the library's start-up code, which needs a bootstrap. Make a " +
      "link bootable of it with `icollect -t`, or build its sources with `t9000 build`.",
  );
}

function readExportedName(record: FieldReader): string | undefined {
  return record.number() & EXPORTED ? latin1Text(record.string()) : undefined;
}

function readDescriptor(record: FieldReader, damaged: () => never): Descriptor {
  record.number(); // the language
  const text = new FieldReader(record.string(), damaged);
  const [workspaceWords, vectorWords] = [text.number(), text.number()];
  if (workspaceWords < 0 || vectorWords < 0) damaged();
  return { workspaceWords, vectorWords, heading: latin1Text(text.rest()) };
}
