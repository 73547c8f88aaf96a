/** Divides bytes into the statements of a listing. */

import { holdsAt } from "../base/bytes.js";
import { type Encoded, LONGEST_INSTRUCTION, NFIX, PFIX, readInstruction } from "../cpu/encoding.js";
import { FP_ENTRIES_BY_CODE } from "../cpu/table.js";
import {
  BRANCHES,
  encodeOperation,
  encodePadded,
  JUMP,
  LABEL_FORMS,
  LOAD_CONSTANT,
} from "./instructions.js";

/** An instruction's mention of another place in the code. */
export interface Reference {
  readonly target: number;
  /** Set if the instruction is the `ldc` of a label form, whose other bytes follow it. */
  readonly mnemonic?: string;
  /** Whether the operand is the distance back to the target, and not on to it. */
  readonly backward: boolean;
}

export type Row = { readonly start: number; readonly end: number } & (
  | { readonly kind: "text" | "bytes" }
  | { readonly kind: "fpentry"; readonly mnemonic: string }
  /** Prefixes that no operand would make the assembler write. */
  | { readonly kind: "irregular"; readonly encoded: Encoded }
  | { readonly kind: "instruction"; readonly encoded: Encoded; readonly reference?: Reference }
);

/** Later bytes are listed as data, which keeps any listing within the assembler's limits. */
export const MAX_DECODED_BYTES = 1 << 20;

const TEXT_ROW_BYTES = 64;
const LONGEST_PREFIX_RUN = 16;
const SHORTEST_TEXT = 8;

const isPrefix = (fn: number) => fn === PFIX || fn === NFIX;
const isPrintable = (byte: number) => (byte >= 0x20 && byte < 0x7f) || byte === 10 || byte === 13;

/**
 * Prefixes and loads are printable too. But code seldom goes long without a store, a call or an
 * operation, which are not, and it has little use for `nfix`, the letters from a to o.
 */
function textLength(bytes: Uint8Array): number {
  let length = 0;
  while (length < Math.min(bytes.length, TEXT_ROW_BYTES) && isPrintable(bytes[length])) length++;
  if (length < SHORTEST_TEXT) return 0;
  const run = String.fromCharCode(...bytes.subarray(0, length));
  return length >= 3 * SHORTEST_TEXT || /[a-o][a-z]?[a-o]|[A-Z]{5}/.test(run) ? length : 0;
}

/** `bytes` runs from the row's start to the next place where a row must begin. */
function readRow(bytes: Uint8Array, start: number): Row {
  const text = start < MAX_DECODED_BYTES ? textLength(bytes) : TEXT_ROW_BYTES;
  if (text > 0) return { kind: "text", start, end: start + Math.min(text, bytes.length) };

  const encoded = readInstruction((at) => bytes[at], Math.min(bytes.length, LONGEST_PREFIX_RUN));
  const { fn, operand, length } = encoded;
  const end = start + length;
  if (isPrefix(fn)) return { kind: "bytes", start, end };
  const regular = encodePadded(fn, operand, length);
  if (length > LONGEST_INSTRUCTION || regular.length > length || !holdsAt(bytes, 0, regular)) {
    return { kind: "irregular", start, end, encoded };
  }
  // `j 0` is a breakpoint, which the assembler never makes of a jump to a label.
  if (BRANCHES.has(fn) && (fn !== JUMP || operand !== 0)) {
    const reference = { target: end + operand, backward: false };
    return { kind: "instruction", start, end, encoded, reference };
  }
  const compound = fn === LOAD_CONSTANT ? readCompound(bytes, start, encoded) : undefined;
  return compound ?? { kind: "instruction", start, end, encoded };
}

/** An `ldc` and the operations after it, if the language has one statement for them. */
function readCompound(bytes: Uint8Array, start: number, encoded: Encoded): Row | undefined {
  const { operand, length } = encoded;
  const entry = FP_ENTRIES_BY_CODE.get(operand);
  if (entry && holdsAt(bytes, 0, encodeOperation(entry))) {
    const end = start + encodeOperation(entry).length;
    return { kind: "fpentry", start, end, mnemonic: entry.mnemonic };
  }
  for (const [mnemonic, { addressing, tail }] of LABEL_FORMS) {
    if (!holdsAt(bytes, length, tail)) continue;
    const end = start + length + tail.length;
    const backward = addressing === "behind";
    const reference = { target: backward ? end - operand : end + operand, mnemonic, backward };
    return { kind: "instruction", start, end, encoded, reference };
  }
  return undefined;
}

function sweepOnce(code: Uint8Array, dataBytes: number, cuts: ReadonlySet<number>): Row[] {
  const rows: Row[] = [];
  let start = 0;
  for (const cut of [...cuts, dataBytes, code.length].sort((a, b) => a - b)) {
    while (start < cut) {
      const row: Row =
        start < dataBytes
          ? { kind: "bytes", start, end: Math.min(cut, start + LONGEST_PREFIX_RUN) }
          : readRow(code.subarray(start, cut), start);
      rows.push(row);
      start = row.end;
    }
  }
  return rows;
}

export function referenceOf(row: Row): Reference | undefined {
  return row.kind === "instruction" ? row.reference : undefined;
}

/**
 * A row begins at each of the `known` offsets. It also begins at a target that a first sweep
 * finds, unless that would split an instruction: data read as code is full of wild jumps.
 */
export function sweep(code: Uint8Array, dataBytes: number, known: Iterable<number>): Row[] {
  const cuts = new Set(known);
  const rows = sweepOnce(code, dataBytes, cuts);
  const inText = new Uint8Array(code.length);
  for (const { kind, start, end } of rows) if (kind === "text") inText.fill(1, start, end);
  for (const row of rows) {
    const target = referenceOf(row)?.target ?? 0;
    if (target <= 0 || target >= Math.min(code.length, MAX_DECODED_BYTES)) continue;
    if (inText[target] || !isPrefix(code[target - 1] >> 4)) cuts.add(target);
  }
  return sweepOnce(code, dataBytes, cuts);
}
