/** The expressions of network files and of NDL. Operators have both C's and occam's spellings. */
import { type Place, refuse } from "../../base/input-error.js";
import { byPrecedence, Parser } from "../../base/parser.js";
import { suggest } from "../../base/suggest.js";
import { quote } from "../../base/text.js";

/** What NDL declares: a node or an edge, for example. */
export interface NamedValue {
  readonly name: string;
}

export type NetworkValue = number | string | NamedValue | readonly NetworkValue[];
export type NetworkScope = ReadonlyMap<string, NetworkValue>;
export type NetworkExpression = (scope: NetworkScope) => NetworkValue;

export type Selector = (table: NetworkValue, scope: NetworkScope) => NetworkValue;

const MOST_TOKENS = 4096;
const DEEPEST_NESTING = 64;

const NAME = /^[A-Za-z_]/;
/** A dot belongs to a name only if more of the name follows, so that `n..m` is a range. */
export const TOKEN =
  /"[^"]*"|[A-Za-z_]\w*(?:\.\w+)*|\d+\.\d+|#?\w+|<->|->|\.\.|<<|>>|[<>!=:]=|<>|><|\/\\|\\\/|\S/g;

/** A remainder has the sign of the divisor, so that `(i - 1) % n` goes round. */
export const OPERATORS = byPrecedence([
  { or: (a, b) => a !== 0 || b !== 0 },
  { and: (a, b) => a !== 0 && b !== 0 },
  {
    "= ==": (a, b) => a === b,
    "<> !=": (a, b) => a !== b,
    "<": (a, b) => a < b,
    "<=": (a, b) => a <= b,
    ">": (a, b) => a > b,
    ">=": (a, b) => a >= b,
  },
  { "| \\/": (a, b) => a | b },
  { "^ ><": (a, b) => a ^ b },
  { "& /\\": (a, b) => a & b },
  { "<<": (a, b) => a * 2 ** b, ">>": (a, b) => a >>> b },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  {
    "*": (a, b) => a * b,
    "/": (a, b) => Math.trunc(a / b),
    "%": (a, b) => ((a % b) + b) % b,
    "\\ rem": (a, b) => a % b,
  },
]);

export function numberOf(value: NetworkValue, place: Place): number {
  if (typeof value === "number") return value;
  refuse(place, `expected a number, not ${describeValue(value)}.`);
}

export function describeValue(value: NetworkValue): string {
  if (isList(value)) return "a list";
  if (typeof value === "object") return value.name;
  return typeof value === "string" ? "text" : "a number";
}

export function isList(value: NetworkValue | undefined): value is readonly NetworkValue[] {
  return Array.isArray(value);
}

export function wholeNumberOf(value: NetworkValue, place: Place): number {
  const number = numberOf(value, place);
  if (Number.isSafeInteger(number)) return number;
  refuse(place, `expected a whole number, not ${number}.`);
}

export function listOf(value: NetworkValue, place: Place): readonly NetworkValue[] {
  return isList(value) ? value : refuse(place, "expected a list, as in [1, 2].");
}

/** Reads one line. Keywords may be in either letter case. */
export class LineParser extends Parser<string> {
  protected readonly operators = OPERATORS;
  private depth = 0;

  constructor(
    text: string,
    readonly place: Place,
    token = TOKEN,
  ) {
    super(text.match(token) ?? []);
    if (this.tokens.length > MOST_TOKENS) {
      refuse(place, `a line may have at most ${MOST_TOKENS} words and symbols.`);
    }
  }

  get words(): number {
    return this.tokens.length;
  }

  peek(ahead = 0): string {
    return this.tokens[this.position + ahead]?.toLowerCase() ?? "";
  }

  protected nextKey(): string {
    return this.peek();
  }

  /** For a keyword that is a likely name in lower case. */
  acceptCapitals(keyword: string): boolean {
    return this.tokens[this.position] === keyword && this.accept(keyword);
  }

  finish(): void {
    if (this.peek()) this.expected("the end of the line");
  }

