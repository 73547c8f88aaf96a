/** Expressions over registers, memory and symbols, with C's operators and precedence. */

import type { Symbols } from "../analysis/symbols.js";
import { InputError } from "../base/input-error.js";
import { C_OPERATORS, Parser, type Operator } from "../base/parser.js";
import { suggest as nearest } from "../base/suggest.js";
import type { Width } from "../chip/memory.js";
import { hex } from "../chip/words.js";
import type { AddressSpace } from "../machine/inspect.js";
import type { StackFrame } from "./inspect/backtrace.js";
import { REGISTER_ALIASES, REGISTER_NAMES, REGISTERS } from "./inspect/registers.js";

const MAX_EXPRESSION_TOKENS = 256;

/** Whose registers and memory are meant. */
export interface Scope {
  readonly space: AddressSpace;
  /** Given for a process that is not running, or for an outer frame. */
  readonly frame?: StackFrame;
}

export interface Expression {
  /** A wide value is a real number or a count of cycles. Others are 32-bit words, which wrap. */
  readonly isWide?: boolean;
  evaluate(scope: Scope): number;
  /** Present if it names a register, or a place in memory. */
  readonly register?: string;
  readonly memory?: { readonly address: Expression; readonly width: Width };
}

/** These keep a wide operand's width. */
const ARITHMETIC = new Set(["+", "-", "*", "/", "%"]);

const WIDTHS = new Map<string, Width>(Object.entries({ byte: 1, half: 2, word: 4 } as const));
const TOKEN = /'[^']*'|\d+\.?\d*e[+-]\d+|[\w$#@.]+|<<|>>|[<>=!]=|&&|\|\||\S/gi;

/** As the assembler does, but in the debugger's quotes, since single ones are part of a name here. */
export function suggest(word: string, words: Iterable<string>, otherwise: string): string {
  return nearest(word, words, "").replaceAll("'", '"') || otherwise;
}

function constant(value: number): Expression {
  return { evaluate: () => value };
}

function combine(operator: string, left: Expression, right: Expression): Expression {
  if (operator === "&&" || operator === "||") {
    const decided = Number(operator === "||");
    const truth = (side: Expression, scope: Scope) => Number(side.evaluate(scope) !== 0);
    return {
      evaluate: (scope) => (truth(left, scope) === decided ? decided : truth(right, scope)),
    };
  }
  const isWide = (left.isWide || right.isWide) && ARITHMETIC.has(operator);
  const { apply } = C_OPERATORS.get(operator) as Operator;
  const evaluate = (scope: Scope) => {
    const [a, b] = [left.evaluate(scope), right.evaluate(scope)];
    if (b === 0 && (operator === "/" || operator === "%")) {
      throw new InputError("The expression divides by zero.");
    }
    if (!isWide) return apply(a, b) | 0;
    return operator === "*" ? a * b : apply(a, b);
  };
  return { isWide, evaluate };
}

export function readOrRefuse(space: AddressSpace, address: number, width: Width): number {
  const value = space.read(address, width);
  if (Number.isNaN(value)) throw new InputError(`There is no memory at ${hex(address)}.`);
  return value;
}

function contents(address: Expression, width: Width): Expression {
  const evaluate = (scope: Scope) => readOrRefuse(scope.space, address.evaluate(scope), width);
  return { evaluate, memory: { address, width } };
}

function registerNamed(token: string): Expression {
  const typed = token.slice(1).toLowerCase();
  const name = REGISTER_ALIASES.get(typed) ?? typed;
  const register = REGISTERS.get(name);
  if (!register) {
    const advice = suggest(token, REGISTER_NAMES, `They are ${REGISTER_NAMES.join(" ")}.`);
    throw new InputError(`There is no register ${token}. ${advice}`);
  }
  const evaluate = ({ space, frame }: Scope) => {
    if (frame && (name === "iptr" || name === "wptr")) return frame[name];
    if (!frame || !register.isTransient) return register.read(space.machine.cpu);
    throw new InputError(`Only the running process has ${token}. Choose it with "process".`);
  };
  return { evaluate, isWide: register.isWide, register: name };
}

