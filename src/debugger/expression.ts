/** Expressions over registers, memory and symbols, with C's operators and precedence. */

import type { Symbols } from "../analysis/symbols.js";
import { InputError } from "../base/input-error.js";
import type { Width } from "../chip/memory.js";
import { hex } from "../chip/words.js";
import type { StackFrame } from "./inspect/backtrace.js";
import { REGISTER_ALIASES, REGISTERS } from "./inspect/registers.js";
import type { AddressSpace } from "./inspect/space.js";
import { suggest } from "./suggest.js";

const MAX_EXPRESSION_TOKENS = 256;

/** Whose registers and memory are meant. */
export interface DebuggerScope {
  readonly space: AddressSpace;
  /** Given for a process that is not running, or for an outer frame. */
  readonly frame?: StackFrame;
}

export interface DebuggerExpression {
  /** A wide value is a real number or a count of cycles. Others are 32-bit words, which wrap. */
  readonly isWide?: boolean;
  evaluate(scope: DebuggerScope): number;
  /** Present if it names a register, or a place in memory. */
  readonly register?: string;
  readonly memory?: { readonly address: DebuggerExpression; readonly width: Width };
}

type Dyadic = (a: number, b: number) => number;

const test =
  (holds: (a: number, b: number) => boolean): Dyadic =>
  (a, b) =>
    Number(holds(a, b));

/** Loosest first. */
const PRECEDENCE = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"].map(
  (level) => level.split(" "),
);

/** These keep a wide operand's width. */
const ARITHMETIC: Record<string, Dyadic> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / divisor(b),
  "%": (a, b) => a % divisor(b),
};

const ON_WORDS: Record<string, Dyadic> = {
  ...ARITHMETIC,
  ...{ "*": Math.imul, "|": (a, b) => a | b, "^": (a, b) => a ^ b, "&": (a, b) => a & b },
  ...{ "==": test((a, b) => a === b), "<": test((a, b) => a < b), "<=": test((a, b) => a <= b) },
  ...{ "!=": test((a, b) => a !== b), ">": test((a, b) => a > b), ">=": test((a, b) => a >= b) },
  "<<": (a, b) => (b >>> 0 < 32 ? a << b : 0),
  ">>": (a, b) => (b >>> 0 < 32 ? a >>> b : 0),
};

const WIDTHS = new Map<string, Width>(Object.entries({ byte: 1, half: 2, word: 4 } as const));
const TOKEN = /'[^']*'|\d+\.?\d*e[+-]\d+|[\w$#@.]+|<<|>>|[<>=!]=|&&|\|\||\S/gi;

function divisor(value: number): number {
  if (value === 0) throw new InputError("The expression divides by zero.");
  return value;
}

function constant(value: number): DebuggerExpression {
  return { evaluate: () => value };
}

function combine(
  operator: string,
  left: DebuggerExpression,
  right: DebuggerExpression,
): DebuggerExpression {
  if (operator === "&&" || operator === "||") {
    const decided = Number(operator === "||");
    const truth = (side: DebuggerExpression, scope: DebuggerScope) =>
      Number(side.evaluate(scope) !== 0);
    return {
      evaluate: (scope) => (truth(left, scope) === decided ? decided : truth(right, scope)),
    };
  }
  const isWide = (left.isWide || right.isWide) && operator in ARITHMETIC;
  const apply = (isWide ? ARITHMETIC : ON_WORDS)[operator];
  const exact = (scope: DebuggerScope) => apply(left.evaluate(scope), right.evaluate(scope));
  return { isWide, evaluate: isWide ? exact : (scope) => exact(scope) | 0 };
}

export function readOrRefuse(space: AddressSpace, address: number, width: Width): number {
  const value = space.read(address, width);
  if (Number.isNaN(value)) throw new InputError(`There is no memory at ${hex(address)}.`);
  return value;
}

function contents(address: DebuggerExpression, width: Width): DebuggerExpression {
  const evaluate = (scope: DebuggerScope) =>
    readOrRefuse(scope.space, address.evaluate(scope), width);
  return { evaluate, memory: { address, width } };
}

function registerNamed(token: string): DebuggerExpression {
  const typed = token.slice(1).toLowerCase();
  const name = REGISTER_ALIASES.get(typed) ?? typed;
  const register = REGISTERS.get(name);
  if (!register) {
    const names = [...REGISTERS.keys()].map((known) => `$${known}`);
    const advice = suggest(token, names, `They are ${names.join(" ")}.`);
    throw new InputError(`There is no register ${token}. ${advice}`);
  }
  const evaluate = ({ space, frame }: DebuggerScope) => {
    if (frame && (name === "iptr" || name === "wptr")) return frame[name];
    if (!frame || !register.isTransient) return register.read(space.machine.cpu);
    throw new InputError(`Only the running process has ${token}. Choose it with "process".`);
  };
  return { evaluate, isWide: register.isWide, register: name };
}

