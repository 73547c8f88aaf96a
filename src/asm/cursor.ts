import { Parser } from "../base/parser.js";
import { quote } from "../base/text.js";
import { fail } from "./diagnostics.js";
import type { Statement, Token } from "./lexer.js";

/** Reads the operands that follow the first word of a statement. */
export class Cursor extends Parser<Token> {
  readonly head: Token;

  constructor(statement: Statement) {
    super(statement);
    this.head = statement[this.position++];
  }

  protected nextKey(): string {
    return this.peek()?.key ?? "";
  }

  peek(): Token | undefined {
    return this.tokens.at(this.position);
  }

  /** Takes the next token, which must be of the kind given, if one is. */
  take(wanted: string, kind?: Token["kind"]): Token {
    const token = this.peek();
    if (!token || (kind && token.kind !== kind)) this.expected(wanted);
    this.position++;
    return token;
  }

  finish(): void {
    const extra = this.peek();
    if (!extra) return;
    fail(
      extra,
      `unexpected ${quote(extra.text)} in this ${quote(this.head.text)}. ` +
        `Put ';' between statements, and '--' before a comment.`,
    );
  }

  expected(wanted: string): never {
    const found = this.peek();
    if (found) fail(found, `expected ${wanted} but found ${quote(found.text)}.`);
    const last = this.tokens[this.position - 1];
    fail(last, `expected ${wanted} after ${quote(last.text)}.`);
  }
}
