/** The code of one module of an object file, laid out as the linker will lay it out. */
import { concatBytes, latin1Text } from "../base/bytes.js";
import { PFIX } from "../cpu/encoding.js";
import { HALT_ON_ERROR, SIXTEEN_BIT } from "../formats/tcoff-marks.js";
import {
  DamagedRecord,
  fieldsOf,
  numberBytes,
  stringBytes,
  type TcoffRecord,
  type FieldReader,
  RecordTag,
} from "../formats/tcoff-records.js";

/** The operators of a TCOFF expression that can give the address of an entry point. */
enum Value {
  Constant = 1,
  Symbol = 3,
  Plus = 6,
}

const OCCAM = 3;
const WORD_BYTES = 4;
const MAX_PATCH_BYTES = 256;
/** For a whole file, since a record of three bytes can ask for hundreds. */
const MAX_PATCHED_BYTES = 4 * 1024 * 1024;
const PATCHES = [RecordTag.LoadPrefix, RecordTag.LoadExpression, RecordTag.LoadZeros];

export class ObjectModule {
  readonly code: number[] = [];
  /** The addresses that symbols name. Each is the start of a routine. */
  readonly entries: number[] = [];
  /** Addresses that may be of code or of data. */
  readonly labels: number[] = [];
  /** The starts of instructions whose operands the linker will fill in. */
  readonly patches = new Set<number>();
  /** The bytes of data that it will fill in. */
  readonly data = new Set<number>();
  readonly isOccam: boolean;
  readonly is16Bit: boolean;
  readonly haltsOnError: boolean;
  /** The name of its source file. */
  origin = "";
  /** False if only the linker can tell where its parts will lie. */
  isLaidOut = true;
  private readonly texts = new Map<number, Uint8Array>();
  private point = 0;
  private laidOutBytes = 0;

  /** `records` run from its START_MODULE to its END_MODULE. */
  constructor(readonly records: TcoffRecord[]) {
    const header = fieldsOf(records[0].body);
    header.number();
    const attributes = header.number();
    this.is16Bit = (attributes & SIXTEEN_BIT) !== 0;
    this.haltsOnError = (attributes & HALT_ON_ERROR) !== 0;
    this.isOccam = header.number() === OCCAM;
    this.layOut();
  }

  private layOut(): void {
    const { code } = this;
    const labels = new Map<number, { section: number; address: number }>();
    const sums: [label: number, offset: number][] = [];
    let [section, codeSection] = [-1, -1];
    for (const { tag, body } of this.records) {
      const fields = fieldsOf(body);
      if (tag === RecordTag.SetLoadPoint) section = fields.number();
      else if (tag === RecordTag.DefineLabel)
        labels.set(fields.number(), { section, address: this.point });
      else if (tag === RecordTag.DefineSymbol) sums.push(...labelPlusOffset(fields));
      else if (tag === RecordTag.AdjustPoint && section === codeSection) this.adjust(fields);
      else if (tag === RecordTag.Version)
        this.origin = latin1Text(fields.string() && fields.string());
      else if (this.load(tag, fields)) codeSection = section;
    }
    for (const { section, address } of labels.values()) {
      if (section === codeSection) this.labels.push(address);
    }
    for (const [id, offset] of sums) {
      const label = labels.get(id);
      if (label?.section === codeSection) this.entries.push(label.address + offset);
    }
    this.laidOutBytes = code.length;
  }

  /** Adds whatever a record puts into the code. False if it is of a kind that puts nothing. */
  private load(tag: RecordTag, fields: FieldReader): boolean {
    if (tag === RecordTag.LoadText) {
      const bytes = fields.string();
      this.texts.set(this.point, bytes);
      this.put(bytes);
    } else if (tag === RecordTag.LoadPrefix) {
      const size = patchSize(fields.number());
      // The function code is the last field. The operand is made up, and is never looked at.
      const last = ((fields.rest().at(-1) ?? 0) << 4) | 1;
      this.patches.add(this.point);
      if (size === 0) this.isLaidOut = false;
      else this.put(new Uint8Array(size).fill(PFIX << 4).fill(last, size - 1));
    } else if (tag === RecordTag.LoadExpression || tag === RecordTag.LoadZeros) {
      const size = patchSize(fields.number() || WORD_BYTES);
      for (let index = 0; index < size; index++) this.data.add(this.point + index);
      this.put(new Uint8Array(size));
      this.labels.push(this.point);
    } else if (tag === RecordTag.Align) this.isLaidOut = false;
    else return false;
    return true;
  }

  private put(bytes: Uint8Array): void {
    for (const byte of bytes) this.code[this.point++] = byte;
  }

  /** The occam compiler goes back over its code to patch calls to other modules. */
  private adjust(fields: FieldReader): void {
    const point = fields.number() === Value.Constant ? this.point + fields.number() : NaN;
    if (point >= 0 && point <= this.code.length) this.point = point;
    else this.isLaidOut = false;
  }

  /** Puts changes to `code`, and whatever was added to its end, back into the records. */
  save(): void {
    const { code } = this;
    for (const [start, bytes] of this.texts) bytes.set(code.slice(start, start + bytes.length));
    if (code.length === this.laidOutBytes) return;
    while (code.length % WORD_BYTES !== 0) code.push(0);
    if (this.point !== this.laidOutBytes) {
      const forward = [Value.Constant, this.laidOutBytes - this.point].map(numberBytes);
      this.records.splice(-1, 0, { tag: RecordTag.AdjustPoint, body: concatBytes(forward) });
    }
    const body = stringBytes(Uint8Array.from(code.slice(this.laidOutBytes)));
    this.records.splice(-1, 0, { tag: RecordTag.LoadText, body });
  }
}

function patchSize(size: number): number {
  if (size < 0 || size > MAX_PATCH_BYTES) throw new DamagedRecord();
  return size;
}

function labelPlusOffset(fields: FieldReader): [label: number, offset: number][] {
  fields.number();
  const operator = fields.number();
  if (operator === Value.Symbol) return [[fields.number(), 0]];
  if (operator !== Value.Plus || fields.number() !== Value.Symbol) return [];
  const label = fields.number();
  return fields.number() === Value.Constant ? [[label, fields.number()]] : [];
}

/** Divides a file's records into modules and the runs of records between them. */
export function splitModules(records: readonly TcoffRecord[]): TcoffRecord[][] {
  const runs: TcoffRecord[][] = [];
  let [depth, patched] = [0, 0];
  for (const record of records) {
    if (PATCHES.includes(record.tag)) patched += Math.max(0, fieldsOf(record.body).number());
    if (patched > MAX_PATCHED_BYTES) throw new DamagedRecord();
    if (depth === 0) runs.push([]);
    runs[runs.length - 1].push(record);
    if (record.tag === RecordTag.StartModule) depth++;
    else if (record.tag === RecordTag.EndModule && --depth < 0) throw new DamagedRecord();
  }
  return runs;
}
