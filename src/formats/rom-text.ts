/** ROM images as text: Intel hex, plain and extended, Motorola S-records, and `ieprom`'s hex dump. */
import { type Place, refuse } from "../base/input-error.js";
import { sum } from "../base/lists.js";
import { BOOT_BANK_BYTES, ERASED } from "../chip/boot-bank.js";
import { hex } from "../chip/words.js";
import { decodeText } from "./text.js";

interface Row {
  readonly address: number;
  readonly bytes: readonly number[];
}

/** Gives nothing for a record that holds no data, and `end` for the last. */
type RowReader = (line: string, place: Place) => Row | "end" | undefined;

interface RomFormat {
  readonly pattern: RegExp;
  readonly name: string;
  readonly hasEndRecord: boolean;
  readonly open: () => RowReader;
}

const FORMATS: readonly RomFormat[] = [
  { pattern: /^:[\da-f]{10,}$/i, name: "Intel hex", hasEndRecord: true, open: intelReader },
  { pattern: /^S\d[\da-f]{8,}$/i, name: "S-records", hasEndRecord: true, open: () => readSRecord },
  {
    pattern: /^[\da-f]{8}(\s+[\da-f]{2})+$/i,
    name: "a hex dump",
    hasEndRecord: false,
    open: dumpReader,
  },
];

/** Enough for a title and a whole record, even in UTF-16. */
const SAMPLE_BYTES = 4096;
const LONGEST_LINE = 1024;
const MOST_LINES = 2 * 1024 * 1024;
const COMMENT = /^(#|;|--|\/\/)/;
const REMAKE = "Copy the file again, or make it again with ieprom.";

enum IntelRecord {
  Data = 0,
  End = 1,
  SegmentAddress = 2,
  LinearAddress = 4,
}

/** The bytes of the address in an S1, S2 or S3 record. S7, S8 and S9 end a file. */
const S_ADDRESS_BYTES: Readonly<Record<string, number | undefined>> = { 1: 2, 2: 3, 3: 4 };

function formatOf(file: Uint8Array): RomFormat | undefined {
  const lines = decodeText(file.subarray(0, SAMPLE_BYTES)).split("\n");
  const first = lines.map((line) => line.trim()).find(isRecordLine) ?? "";
  return FORMATS.find(({ pattern }) => pattern.test(first));
}

function isRecordLine(line: string): boolean {
  return line !== "" && !COMMENT.test(line);
}

export function isRomText(file: Uint8Array): boolean {
  return formatOf(file) !== undefined;
}

/** The bytes from the lowest address that the text gives to the highest. Any other file is itself. */
export function romImageIn(path: string, file: Uint8Array): Uint8Array {
  const format = formatOf(file);
  if (!format) return file;
  const lines = decodeText(file).split("\n", MOST_LINES + 1);
  if (lines.length > MOST_LINES) refuse(path, `a ROM's text may have at most ${MOST_LINES} lines.`);
  const read = format.open();
  const image = new ImageBuilder();
  let hasEnded = false;
  for (const [index, written] of lines.entries()) {
    const line = written.trim();
    if (!isRecordLine(line)) continue;
    const place = `${path}:${index + 1}`;
    if (hasEnded) refuse(place, "this follows the end record. Give each ROM a file of its own.");
    if (line.length > LONGEST_LINE || !format.pattern.test(line)) {
      refuse(place, `this is not a line of ${format.name}. ${REMAKE}`);
    }
    const row = read(line, place);
    if (row === "end") hasEnded = true;
    else if (row?.bytes.length) image.add(row, place);
  }
  if (format.hasEndRecord && !hasEnded) {
    refuse(path, `the file is truncated: it has no end record. ${REMAKE}`);
  }
  return image.finish() ?? refuse(path, `the file holds no data. ${REMAKE}`);
}

/** Rows may come in any order, so a byte is kept at its address modulo the size of the largest ROM. */
class ImageBuilder {
  private readonly bytes = new Uint8Array(BOOT_BANK_BYTES);
  private readonly isGiven = new Uint8Array(BOOT_BANK_BYTES);
  private start = Infinity;
  private end = 0;

  add({ address, bytes }: Row, place: Place): void {
    this.start = Math.min(this.start, address);
    this.end = Math.max(this.end, address + bytes.length);
    if (this.end - this.start > BOOT_BANK_BYTES) {
      const span = `from ${hex(this.start)} to ${hex(this.end - 1)}`;
      refuse(place, `with this line the addresses run ${span}, and a ROM holds 16M.`);
    }
    bytes.forEach((byte, index) => {
      const at = (address + index) % BOOT_BANK_BYTES;
      if (this.isGiven[at] && this.bytes[at] !== byte) {
        refuse(place, `an earlier line gives another byte for ${hex(address + index)}. ${REMAKE}`);
      }
      this.bytes[at] = byte;
      this.isGiven[at] = 1;
    });
  }

  finish(): Uint8Array | undefined {
    if (this.end === 0) return undefined;
    return new Uint8Array(this.end - this.start).map((_, index) => {
      const at = (this.start + index) % BOOT_BANK_BYTES;
      return this.isGiven[at] ? this.bytes[at] : ERASED;
    });
  }
}

function bytesOf(digits: string): number[] {
  return (digits.match(/[\da-f]{1,2}/gi) ?? []).map((pair) => parseInt(pair, 16));
}

function bigEndian(bytes: readonly number[]): number {
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}

/** A record opens with a count, which leaves out `uncounted` bytes, and sums to `total`. */
function checkedRecord(digits: string, uncounted: number, total: number, place: Place): number[] {
  const bytes = bytesOf(digits);
  if (digits.length !== 2 * (bytes[0] + uncounted)) {
    refuse(place, `this record is not as long as it says. ${REMAKE}`);
  }
  if (sum(bytes) % 256 !== total) refuse(place, `this record's checksum is wrong. ${REMAKE}`);
  return bytes.slice(1, -1);
}

function intelReader(): RowReader {
  let base = 0;
  return (line, place) => {
    const [high, low, type, ...bytes] = checkedRecord(line.slice(1), 5, 0, place);
    if (type === IntelRecord.Data) return { address: base + bigEndian([high, low]), bytes };
    if (type === IntelRecord.SegmentAddress) base = bigEndian(bytes) * 0x10;
    if (type === IntelRecord.LinearAddress) base = bigEndian(bytes) * 0x10000;
    return type === IntelRecord.End ? "end" : undefined;
  };
}

function readSRecord(line: string, place: Place): ReturnType<RowReader> {
  const fields = checkedRecord(line.slice(2), 1, 0xff, place);
  const addressBytes = S_ADDRESS_BYTES[line[1]];
  if (addressBytes === undefined) return "789".includes(line[1]) ? "end" : undefined;
  return { address: bigEndian(fields.slice(0, addressBytes)), bytes: fields.slice(addressBytes) };
}

/** A dump has no checksums, so only its addresses can show that something is lost. */
function dumpReader(): RowReader {
  let next: number | undefined;
  return (line, place) => {
    const [address, bytes] = [parseInt(line.slice(0, 8), 16), bytesOf(line.slice(8))];
    if (next !== undefined && address !== next) {
      refuse(place, `this line is for ${hex(address)}, but ${hex(next)} comes next. ${REMAKE}`);
    }
    next = address + bytes.length;
    return { address, bytes };
  };
}