function numberWritten(token: string): Expression {
  const value = Number(token.replaceAll("_", "").replace(/^#/, "0x"));
  if (!Number.isFinite(value)) {
    throw new InputError(`"${token}" is not a number. Write one as 42, #2A, 0x2A or 1.5.`);
  }
  // A decimal that does not fit an int32 is most likely a count of cycles.
  const fits = /^(#|0[xb])/i.test(token)
    ? value < 2 ** 32
    : value < 2 ** 31 && !token.includes(".");
  if (fits && Number.isInteger(value)) return constant(value | 0);
  return { ...constant(value), isWide: true };
}

export function namesOf(symbols: Symbols): Map<string, number> {
  return new Map([...symbols.constants, ...symbols.addresses]);
}

/** Letter case matters only between names that differ in nothing else. */
function symbolNamed(name: string, symbols: Symbols): Expression {
  const names = namesOf(symbols);
  const lower = name.toLowerCase();
  const value = names.get(name) ?? [...names].find(([known]) => known.toLowerCase() === lower)?.[1];
  if (value !== undefined) return constant(value);
  const advice = REGISTERS.has(lower)
    ? `The register is $${lower}.`
    : suggest(name, names.keys(), `"info symbols" lists them.`);
  throw new InputError(`There is no symbol "${name}". ${advice}`);
}

class ExpressionParser extends Parser<string> {
  constructor(
    tokens: readonly string[],
    private readonly symbols: Symbols,
  ) {
    super(tokens);
  }

  protected nextKey(): string {
    return this.tokens.at(this.position) ?? "";
  }

  /** Reads up to a closing bracket, or to the end. */
  expression(bracket = ""): Expression {
    const expression = this.infix<Expression>({
      operators: C_OPERATORS,
      operand: () => this.unary(),
      combine: (left, right, _operator, token) => combine(token, left, right),
    });
    if (!this.accept(bracket)) this.expected(bracket ? `"${bracket}"` : "an operator");
    return expression;
  }

  private unary(): Expression {
    if (this.accept("-")) return combine("-", constant(0), this.unary());
    if (this.accept("~")) return combine("^", constant(-1), this.unary());
    if (this.accept("!")) return combine("==", constant(0), this.unary());
    if (this.accept("*")) return contents(this.unary(), 4);
    if (this.accept("&"))
      return (
        this.unary().memory?.address ?? this.expected('a place in memory after "&", as in &$w[2],')
      );
    let value = this.primary();
    while (this.accept("[")) {
      value = contents(combine("+", value, combine("*", constant(4), this.expression("]"))), 4);
    }
    return value;
  }

  private primary(): Expression {
    if (this.accept("(")) return this.expression(")");
    const token = this.nextKey();
    if (!/^([\w$#]|'.+')/.test(token)) this.expected("a number, symbol or $register");
    this.position++;
    const width = WIDTHS.get(token.toLowerCase());
    if (width && this.accept("(")) return contents(this.expression(")"), width);
    if (token.startsWith("$")) return registerNamed(token);
    if (/^[\d#]/.test(token)) return numberWritten(token);
    return symbolNamed(token.replace(/^'|'$/g, ""), this.symbols);
  }

  expected(wanted: string): never {
    const found = this.tokens.at(this.position);
    const place = found === undefined ? "at the end of the expression" : `before "${found}"`;
    const advice = found === "=" ? `Compare with "==".` : `See "help expressions".`;
    throw new InputError(`Expected ${wanted} ${place}. ${advice}`);
  }
}

/** Symbols are looked up now, and registers and memory at each evaluation. */
export function parseExpression(text: string, symbols: Symbols): Expression {
  const tokens = text.match(TOKEN) ?? [];
  if (tokens.length > MAX_EXPRESSION_TOKENS) {
    throw new InputError(`An expression may have at most ${MAX_EXPRESSION_TOKENS} parts.`);
  }
  return new ExpressionParser(tokens, symbols).expression();
}