  expected(wanted: string): never {
    const found = this.peek() ? quote(this.tokens[this.position]) : "the end of the line";
    refuse(this.place, `expected ${wanted} but found ${found}.`);
  }

  name(): string {
    return NAME.test(this.peek()) ? this.tokens[this.position++] : this.expected("a name");
  }

  /** Reads `[a][b]`, or nothing. */
  subscripts(): NetworkExpression[] {
    const subscripts: NetworkExpression[] = [];
    while (this.accept("[")) {
      subscripts.push(this.expression());
      this.require("]");
    }
    return subscripts;
  }

  subscript(): NetworkExpression | undefined {
    const subscripts = this.subscripts();
    if (subscripts.length > 1) refuse(this.place, "a link or channel has at most one subscript.");
    return subscripts.at(0);
  }

  expression(): NetworkExpression {
    const { place } = this;
    return this.infix<NetworkExpression>({
      operators: this.operators,
      operand: () => this.operand(),
      combine: (left, right, operator) => (scope) => {
        const result = operator.apply(numberOf(left(scope), place), numberOf(right(scope), place));
        if (!Number.isFinite(result)) refuse(place, "this divides by zero or overflows.");
        return result;
      },
    });
  }

  wholeNumber(expression: NetworkExpression, scope: NetworkScope): number {
    return wholeNumberOf(expression(scope), this.place);
  }

  protected operand(readPrimary = () => this.primary()): NetworkExpression {
    const { place } = this;
    if (++this.depth > DEEPEST_NESTING) {
      refuse(place, `an expression may nest at most ${DEEPEST_NESTING} deep.`);
    }
    const primary = readPrimary();
    const selectors: Selector[] = [];
    while (this.accept("[")) {
      selectors.push(this.selector());
      this.require("]");
    }
    this.depth--;
    if (selectors.length === 0) return primary;
    return (scope) => selectors.reduce((table, select) => select(table, scope), primary(scope));
  }

  /** Reads what lies between the brackets that follow an operand. */
  protected selector(): Selector {
    const subscript = this.expression();
    return (table, scope) => this.element(table, numberOf(subscript(scope), this.place));
  }

  protected element(table: NetworkValue, index: number): NetworkValue {
    const { place } = this;
    return listOf(table, place)[index] ?? refuse(place, `the list has no element ${index}.`);
  }

  /** Reads what follows a `[` that opens an operand. */
  protected table(): NetworkExpression {
    const items = this.peek() === "]" ? [] : this.list(() => this.expression());
    return (scope) => items.map((item) => item(scope));
  }

  protected primary(): NetworkExpression {
    const { place } = this;
    const unary = (apply: (value: NetworkValue) => number): NetworkExpression => {
      const operand = this.operand();
      return (scope) => apply(operand(scope));
    };
    if (this.accept("-")) return unary((value) => 0 - numberOf(value, place));
    if (this.accept("not")) return unary((value) => Number(numberOf(value, place) === 0));
    if (this.acceptCapitals("SIZE")) return unary((value) => listOf(value, place).length);
    if (this.accept("(")) {
      const inner = this.expression();
      this.require(")");
      return inner;
    }
    if (this.accept("[")) {
      const table = this.table();
      this.require("]");
      return table;
    }
    const literal = this.literal();
    if (literal !== undefined) {
      this.position++;
      return () => literal;
    }
    if (!NAME.test(this.peek())) this.expected("a number or a name");
    return this.variable();
  }

  protected variable(): NetworkExpression {
    const { place } = this;
    const name = this.name();
    const advice = (scope: NetworkScope) => suggest(name, scope.keys(), "Define it first.");
    return (scope) =>
      scope.get(name) ?? refuse(place, `${quote(name)} is not defined. ${advice(scope)}`);
  }

  private literal(): NetworkValue | undefined {
    const token = this.peek();
    if (token === "true" || token === "false") return Number(token === "true");
    if (/^".*"$/.test(token)) return this.tokens[this.position].slice(1, -1);
    const number = Number(token.replace(/^#/, "0x"));
    return /^[#\d]/.test(token) && Number.isFinite(number) ? number : undefined;
  }
}
