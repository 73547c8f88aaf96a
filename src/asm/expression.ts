/** Expressions: C's operators and precedence, on 32-bit words that wrap. */

import type { Cursor } from "./cursor.js";
import { fail } from "./diagnostics.js";
import type { Token } from "./lexer.js";
import { MAX_NESTING } from "./limits.js";
import { characterValue, integerValue } from "./literals.js";

export type UnaryOperator = (a: number) => number;
export type BinaryOperator = (a: number, b: number) => number;

export type Term = { readonly token: Token } & (
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "name" }
  | { readonly kind: "here"; readonly piece: number }
  | { readonly kind: "unary"; readonly apply: UnaryOperator }
  | { readonly kind: "binary"; readonly apply: BinaryOperator }
);

export interface AsmExpression {
  readonly start: Token;
  /** In postfix order, so that evaluating a long expression needs no recursion. */
  readonly steps: readonly Term[];
}

export interface AsmScope {
  /** The piece of code at which the statement begins: the meaning of `$`. */
  readonly here: number;
  isDefined(name: Token): boolean;
}

const UNARY = new Map<string, UnaryOperator>([
  ["+", (a) => a],
  ["-", (a) => -a],
  ["~", (a) => ~a],
  ["!", (a) => Number(a === 0)],
]);

/** Loosest first. Shifts are logical and clear a word from 32 places on, as `shl` and `shr` do. */
const LEVELS: readonly Record<string, BinaryOperator>[] = [
  { "||": (a, b) => Number(a !== 0 || b !== 0) },
  { "&&": (a, b) => Number(a !== 0 && b !== 0) },
  { "|": (a, b) => a | b },
  { "^": (a, b) => a ^ b },
  { "&": (a, b) => a & b },
  { "==": (a, b) => Number(a === b), "!=": (a, b) => Number(a !== b) },
  {
    "<": (a, b) => Number(a < b),
    "<=": (a, b) => Number(a <= b),
    ">": (a, b) => Number(a > b),
    ">=": (a, b) => Number(a >= b),
  },
  { "<<": (a, b) => (b >>> 5 ? 0 : a << b), ">>": (a, b) => (b >>> 5 ? 0 : a >>> b) },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": Math.imul, "/": (a, b) => a / b, "%": (a, b) => a % b },
];

const BINARY = new Map(
  LEVELS.flatMap((operators, level) =>
    Object.entries(operators).map(([mark, apply]) => [mark, { level, apply }] as const),
  ),
);

export function isBinaryOperator(token: Token): boolean {
  return BINARY.has(token.key);
}

export function parseExpression(cursor: Cursor, scope: AsmScope): AsmExpression {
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
      parseLevel(0, depth + 1);
      cursor.require(")");
    } else if (token.key === "defined" && cursor.accept("(")) {
      const value = Number(scope.isDefined(cursor.take("a name", "name")));
      steps.push({ kind: "number", token, value });
      cursor.require(")");
    } else {
      steps.push(leaf(token, scope));
    }
  }

  function parseLevel(lowest: number, depth: number): void {
    parseOperand(depth);
    for (;;) {
      const operator = BINARY.get(cursor.peek()?.key ?? "");
      if (!operator || operator.level < lowest) return;
      const token = cursor.take("an operator");
      parseLevel(operator.level + 1, depth);
      steps.push({ kind: "binary", token, apply: operator.apply });
    }
  }

  parseLevel(0, 0);
  return { start, steps };
}

function leaf(token: Token, scope: AsmScope): Term {
  if (token.kind === "name") return { kind: "name", token };
  if (token.kind === "number") return { kind: "number", token, value: integerValue(token) };
  if (token.kind === "character") return { kind: "number", token, value: characterValue(token) };
  if (token.key === "$") return { kind: "here", token, piece: scope.here };
  if (token.kind === "string") {
    fail(token, `a string has no value here. Write a character as 'c', and text with .byte.`);
  }
  fail(token, `expected a number or a name but found '${token.text}'.`);
}
