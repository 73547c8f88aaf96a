/** What all the paths through one unit share: its locals, its imports and its list of exits. */

import { ROUTINES, UNIT_SIGNATURE, type RoutineName } from "./routines.js";
import type { CompileTarget } from "./target.js";
import type { Exit, Unit } from "./unit.js";
import { getGlobal, int, Label, Type, type Code } from "./wasm/code.js";
import { compileModule } from "./wasm/module.js";

/** The first five are parameters: x86-64 passes no more in registers, so Creg comes in memory. */
export enum Local {
  Label,
  /** The offset in RAM of the workspace at the unit's root. */
  Frame,
  Fuel,
  Areg,
  Breg,
  Creg,
  /** For use within one instruction. */
  Long,
}

/** The number of the unit's first exit, which differs from chip to chip. */
export const FIRST_EXIT = getGlobal(0);

export class FunctionBuilder {
  private readonly locals: Type[] = [Type.I32, Type.I64];
  private readonly imports: RoutineName[] = [];
  /** Takes the index of an exit. */
  readonly exitLabel = new Label();
  readonly isProtected: boolean;
  private readonly temporaries: number[][] = [[], [], [], []];

  constructor(
    readonly target: CompileTarget,
    readonly unit: Unit,
    readonly checksWorkspace: boolean,
  ) {
    this.isProtected = unit.root.space.id !== 0;
  }

  /** The local that is the nth temporary of its type. */
  temporary(type: Type, nth: number): number {
    const locals = this.temporaries[Type.I32 - type];
    locals[nth] ??= this.addLocal(type);
    return locals[nth];
  }

  addLocal(type: Type): number {
    return Local.Creg + this.locals.push(type) - 1;
  }

  routine(name: RoutineName): number {
    const index = this.imports.indexOf(name);
    return index >= 0 ? index : this.imports.push(name) - 1;
  }

  /** Gives its index, to which `FIRST_EXIT` must be added. */
  addExit(exit: Exit): Code {
    return int(this.unit.exits.push(exit) - 1);
  }

  /** A module that exports the function as `run`. */
  compile(body: Code): WebAssembly.Module {
    return compileModule({
      tableSignature: UNIT_SIGNATURE,
      hasTable: false,
      isMemoryShared: this.target.isMemoryShared,
      globals: ["firstExit"],
      imports: this.imports.map((name) => ({ name, ...ROUTINES[name] })),
      functions: [{ name: "run", ...UNIT_SIGNATURE, locals: this.locals, body }],
    });
  }
}
