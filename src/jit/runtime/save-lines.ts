/** Copies lines of RAM to the undo log, as `UndoLog.save` does. */

import { RAM_BASE } from "../../chip/memory.js";
import { ENTRY_DATA, KEPT_BYTES, LineState, UNDO_ENTRY_BYTES } from "../../chip/undo-log.js";
import { UNDO_LINE_SHIFT, UNDO_LOG_BYTES } from "../../chip/undo-log.js";
import { SPILL_UNDO_LOG, type Routine } from "../routines.js";
import type { CompileTarget } from "../target.js";
import { brIf, call, get, i32, i64, int, Label, loop, plus, select } from "../wasm/code.js";
import { set, Type, when, ZERO } from "../wasm/code.js";

const [OFFSET, BYTES, LINE, LAST, ENTRY] = [0, 1, 2, 3, 4];

export function saveLines(target: CompileTarget): Routine {
  if (!target.undoLog) return { body: [] };
  const { fill, log, map } = target.undoLog;
  const lineOf = (local: number) => i32.shrU(get(local), int(UNDO_LINE_SHIFT));
  const copies = Array.from({ length: KEPT_BYTES / 8 }, (_, index) =>
    i64.store(
      log + ENTRY_DATA + 8 * index,
      get(ENTRY),
      i64.load(RAM_BASE + 8 * index, get(OFFSET)),
    ),
  );
  const holdsCode = target.holdsCode(get(OFFSET), KEPT_BYTES / 4);
  const save = [
    when(i32.eq(i32.load(fill), int(UNDO_LOG_BYTES)), call(SPILL_UNDO_LOG)),
    set(ENTRY, i32.load(fill)),
    i32.store(fill, ZERO, plus(get(ENTRY), UNDO_ENTRY_BYTES)),
    i32.store(log, get(ENTRY), get(LINE)),
    set(OFFSET, i32.shl(get(LINE), int(UNDO_LINE_SHIFT))),
    copies,
    i32.store8(map, get(LINE), select(holdsCode, int(LineState.Saved), int(LineState.Free))),
  ];
  const next = new Label();
  return {
    locals: [Type.I32, Type.I32, Type.I32],
    body: [
      set(LINE, lineOf(OFFSET)),
      // With no bytes, the first line is saved all the same.
      set(LAST, i32.shr(plus(i32.add(get(OFFSET), get(BYTES)), -1), int(UNDO_LINE_SHIFT))),
      loop(next, [
        when(i32.eqz(i32.load8U(map, get(LINE))), save),
        set(LINE, plus(get(LINE), 1)),
        brIf(next, i32.le(get(LINE), get(LAST))),
      ]),
    ],
  };
}
