/** Linked units (`.lku`), which are TCOFF files of one module. */
import { concatBytes, latin1Text } from "../base/bytes.js";
import { refuse } from "../base/input-error.js";
import { FieldReader, readRecords, RecordTag } from "./tcoff-records.js";

const CONSTANT_VALUE = 1;
/** A bit of a symbol's usage. */
const EXPORTED = 0x02;

/** Bits of a module's attributes, as the occam compiler sets them for `-t2` and `-h`. */
export const SIXTEEN_BIT = 0x01;
export const HALT_ON_ERROR = 0x80;
/** The instruction-set bits of a T801 or T805. The linker marks T9000 code the same way. */
export const T805_INSTRUCTIONS = 0x1ffffb;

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

/** A compiler's output or a library. */
export function isUnlinkedObject(bytes: Uint8Array): boolean {
  const opensModule = bytes[2] === RecordTag.StartModule || bytes[2] === RecordTag.LibraryIndex;
  return bytes[0] === RecordTag.Linkable && bytes[1] === 0 && opensModule;
}

export function readLinkedUnit(path: string, bytes: Uint8Array): LinkedUnit {
  const damaged = () => refuse(path, "the linked unit is damaged. Link it again.");
  const truncated = () => refuse(path, "the linked unit is truncated. Link it again.");
  const texts: Uint8Array[] = [];
  const values = new Map<number, number>();
  // Sections and symbols are numbered together, in order.
  const names: (string | undefined)[] = [];
  const descriptors = new Map<number, FieldReader>();
  let [instructions, attributes] = [0, 0];
  let main: number | undefined;
  let isWhole = false;

  for (const { tag, body: fields } of readRecords(path, bytes, truncated)) {
    isWhole = tag === RecordTag.EndModule;
    if (isWhole) break;
    const body = new FieldReader(fields, damaged);
    if (tag === RecordTag.StartModule) [instructions, attributes] = [body.number(), body.number()];
    else if (tag === RecordTag.LoadText) texts.push(body.string());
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

  if (attributes & SIXTEEN_BIT) {
    const reason = "the unit is for a 16-bit transputer, which is not emulated.";
    refuse(path, `${reason} Compile it with -t8.`);
  }
  if (main === undefined) refuse(path, "the unit has no main entry point. Link it with -me NAME.");
  const code = concatBytes(texts);
  const entry = values.get(main) ?? -1;
  if (entry < 0 || entry >= code.length) damaged();
  const described = descriptors.get(main);
  return {
    code,
    entry,
    symbols: [...values].flatMap(([id, at]) => (names[id] ? [[names[id], at] as const] : [])),
    mayBeForT9000: instructions === T805_INSTRUCTIONS,
    haltsOnError: (attributes & HALT_ON_ERROR) !== 0,
    descriptor: described && readDescriptor(described, damaged),
  };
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
