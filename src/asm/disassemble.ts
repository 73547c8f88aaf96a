/** The disassembler. A listing assembles to the very bytes that it came from. */

import { hex } from "../chip/words.js";
import { encodeInstruction, readInstruction } from "../cpu/encoding.js";
import { DIRECT_FUNCTIONS } from "../cpu/table.js";
import type { Assembly } from "../formats/assembly.js";
import { groupNotes, GROUPS_LEGEND } from "./group-notes.js";
import { MAX_NAME_LENGTH } from "./limits.js";
import { pinnedRows } from "./pinning.js";
import { spellBytes, spellFunction, spellInstruction, spellText } from "../cpu/spelling.js";
import { MAX_DECODED_BYTES, referenceOf, sweep, type Row } from "./sweep.js";

/** Whatever is known about the code beside its bytes. */
export interface DisassembleOptions extends Partial<
  Pick<Assembly, "entry" | "labels" | "cpu" | "workspace" | "origin">
> {
  /** How many bytes at the start are not code, such as a bootable's length byte. */
  readonly dataBytes?: number;
  /** Whether to mark the groups that a T9000 would make. */
  readonly groups?: boolean;
}

const INDENT = " ".repeat(8);
const STATEMENT_WIDTH = 24;
const GROUPS_COLUMN = 60;
const BYTES_SHOWN = 10;

export function disassemble(code: Uint8Array, options: DisassembleOptions = {}): string {
  const { entry = 0, cpu, workspace, origin, dataBytes = 0 } = options;
  const place = (offset: number) => hex((origin ?? 0) + offset, origin === undefined ? 4 : 8);
  const labels = new Labels();
  for (const [name, offset] of options.labels ?? []) {
    if (offset >= 0 && offset <= code.length) labels.add(offset, name);
  }
  const entryName = entry > 0 && entry < code.length ? labels.add(entry, "entry") : undefined;

  const rows = sweep(code, Math.min(dataBytes, code.length), labels.names.keys());
  const rowAt = new Map(rows.map(({ start }, index) => [start, index]));
  rowAt.set(code.length, rows.length);
  const targets = new Map<number, number>();
  rows.forEach((row, index) => {
    const target = rowAt.get(referenceOf(row)?.target ?? -1);
    if (target !== undefined) targets.set(index, target);
  });
  const startOf = (index: number) => rows.at(index)?.start ?? code.length;
  const labelAt = (offset: number) => labels.add(offset, `L${place(offset).slice(1)}`);
  const named = new Map([...targets].map(([index, target]) => [index, labelAt(startOf(target))]));
  const pinned = pinnedRows(rows, targets);

  const starts = [...targets.values()].map(startOf);
  const groups = options.groups ? groupNotes(code, rows, new Set([entry, ...starts])) : [];

  const lines = options.groups ? [...GROUPS_LEGEND] : [];
  if (code.length > MAX_DECODED_BYTES) {
    lines.push(`-- Bytes after the first ${MAX_DECODED_BYTES} are listed as data.`);
  }
  if (cpu !== undefined) lines.push(`${INDENT}.cpu ${cpu}`);
  if (origin !== undefined) lines.push(`${INDENT}.origin ${hex(origin)}`);
  if (workspace !== undefined) lines.push(`${INDENT}.workspace ${workspace}`);
  if (entryName !== undefined) lines.push(`${INDENT}.entry ${entryName}`);
  const addLabel = (offset: number) => {
    if (labels.names.has(offset)) lines.push(`${labels.names.get(offset)}:`);
  };
  rows.forEach((row, index) => {
    const bytes = code.subarray(row.start, row.end);
    const [statement, note] = spellRow(row, bytes, named.get(index), pinned.has(index));
    const shown = row.kind === "text" || bytes.length > BYTES_SHOWN ? [] : [...bytes];
    const comment = [place(row.start), ...shown.map((byte) => hex(byte, 2).slice(1))].join(" ");
    addLabel(row.start);
    const line = `${INDENT}${statement.padEnd(STATEMENT_WIDTH)}-- ${comment}${note ? `  (${note})` : ""}`;
    const group = groups[index];
    lines.push(group === undefined ? line : `${line.padEnd(GROUPS_COLUMN - 1)} ${group}`);
  });
  addLabel(code.length);
  return lines.map((line) => `${line}\n`).join("");
}

type Spelled = [statement: string, note?: string];

function spellRow(row: Row, bytes: Uint8Array, label: string | undefined, pin: boolean): Spelled {
  switch (row.kind) {
    case "text":
      return [spellText(bytes)];
    case "bytes":
      return [spellBytes(bytes)];
    case "fpentry":
      return [row.mnemonic];
    case "irregular":
      return [spellBytes(bytes), spellInstruction(row.encoded)];
    case "instruction": {
      const { fn, operand, length } = row.encoded;
      if (label !== undefined) {
        const mnemonic = row.reference?.mnemonic ?? DIRECT_FUNCTIONS[fn].mnemonic;
        return [`${mnemonic} ${label}${pin ? `, ${length}` : ""}`];
      }
      const [meaning, plain] = [spellInstruction(row.encoded), spellFunction(fn, operand)];
      const padded = length > encodeInstruction(fn, operand).length;
      const statements = [padded ? `${plain}, ${length}` : meaning];
      // The operations of a label form whose target has no label.
      for (let at = length; at < bytes.length;) {
        const next = readInstruction((index) => bytes[at + index], bytes.length - at);
        statements.push(spellInstruction(next));
        at += next.length;
      }
      return [statements.join("; "), padded && meaning !== plain ? meaning : undefined];
    }
  }
}

/** At most one name for each offset, and each one that the assembler will take. */
class Labels {
  readonly names = new Map<number, string>();
  private readonly taken = new Set<string>();

  /** Returns the offset's name, which is the first that it was offered. */
  add(offset: number, wanted: string): string {
    const earlier = this.names.get(offset);
    if (earlier !== undefined) return earlier;
    const stem = wanted
      .replace(/[^\w.]/g, ".")
      .replace(/^(?![a-z_])/i, "_")
      .slice(0, MAX_NAME_LENGTH - 16);
    let name = stem;
    for (let n = offset; this.taken.has(name.toLowerCase()); n++) name = `${stem}_${n}`;
    this.taken.add(name.toLowerCase());
    this.names.set(offset, name);
    return name;
  }
}
