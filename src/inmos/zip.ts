/** The files of a zip archive, as in PKWARE's APPNOTE. fflate's reader checks no CRC. */
import { lastIndexOfBytes, latin1Bytes, latin1Text, viewOf } from "../base/bytes.js";
import { quote } from "../base/text.js";
import { crc32, inflate } from "../formats/inflate.js";
import { ArchiveFault, damaged, slice, type ToolsetFile } from "./archive-fault.js";
import { truncated, UNPACK_IT } from "./archive-fault.js";

/** Gives undefined for data that `expand` cannot make sense of. */
export type Unpacker = (packed: Uint8Array, expand?: typeof inflate) => Uint8Array | undefined;

const DIRECTORY_END = "PK\x05\x06";
const ZIP64_LOCATOR = "PK\x06\x07";
const ZIP64_DIRECTORY_END = "PK\x06\x06";
const DIRECTORY_ENTRY = "PK\x01\x02";
const LOCAL_HEADER = "PK\x03\x04";
const FIRST_OF_SEVERAL = "PK\x07\x08";

const END_BYTES = 22;
const LOCATOR_BYTES = 20;
const ZIP64_END_BYTES = 56;
const ENTRY_BYTES = 46;
const LOCAL_HEADER_BYTES = 30;
/** The end record may be followed by a comment of 64K, and then by padding. */
const TAIL_BYTES = 128 * 1024;

/** A field that holds this has its value in the extra field with this tag. */
const IN_ZIP64_FIELD = 0xffffffff;
const ZIP64_TAG = 1;
const ENCRYPTED = 0x01;

const STORED = 0;
const DEFLATED = 8;
const OTHER_METHODS: Readonly<Record<number, string | undefined>> = {
  1: "Shrink",
  2: "Reduce",
  3: "Reduce",
  4: "Reduce",
  5: "Reduce",
  6: "Implode",
  9: "Deflate64",
  10: "DCL Implode",
  12: "bzip2",
  14: "LZMA",
  93: "Zstandard",
  95: "xz",
  98: "PPMd",
};

function signatureAt(bytes: Uint8Array, at: number): string {
  return at < 0 ? "" : latin1Text(bytes.subarray(at, at + 4));
}

/** The signature may come again in the record's own comment. */
function directoryEndIn(bytes: Uint8Array): number {
  const start = Math.max(0, bytes.length - TAIL_BYTES);
  const signature = latin1Bytes(DIRECTORY_END);
  const before = (end: number): number => {
    const found = lastIndexOfBytes(bytes.subarray(start, end), signature);
    return found < 0 ? found : start + found;
  };
  const last = before(bytes.length);
  for (let at = last; at >= 0; at = before(at)) {
    if (at + END_BYTES > bytes.length) continue;
    const record = viewOf(bytes.subarray(at));
    const followsDirectory =
      signatureAt(bytes, at - record.getUint32(12, true)) === DIRECTORY_ENTRY ||
      signatureAt(bytes, at - LOCATOR_BYTES) === ZIP64_LOCATOR;
    if (followsDirectory && at + END_BYTES + record.getUint16(20, true) > last) return at;
  }
  return last;
}

/** A self-extracting archive begins with a program, and the last part of a split one with data. */
export function isZip(bytes: Uint8Array): boolean {
  return (
    [LOCAL_HEADER, FIRST_OF_SEVERAL].includes(signatureAt(bytes, 0)) || directoryEndIn(bytes) >= 0
  );
}

function split(): ArchiveFault {
  return new ArchiveFault(`this is one part of a zip archive that is split. ${UNPACK_IT}`);
}

/** `shift` is the length of anything that was put before the archive without its knowledge. */
function findDirectory(bytes: Uint8Array): { directory: Uint8Array; shift: number } {
  let end = directoryEndIn(bytes);
  if (end < 0) throw signatureAt(bytes, 0) === FIRST_OF_SEVERAL ? split() : truncated();
  const record = viewOf(slice(bytes, end, END_BYTES));
  let disk = record.getUint16(4, true);
  let [length, offset] = [record.getUint32(12, true), record.getUint32(16, true)];
  if (signatureAt(bytes, end - LOCATOR_BYTES) === ZIP64_LOCATOR) {
    end = lastIndexOfBytes(bytes.subarray(0, end), latin1Bytes(ZIP64_DIRECTORY_END));
    if (end < 0) throw damaged("its Zip64 directory is missing");
    const wide = viewOf(slice(bytes, end, ZIP64_END_BYTES));
    disk = wide.getUint32(16, true);
    [length, offset] = [40, 48].map((at) => Number(wide.getBigUint64(at, true)));
  }
  if (disk !== 0) throw split();
  if (length + offset > end) throw damaged("a part of it is missing");
  return { directory: slice(bytes, end - length, length), shift: end - length - offset };
}

/** An entry's size, its packed size and its place. */
function measuresOf(entry: DataView, extra: Uint8Array): number[] {
  const fields = viewOf(extra);
  let at = 0;
  while (at + 4 <= extra.length && fields.getUint16(at, true) !== ZIP64_TAG) {
    at += 4 + fields.getUint16(at + 2, true);
  }
  at += 4;
  return [24, 20, 42].map((offset) => {
    const narrow = entry.getUint32(offset, true);
    if (narrow !== IN_ZIP64_FIELD) return narrow;
    if (at + 8 > extra.length) throw damaged("a file's Zip64 sizes are missing");
    at += 8;
    return Number(fields.getBigUint64(at - 8, true));
  });
}

function checkReadable(path: string, entry: DataView): void {
  if (entry.getUint16(8, true) & ENCRYPTED) {
    throw new ArchiveFault(`${quote(path)} is encrypted. ${UNPACK_IT}`);
  }
  const method = entry.getUint16(10, true);
  if (method === STORED || method === DEFLATED) return;
  const name = OTHER_METHODS[method] ?? `number ${method}`;
  throw new ArchiveFault(
    `${quote(path)} is compressed by the method ${name}, and only Deflate is read. ${UNPACK_IT}`,
  );
}

export function zipEntries(bytes: Uint8Array, unpack: Unpacker): ToolsetFile[] {
  const { directory, shift } = findDirectory(bytes);
  const files: ToolsetFile[] = [];
  for (let at = 0; at < directory.length;) {
    if (signatureAt(directory, at) !== DIRECTORY_ENTRY) throw damaged("its directory is garbled");
    const entry = viewOf(slice(directory, at, ENTRY_BYTES));
    const [name, extras, comment] = [28, 30, 32].map((offset) => entry.getUint16(offset, true));
    const path = latin1Text(slice(directory, at + ENTRY_BYTES, name));
    const extra = slice(directory, at + ENTRY_BYTES + name, extras);
    at += ENTRY_BYTES + name + extras + comment;
    const read = (): Uint8Array => {
      checkReadable(path, entry);
      const [size, packedSize, offset] = measuresOf(entry, extra);
      const local = viewOf(slice(bytes, shift + offset, LOCAL_HEADER_BYTES));
      const skipped = LOCAL_HEADER_BYTES + local.getUint16(26, true) + local.getUint16(28, true);
      const packed = slice(bytes, shift + offset + skipped, packedSize);
      const file = unpack(packed, entry.getUint16(10, true) === STORED ? undefined : inflate);
      if (file?.length === size && crc32(file) === entry.getUint32(16, true)) return file;
      throw damaged(`${quote(path)} does not match its CRC`);
    };
    files.push({ path, read });
  }
  return files;
}
