/**
 * The module that holds the shared routines and the table of units. It alone has the table,
 * since V8 gives each module that imports a table its own copy to keep up to date.
 */

import type { Memory } from "../../chip/memory.js";
import { ROUTINES, UNIT_SIGNATURE, type Routine, type RoutineName } from "../routines.js";
import type { CompileTarget } from "../target.js";
import { EXIT_INDEX_BITS } from "../unit.js";
import { Type } from "../wasm/code.js";
import { compileModule, IMPORTS } from "../wasm/module.js";
import { CALL_OUT, dispatch, enter, LEAVE, MISS } from "./dispatch.js";
import { NOTE_INEXACT } from "./inexact.js";
import { move } from "./move.js";
import { saveLines } from "./save-lines.js";
import { communicate, runNext, schedule } from "./scheduler.js";

const TABLE_GROWTH = 256;

export class Runtime {
  readonly enter: () => void;
  readonly enterProtected: () => void;
  private readonly imports: WebAssembly.ModuleImports;
  private readonly table: WebAssembly.Table;

  constructor(
    module: WebAssembly.Module,
    { wasm: memory, undoLog }: Memory,
    interpretOne: () => number,
  ) {
    const imports = { memory, interpretOne, spillUndoLog: undoLog.spill };
    const { exports } = new WebAssembly.Instance(module, { [IMPORTS]: imports });
    this.imports = { ...exports, memory };
    this.table = exports.table as WebAssembly.Table;
    this.enter = exports.enter as () => void;
    this.enterProtected = exports.enterProtected as () => void;
  }

  install(slot: number, module: WebAssembly.Module): void {
    this.imports.firstExit = slot << EXIT_INDEX_BITS;
    const { exports } = new WebAssembly.Instance(module, { [IMPORTS]: this.imports });
    if (slot >= this.table.length) this.table.grow(TABLE_GROWTH);
    this.table.set(slot, exports.run);
  }
}

export function compileRuntime(target: CompileTarget): WebAssembly.Module {
  const routines: Record<RoutineName, Routine> = {
    dispatch: dispatch(target, false),
    dispatchProtected: dispatch(target, true),
    miss: MISS,
    leave: LEAVE,
    callOut: CALL_OUT,
    move: move(target),
    saveLines: saveLines(target),
    noteInexact: NOTE_INEXACT,
    communicate: communicate(target),
    schedule: schedule(target),
    runNext: runNext(target),
  };
  const names = Object.keys(ROUTINES) as RoutineName[];
  const bare = { parameters: [], results: [], locals: [] };
  return compileModule({
    tableSignature: UNIT_SIGNATURE,
    hasTable: true,
    isMemoryShared: target.isMemoryShared,
    globals: [],
    imports: [
      { name: "interpretOne", parameters: [], results: [Type.I32] },
      { name: "spillUndoLog", parameters: [], results: [] },
    ],
    functions: [
      ...names.map((name) => ({ name, locals: [], ...ROUTINES[name], ...routines[name] })),
      { name: "enter", ...bare, body: enter(false) },
      { name: "enterProtected", ...bare, body: enter(true) },
    ],
  });
}
