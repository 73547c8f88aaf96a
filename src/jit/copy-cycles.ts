import { cyclesPerWord } from "../cpu/instructions/moves.js";
import type { Model } from "../cpu/models.js";
import { i32, int, plus, select, ZERO, type Code } from "./wasm/code.js";

/** As `copyCycles` in the interpreter. Each operand is used more than once. */
export function copyCycles(model: Model, destination: Code, source: Code, bytes: Code): Code {
  const [to, from] = [destination, source].map((address) => i32.and(address, int(3)));
  const skipped = select(bytes, select(i32.gtU(to, from), to, from), ZERO);
  const span = model.isPipelined ? bytes : i32.add(skipped, bytes);
  return i32.mul(i32.shrU(plus(span, 3), int(2)), int(cyclesPerWord(model)));
}
