/** TCOFF, the INMOS toolsets' object format: records of tag, length and body, read and written. */
import { concatBytes } from "../base/bytes.js";
import { refuse } from "../base/input-error.js";
import { littleEndian } from "../base/lists.js";

export enum RecordTag {
  Linkable = 1,
  StartModule = 2,
  EndModule = 3,
  SetLoadPoint = 4,
  AdjustPoint = 5,
  LoadText = 6,
  LoadPrefix = 7,
  LoadExpression = 8,
  LoadZeros = 9,
  Align = 10,
  Section = 11,
  DefineMain = 12,
  DefineLabel = 14,
  DefineSymbol = 15,
  Comment = 20,
  LibraryIndex = 22,
  IndexEntry = 24,
  Descriptor = 26,
  Version = 27,
  LinkedUnit = 28,
  Symbol = 30,
}

/** A number's first byte is its value up to here. Those above give the size of what follows. */
const LARGEST_SHORT_NUMBER = 250;
const COMPLEMENT = 255;

export interface TcoffRecord {
  readonly tag: RecordTag;
  body: Uint8Array;
  /** Where it was in the file that it came from. */
  readonly position?: number;
}

/** All the memory of the chip on which the linker runs. */
const MAX_BYTES = 16 * 1024 * 1024;
/** Many times those of the toolsets' largest library. */
const MAX_RECORDS = 500_000;

export class FieldReader {
  position = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly overrun: () => never,
  ) {}

  number(): number {
    let [first] = this.take(1);
    const isComplement = first === COMPLEMENT;
    if (isComplement) [first] = this.take(1);
    const digits =
      first > LARGEST_SHORT_NUMBER ? this.take(1 << (first - LARGEST_SHORT_NUMBER - 1)) : undefined;
    const value = digits?.reduceRight((sum, byte) => sum * 256 + byte, 0) ?? first;
    return isComplement ? -1 - value : value;
  }

  string(): Uint8Array {
    return this.take(this.number());
  }

  rest(): Uint8Array {
    return this.take(this.bytes.length - this.position);
  }

  take(length: number): Uint8Array {
    if (length < 0 || length > this.bytes.length - this.position) this.overrun();
    this.position += length;
    return this.bytes.subarray(this.position - length, this.position);
  }
}

export function* readRecords(
  name: string,
  bytes: Uint8Array,
  truncated: () => never,
): Generator<TcoffRecord> {
  const file = new FieldReader(bytes, truncated);
  for (let count = 1; file.position < bytes.length; count++) {
    if (count > MAX_RECORDS) {
      refuse(name, `the file has over ${MAX_RECORDS} records. Is it damaged?`);
    }
    yield { position: file.position, tag: file.number(), body: file.string() };
  }
}

/** Thrown for a record that does not hold what its tag promises. */
export class DamagedRecord extends Error {}

function damagedRecord(): never {
  throw new DamagedRecord();
}

export function fieldsOf(bytes: Uint8Array): FieldReader {
  return new FieldReader(bytes, damagedRecord);
}

/** Runs `work` on a copy of the records of the file `name`. */
export function withRecords<Result>(
  name: string,
  bytes: Uint8Array,
  work: (records: TcoffRecord[]) => Result,
): Result {
  if (bytes.length > MAX_BYTES) {
    refuse(name, "an object file or library may hold at most 16 MB. Divide it.");
  }
  try {
    return work([...readRecords(name, Uint8Array.from(bytes), damagedRecord)]);
  } catch (error) {
    if (!(error instanceof DamagedRecord)) throw error;
    refuse(name, "this is not a sound object file or library. Replace it.");
  }
}

/** In its shortest form, since the collector reckons a record's size from its values. */
export function numberBytes(value: number): Uint8Array {
  if (value <= LARGEST_SHORT_NUMBER) return Uint8Array.of(value);
  const size = [1, 2].find((bytes) => value < 256 ** bytes) ?? 4;
  return Uint8Array.of(LARGEST_SHORT_NUMBER + 1 + Math.log2(size), ...littleEndian(value, size));
}

export function stringBytes(bytes: Uint8Array): Uint8Array {
  return concatBytes([numberBytes(bytes.length), bytes]);
}

export function recordBytes({ tag, body }: TcoffRecord): Uint8Array {
  return concatBytes([numberBytes(tag), stringBytes(body)]);
}

export function fileBytes(records: readonly TcoffRecord[]): Uint8Array {
  return concatBytes(records.map(recordBytes));
}
