import type { DeclaredParameter } from "../formats/assembly.js";
import type { Cursor } from "./cursor.js";
import { fail, type SourcePlace } from "./diagnostics.js";
import { type AsmExpression, parseExpression } from "./expression.js";
import { checkCodeSize, type Content, type Piece } from "./layout.js";
import type { Token } from "./lexer.js";
import { SymbolTable } from "./symbols.js";

export interface BuilderOptions {
  cpu?: string;
  workspace?: number;
  origin?: number;
  entry?: AsmExpression;
}

/** The program so far, as statements add to it. */
export class Builder {
  readonly pieces: Piece[] = [];
  readonly symbols = new SymbolTable();
  readonly settings: BuilderOptions = {};
  readonly parameters: DeclaredParameter[] = [];
  private here = 0;
  private parameterWords = 0;
  private leastSize = 0;

  beginStatement(): void {
    this.here = this.pieces.length;
  }

  defineLabel(name: Token): void {
    const steps = [{ kind: "here", token: name, piece: this.here } as const];
    this.symbols.define(name, { start: name, steps });
  }

  /** Names the next word above the return address, by its offset from the first Wptr. */
  defineParameterWord(name: Token): void {
    const steps = [{ kind: "number", token: name, value: ++this.parameterWords } as const];
    this.symbols.define(name, { start: name, steps });
  }

  add(place: SourcePlace, content: Content, size: number): void {
    const piece = { place, content, size };
    this.leastSize += size;
    checkCodeSize(piece, this.leastSize);
    this.pieces.push(piece);
  }

  addBytes(place: SourcePlace, bytes: ArrayLike<number>): void {
    if (bytes.length > 0) this.add(place, { kind: "bytes", bytes }, bytes.length);
  }

  expression(cursor: Cursor): AsmExpression {
    return parseExpression(cursor, this.symbols, this.here);
  }

  /** Reads an expression whose value must be known already. */
  constant(cursor: Cursor): number {
    return this.symbols.required(this.expression(cursor));
  }

  constantWithin(cursor: Cursor, what: string, least: number, most: number): number {
    const start = cursor.peek() ?? cursor.head;
    const value = this.constant(cursor);
    if (value >= least && value <= most) return value;
    fail(start, `${what} must be from ${least} to ${most}, not ${value}.`);
  }
}
