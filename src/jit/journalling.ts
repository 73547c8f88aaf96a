/** Compiles the entries that `Cpu` and the interpreter would add to the journal. */

import { BATCH_ENTRIES, ENTRY_WORDS, EntryField, EntryKind } from "../chip/journal.js";
import { JOURNAL_ENTRIES, JOURNAL_FILL, tagOf } from "../chip/journal.js";
import { RAM_BASE } from "../chip/memory.js";
import { MOST_NEG } from "../chip/words.js";
import { isLocalAccess } from "../cpu/decoder.js";
import type { Path } from "./path.js";
import { ExitKind } from "./unit.js";
import { i32, int, plus, ZERO, type Code } from "./wasm/code.js";

const ENTRY_BYTES = 4 * ENTRY_WORDS;

/** The entry lies past the journal's end, and counts only from the next checkpoint. */
function add(path: Path, tag: number, address: Code, datum?: Code): void {
  const at = JOURNAL_ENTRIES + ENTRY_BYTES * path.journalEntries++;
  const fill = path.compute(i32.load(JOURNAL_FILL));
  path.emit([
    i32.store(at + 4 * EntryField.Tag, fill.code, int(tag)),
    i32.store(at + 4 * EntryField.Address, fill.code, address),
    i32.store(at + 4 * EntryField.Wptr, fill.code, path.workspaceAddress(path.frameOffset).code),
    i32.store(at + 4 * EntryField.Datum, fill.code, datum ?? ZERO),
  ]);
  path.release(fill);
}

export function journalFetch(path: Path): void {
  if (!path.builder.target.hasJournal) return;
  const { physical, bytes, serial } = path.block;
  const room = ENTRY_BYTES * (BATCH_ENTRIES - path.journalEntries);
  path.guard(i32.ge(i32.load(JOURNAL_FILL), int(room)), ExitKind.Expected);
  add(path, tagOf(EntryKind.Fetch, 0, bytes), int(physical), int(serial));
  path.hasFetchEntry = true;
}

export function journalAccess(
  path: Path,
  { offset, base }: { offset: number; base: Code },
  bytes: number,
  isStore: boolean,
): void {
  if (!path.builder.target.journalsAccesses) return;
  const instruction = path.block.instructions[path.index];
  const read = isLocalAccess(instruction) ? EntryKind.LocalRead : EntryKind.Read;
  const tag = tagOf(isStore ? read + 1 : read, instruction.group, Math.min(bytes, 4));
  for (let word = 0; word < bytes; word += 4) {
    const ram = plus(base, offset + word - RAM_BASE);
    const old = isStore ? i32.load(RAM_BASE, i32.and(ram, int(~3))) : undefined;
    add(path, tag, plus(ram, MOST_NEG), old);
  }
}
