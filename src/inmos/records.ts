/** Takes a TCOFF file apart into its records, and puts it together again. */
import { concatBytes } from "../base/bytes.js";
import { InputError } from "../base/input-error.js";
import {
  checkRecordCount,
  FieldReader,
  LARGEST_SHORT_NUMBER,
  type RecordTag,
} from "../formats/tcoff.js";

export interface TcoffRecord {
  readonly tag: RecordTag;
  body: Uint8Array;
  /** Where it was in the file that it came from. */
  readonly position?: number;
}

/** All the memory of the chip on which the linker runs. */
const MAX_BYTES = 16 * 1024 * 1024;

/** Thrown for a record that does not hold what its tag promises. */
export class DamagedRecord extends Error {}

export function fieldsOf(bytes: Uint8Array): FieldReader {
  return new FieldReader(bytes, () => new DamagedRecord());
}

/** Runs `work` on a copy of the records of the file `name`. */
export function withRecords<Result>(
  name: string,
  bytes: Uint8Array,
  work: (records: TcoffRecord[]) => Result,
): Result {
  if (bytes.length > MAX_BYTES) {
    throw new InputError(`${name}: an object file or library may hold at most 16 MB. Divide it.`);
  }
  try {
    const file = fieldsOf(Uint8Array.from(bytes));
    const records: TcoffRecord[] = [];
    while (file.position < bytes.length) {
      checkRecordCount(name, records.length + 1);
      records.push({ position: file.position, tag: file.number(), body: file.string() });
    }
    return work(records);
  } catch (error) {
    if (!(error instanceof DamagedRecord)) throw error;
    throw new InputError(`${name}: this is not a sound object file or library. Replace it.`);
  }
}

const FOUR_BYTES_FOLLOW = 253;

export function numberBytes(value: number): Uint8Array {
  if (value <= LARGEST_SHORT_NUMBER) return Uint8Array.of(value);
  return Uint8Array.of(FOUR_BYTES_FOLLOW, value, value >> 8, value >> 16, value >> 24);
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
