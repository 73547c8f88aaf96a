import { Interpreter } from "../../src/cpu/interpreter.js";
import { DIRECT_FUNCTIONS, FP_ENTRIES_BY_CODE } from "../../src/cpu/table.js";

/** Notes an instruction, with the functions that encode it and what `fpentry` selects. */
function note(seen, { memory }, { instructions, space }, index) {
  const { operation, address, next } = instructions[index];
  if (!operation) return;
  seen.add(operation.mnemonic);
  const previous = instructions[index - 1];
  if (operation.mnemonic === "fpentry" && previous?.operation.mnemonic === "ldc") {
    seen.add(FP_ENTRIES_BY_CODE.get(previous.operand)?.mnemonic);
  }
  if (space.id !== 0) return;
  for (let byte = address; byte < next - 1; byte++) {
    seen.add(DIRECT_FUNCTIONS[memory.load(byte, 1) >> 4].mnemonic);
  }
  if (operation.kind === "opr") seen.add("opr");
}

/**
 * Adds to `seen` each instruction that machines execute during `action`. The JIT interprets all
 * code before it compiles it, so this sees what either engine runs.
 */
export function observe(seen: Set<string>, action: () => void): void {
  const { execute } = Interpreter.prototype;
  const noted = new Set();
  Interpreter.prototype.execute = function (block, first, end) {
    const { cpu } = this;
    const before = cpu.instructions;
    execute.call(this, block, first, end);
    for (let index = first; index < first + cpu.instructions - before; index++) {
      if (!noted.has(block.instructions[index])) note(seen, cpu, block, index);
      noted.add(block.instructions[index]);
    }
  };
  try {
    action();
  } finally {
    Interpreter.prototype.execute = execute;
  }
}
