import { LONGEST_INSTRUCTION, NFIX, PFIX } from "../cpu/encoding.js";
import type { Operation } from "../cpu/table.js";
import type { Builder } from "./builder.js";
import type { Cursor } from "./cursor.js";
import { fail } from "./diagnostics.js";
import {
  BRANCHES,
  encodeOperation,
  encodePadded,
  LABEL_FORMS,
  LOAD_CONSTANT,
} from "./instructions.js";

export function parseInstruction(operation: Operation, cursor: Cursor, builder: Builder): void {
  if (operation.kind === "direct") return parseFunction(operation.code, cursor, builder);
  const extra = cursor.peek();
  if (!extra) return builder.addBytes(cursor.head, encodeOperation(operation));

  const { addressing, tail } =
    LABEL_FORMS.get(operation.mnemonic) ??
    fail(
      extra,
      `'${operation.mnemonic}' takes no operand: it works on the stack. ` +
        `Load values first with ldc or ldl, and put ';' between statements.`,
    );
  const operand = builder.expression(cursor);
  const content = { kind: "instruction", fn: LOAD_CONSTANT, operand, addressing, tail } as const;
  builder.add(cursor.head, content, parseLength(cursor, builder) + tail.length);
}

function parseFunction(fn: number, cursor: Cursor, builder: Builder): void {
  if (fn === PFIX || fn === NFIX) {
    const nibble = builder.constantWithin(cursor, "the operand of a prefix", 0, 15);
    return builder.addBytes(cursor.head, [(fn << 4) | nibble]);
  }
  const operand = builder.expression(cursor);
  const length = parseLength(cursor, builder);
  const known = builder.symbols.known(operand);
  if (known !== undefined) return builder.addBytes(cursor.head, encodePadded(fn, known, length));
  const addressing = BRANCHES.has(fn) ? "jump" : "value";
  builder.add(cursor.head, { kind: "instruction", fn, operand, addressing, tail: [] }, length);
}

/** The least number of bytes that the function and its prefixes are to take. */
function parseLength(cursor: Cursor, builder: Builder): number {
  if (!cursor.accept(",")) return 1;
  return builder.constantWithin(cursor, "an instruction's length", 1, LONGEST_INSTRUCTION);
}
