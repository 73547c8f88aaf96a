/** The parts of a program between parsing and layout, when some sizes and values are open. */

import type { SourcePlace } from "./diagnostics.js";
import type { AsmExpression } from "./expression.js";

/** How an instruction's operand follows from its expression. */
export type Addressing =
  /** The value itself. */
  | "value"
  /** The distance on to an address; a plain number is the distance already. */
  | "jump"
  /** The distance on, or back, to an address from the end of the piece. */
  | "ahead"
  | "behind";

export interface InstructionPiece {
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
