import { CODE } from "../../chip/code-map.js";
import { RAM_BASE } from "../../chip/memory.js";
import type { CompileTarget } from "../target.js";
import { br, call, get, give, i32, i64, int, Label, loop, memoryCopy, plus } from "../wasm/code.js";
import { seldom, set, Type, when, ZERO, type Code, type Load, type Store } from "../wasm/code.js";
import { indexOf, type Routine } from "../routines.js";

const [TO, FROM, LENGTH, PROBE] = [0, 1, 2, 3];

/** From here on, the host's own copy repays the cost of calling it. */
const BULK_BYTES = 128;

function whileTrue(condition: Code, ...body: Code[]): Code {
  const again = new Label();
  return loop(again, when(condition, body, br(again)));
}

function copyBy(bytes: number, read: Load, write: Store): Code {
  return whileTrue(
    i32.geU(get(LENGTH), int(bytes)),
    write(RAM_BASE, get(TO), read(RAM_BASE, get(FROM))),
    set(TO, plus(get(TO), bytes)),
    set(FROM, plus(get(FROM), bytes)),
    set(LENGTH, plus(get(LENGTH), -bytes)),
  );
}

/** Declines a block that would overwrite code, or its own source ahead of reading it. */
export function move(target: CompileTarget): Routine {
  const declineIf = (condition: Code): Code => when(seldom(condition), give(int(1)));
  const end = i32.add(get(TO), get(LENGTH));
  const clearWords = i32.sub(int(CODE), target.proximity(get(PROBE)));
  return {
    locals: [Type.I32],
    body: [
      declineIf(i32.ltU(i32.sub(get(TO), get(FROM)), get(LENGTH))),
      set(PROBE, i32.and(get(TO), int(~3))),
      whileTrue(
        i32.ltU(get(PROBE), end),
        declineIf(i32.eqz(clearWords)),
        set(PROBE, i32.add(get(PROBE), i32.shl(clearWords, int(2)))),
      ),
      target.undoLog ? call(indexOf("saveLines"), get(TO), get(LENGTH)) : [],
      when(
        i32.geU(get(LENGTH), int(BULK_BYTES)),
        memoryCopy(plus(get(TO), RAM_BASE), plus(get(FROM), RAM_BASE), get(LENGTH)),
        give(ZERO),
      ),
      copyBy(8, i64.load, i64.store),
      copyBy(4, i32.load, i32.store),
      copyBy(1, i32.load8U, i32.store8),
      ZERO,
    ],
  };
}
