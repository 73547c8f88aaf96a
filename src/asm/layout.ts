/** Finds the shortest prefixes for operands that depend on labels, and makes the bytes. */

import { littleEndian } from "../base/lists.js";
import { hex } from "../chip/words.js";
import { encodeInstruction, LONGEST_INSTRUCTION } from "../cpu/encoding.js";
import { fail, type SourcePlace } from "./diagnostics.js";
import type { AsmExpression } from "./expression.js";
import { encodePadded, HARMLESS_BYTE, JUMP } from "./instructions.js";
import { MAX_CODE_BYTES } from "./limits.js";
import { POSITION_ADVICE, type SymbolTable } from "./symbols.js";

/** How an instruction's operand follows from its expression. */
type Addressing =
  /** The value itself. */
  | "value"
  /** The distance on to an address; a plain number is the distance already. */
  | "jump"
  /** The distance on, or back, to an address from the end of the piece. */
  | "ahead"
  | "behind";

interface InstructionPiece {
  readonly kind: "instruction";
  readonly fn: number;
  readonly operand: AsmExpression;
  readonly addressing: Addressing;
  /** Operations that follow and use the operand. */
  readonly tail: readonly number[];
}

export type Content =
  | InstructionPiece
  | { readonly kind: "bytes"; readonly bytes: ArrayLike<number> }
  | { readonly kind: "datum"; readonly value: AsmExpression }
  | { readonly kind: "align"; readonly boundary: number }
  | { readonly kind: "pad"; readonly address: number };

export interface Piece {
  readonly place: SourcePlace;
  readonly content: Content;
  /** In bytes. It starts at the least possible, and the layout settles it. */
  size: number;
}

/** Real programs settle in under ten. Only a contrived chain of jumps needs one for each. */
const MAX_PASSES = 32;

export function checkCodeSize(piece: Pick<Piece, "place">, size: number): void {
  if (size <= MAX_CODE_BYTES) return;
  fail(piece.place, `the program grows beyond ${MAX_CODE_BYTES} bytes here. Make it smaller.`);
}

export class CodeLayout {
  /** Where each piece starts, and then where the last one ends. */
  readonly offsets: Int32Array;

  constructor(
    private readonly pieces: readonly Piece[],
    private readonly symbols: SymbolTable,
    private readonly origin: number | undefined,
  ) {
    this.offsets = new Int32Array(pieces.length + 1);
    // Instructions start short and only ever grow, so sizes cannot oscillate.
    for (let pass = 1; ; pass++) {
      this.place(false);
      if (!this.grow(pass >= MAX_PASSES)) break;
    }
    this.place(true);
  }

  emit(): Uint8Array {
    const code = new Uint8Array(this.offsets[this.pieces.length]);
    this.pieces.forEach((piece, index) => code.set(this.bytes(piece, index), this.offsets[index]));
    return code;
  }

  /** The offset in the code that an expression addresses. */
  offsetOf(expression: AsmExpression): number {
    const { word, bases } = this.symbols.evaluate(expression);
    if (bases !== 1) fail(expression.start, "expected an address in the program, such as a label.");
    return (word - (this.origin ?? 0)) | 0;
  }

  private address(index: number): number {
    return (this.origin ?? 0) + this.offsets[index];
  }

  private place(final: boolean): void {
    const { offsets, origin } = this;
    this.pieces.forEach((piece, index) => {
      const { content } = piece;
      if (content.kind === "align") piece.size = -this.address(index) & (content.boundary - 1);
      if (content.kind === "pad") {
        piece.size = Math.max(0, (content.address - this.address(index)) | 0);
      }
      checkCodeSize(piece, offsets[index] + piece.size);
      offsets[index + 1] = offsets[index] + piece.size;
    });
    this.symbols.place({ origin, offsets, final });
  }

  private grow(toLongest: boolean): boolean {
    let grown = false;
    this.pieces.forEach((piece, index) => {
      const { content } = piece;
      if (content.kind !== "instruction") return;
      const length = toLongest
        ? LONGEST_INSTRUCTION
        : encodeInstruction(content.fn, this.operand(content, index)).length;
      if (length + content.tail.length <= piece.size) return;
      piece.size = length + content.tail.length;
      grown = true;
    });
    return grown;
  }

  private number(expression: AsmExpression): number {
    const { word, bases } = this.symbols.evaluate(expression);
    if (bases === 0 || this.origin !== undefined) return word;
    fail(expression.start, `this is an address, and ${POSITION_ADVICE}`);
  }

  private hasTarget({ addressing, operand }: InstructionPiece): boolean {
    if (addressing === "jump") return this.symbols.evaluate(operand).bases !== 0;
    return addressing !== "value";
  }

  private operand(instruction: InstructionPiece, index: number): number {
    if (!this.hasTarget(instruction)) return this.number(instruction.operand);
    const distance = this.offsetOf(instruction.operand) - this.offsets[index + 1];
    return (instruction.addressing === "behind" ? -distance : distance) | 0;
  }

  private bytes({ content, size, place }: Piece, index: number): ArrayLike<number> {
    switch (content.kind) {
      case "bytes":
        return content.bytes;
      case "datum":
        return datumBytes(content.value, this.number(content.value), size);
      case "instruction": {
        const { fn, tail } = content;
        const operand = this.operand(content, index);
        // A jump to the very next instruction would be `j 0`, which is a breakpoint.
        if (fn === JUMP && operand === 0 && this.hasTarget(content)) {
          return new Uint8Array(size).fill(HARMLESS_BYTE);
        }
        return [...encodePadded(fn, operand, size - tail.length), ...tail];
      }
      case "pad":
        if (((content.address - this.address(index)) | 0) >= 0) return [];
        return fail(
          place,
          `the code has already reached ${hex(this.address(index))}, ` +
            `which is past ${hex(content.address)}. Shorten it, or pad to a later address.`,
        );
      case "align":
        return [];
    }
  }
}

/** Little-endian. The value may be signed or unsigned. */
export function datumBytes(source: AsmExpression, value: number, width: number): number[] {
  const range = 2 ** (8 * width);
  if (value < -range / 2 || value >= range) {
    fail(source.start, `${value} does not fit in ${8 * width} bits. Use .half or .word.`);
  }
  return littleEndian(value, width);
}
