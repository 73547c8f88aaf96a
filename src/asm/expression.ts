/** Expressions: C's operators and precedence, on 32-bit words that wrap. */

import { C_OPERATORS, type Operator } from "../base/parser.js";
import type { Cursor } from "./cursor.js";
import { fail } from "./diagnostics.js";
import type { Token } from "./lexer.js";
import { MAX_NESTING } from "./limits.js";
import { characterValue, integerValue } from "./literals.js";
import type { SymbolTable } from "./symbols.js";

type UnaryOperator = (a: number) => number;

export type Term = { readonly token: Token } & (
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "name" }
  | { readonly kind: "here"; readonly piece: number }
  | { readonly kind: "unary"; readonly apply: UnaryOperator }
  | { readonly kind: "binary"; readonly apply: Operator["apply"] }
);

export interface AsmExpression {
  readonly start: Token;
  /** In postfix order, so that evaluating a long expression needs no recursion. */
  readonly steps: readonly Term[];
}

const UNARY = new Map<string, UnaryOperator>([
  ["+", (a) => a],
  ["-", (a) => -a],
  ["~", (a) => ~a],
  ["!", (a) => Number(a === 0)],
]);

/** `here` is the piece of code at which the statement begins: the meaning of `$`. */
export function parseExpression(cursor: Cursor, symbols: SymbolTable, here: number): AsmExpression {
  const wanted = "a number or a name";
  const start = cursor.peek() ?? cursor.expected(wanted);
  const steps: Term[] = [];

  function parseOperand(depth: number): void {
    const token = cursor.take(wanted);
    if (depth > MAX_NESTING) {
      fail(token, `this expression nests more than ${MAX_NESTING} deep. Name some of its parts.`);
    }
    const apply = UNARY.get(token.key);
    if (apply) {
      parseOperand(depth + 1);
      steps.push({ kind: "unary", token, apply });
    } else if (token.key === "(") {
      parseOperators(depth + 1);
      cursor.require(")");
    } else if (token.key === "defined" && cursor.accept("(")) {
      const value = Number(symbols.has(cursor.take("a name", "name")));
      steps.push({ kind: "number", token, value });
      cursor.require(")");
    } else {
      steps.push(leaf(token, here));
    }
  }

  function parseOperators(depth: number): void {
    cursor.infix<unknown>({
      operators: C_OPERATORS,
      operand: () => parseOperand(depth),
      combine: (_left, _right, { apply }, token) => steps.push({ kind: "binary", token, apply }),
    });
  }

  parseOperators(0);
  return { start, steps };
}

function leaf(token: Token, here: number): Term {
  if (token.kind === "name") return { kind: "name", token };
  if (token.kind === "number") return { kind: "number", token, value: integerValue(token) };
  if (token.kind === "character") return { kind: "number", token, value: characterValue(token) };
  if (token.key === "$") return { kind: "here", token, piece: here };
  if (token.kind === "string") {
    fail(token, `a string has no value here. Write a character as 'c', and text with .byte.`);
  }
  fail(token, `expected a number or a name but found '${token.text}'.`);
}