function numberWritten(token: string): DebuggerExpression {
  const value = Number(token.replaceAll("_", "").replace(/^#/, "0x"));
  if (!Number.isFinite(value)) {
    throw new InputError(`"${token}" is not a number. Write one as 42, #2A, 0x2A or 1.5.`);
  }
  // A decimal that does not fit an int32 is most likely a count of cycles.
  const isWord = /^(#|0[xb])/i.test(token)
    ? value < 2 ** 32
    : value < 2 ** 31 && !token.includes(".");
  return isWord && Number.isInteger(value)
    ? constant(value | 0)
    : { ...constant(value), isWide: true };
}

export function namesOf(symbols: Symbols): Map<string, number> {
  return new Map([...symbols.constants, ...symbols.addresses]);
}

/** Letter case matters only between names that differ in nothing else. */
function symbolNamed(name: string, symbols: Symbols): DebuggerExpression {
  const names = namesOf(symbols);
  const lower = name.toLowerCase();
  const value = names.get(name) ?? [...names].find(([known]) => known.toLowerCase() === lower)?.[1];
  if (value !== undefined) return constant(value);
  const advice = REGISTERS.has(lower)
    ? `The register is $${lower}.`
    : suggest(name, names.keys(), `"info symbols" lists them.`);
  throw new InputError(`There is no symbol "${name}". ${advice}`);
}

class Parser {
  private position = 0;

  constructor(
    private readonly tokens: readonly string[],
    private readonly symbols: Symbols,
  ) {}

  whole(): DebuggerExpression {
    const expression = this.level(0);
    if (this.position < this.tokens.length) this.refuse("an operator");
    return expression;
  }

  private level(depth: number): DebuggerExpression {
    if (depth === PRECEDENCE.length) return this.unary();
    let left = this.level(depth + 1);
    while (PRECEDENCE[depth].includes(this.tokens[this.position])) {
      left = combine(this.tokens[this.position++], left, this.level(depth + 1));
    }
    return left;
  }

  private unary(): DebuggerExpression {
    if (this.take("-")) return combine("-", constant(0), this.unary());
    if (this.take("~")) return combine("^", constant(-1), this.unary());
    if (this.take("!")) return combine("==", constant(0), this.unary());
    if (this.take("*")) return contents(this.unary(), 4);
    if (this.take("&"))
      return (
        this.unary().memory?.address ?? this.refuse('a place in memory after "&", as in &$w[2],')
      );
    let value = this.primary();
    while (this.take("[")) {
      value = contents(combine("+", value, combine("*", constant(4), this.closedBy("]"))), 4);
    }
    return value;
  }

  private primary(): DebuggerExpression {
    if (this.take("(")) return this.closedBy(")");
    const token = this.tokens.at(this.position) ?? "";
    if (!/^([\w$#]|'.+')/.test(token)) this.refuse("a number, symbol or $register");
    this.position++;
    const width = WIDTHS.get(token.toLowerCase());
    if (width && this.take("(")) return contents(this.closedBy(")"), width);
    if (token.startsWith("$")) return registerNamed(token);
    if (/^[\d#]/.test(token)) return numberWritten(token);
    return symbolNamed(token.replace(/^'|'$/g, ""), this.symbols);
  }

  private closedBy(bracket: string): DebuggerExpression {
    const inner = this.level(0);
    return this.take(bracket) ? inner : this.refuse(`"${bracket}"`);
  }

  private take(token: string): boolean {
    if (this.tokens[this.position] !== token) return false;
    this.position++;
    return true;
  }

  private refuse(wanted: string): never {
    const found = this.tokens.at(this.position);
    const place = found === undefined ? "at the end of the expression" : `before "${found}"`;
    const advice = found === "=" ? `Compare with "==".` : `See "help expressions".`;
    throw new InputError(`Expected ${wanted} ${place}. ${advice}`);
  }
}

/** Symbols are looked up now, and registers and memory at each evaluation. */
export function parseExpression(text: string, symbols: Symbols): DebuggerExpression {
  const tokens = text.match(TOKEN) ?? [];
  if (tokens.length > MAX_EXPRESSION_TOKENS) {
    throw new InputError(`An expression may have at most ${MAX_EXPRESSION_TOKENS} parts.`);
  }
  return new Parser(tokens, symbols).whole();
}
