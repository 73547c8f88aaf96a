/** What NDL adds to the expressions of network files: occam's words, segments, and attributes. */
import { type Place, refuse } from "../../base/input-error.js";
import { range } from "../../base/lists.js";
import { C_OPERATORS, type Operator } from "../../base/parser.js";
import { quote } from "../../base/text.js";
import { C104_LINKS } from "./description.js";
import { describeValue, isList, LineParser, listOf, numberOf, OPERATORS } from "./expression.js";
import { TOKEN } from "./expression.js";
import type { NamedValue, NetworkExpression, NetworkValue, Selector } from "./expression.js";
import type { StepBudget } from "./limits.js";

export const DECLARATIONS = ["node", "controlport", "arc", "edge", "route"] as const;
export type NdlDeclaration = (typeof DECLARATIONS)[number];

/** The attributes that are edges, and how many of each a node may have. */
const EDGE_ATTRIBUTES = new Map([
  ["link", C104_LINKS],
  ["ds.link", C104_LINKS],
  ["control.up", undefined],
  ["control.down", undefined],
  ["control", undefined],
  ["data", undefined],
]);

/** A string or a character. In either, `*` escapes what follows it. */
export const QUOTED = /"(?:\*.|[^"*])*"|'(?:\*#[\dA-Fa-f]{2}|\*.|[^'*])'/;
const NDL_TOKEN = new RegExp(`${QUOTED.source}|${TOKEN.source}`, "g");
const ESCAPES: Readonly<Record<string, string | undefined>> = { c: "\r", n: "\n", t: "\t", s: " " };

const INTEGER_BITS = { BOOL: 1, BYTE: 8, INT16: 16, INT: 32, INT32: 32, INT64: 64 };

/** What is declared, or one of its edges, such as `cpu[2][link][1]`. */
export class NdlItem implements NamedValue {
  constructor(
    /** `host` is the predefined edge HOST, and `default` the node DEFAULT. */
    readonly kind: NdlDeclaration | "host" | "default",
    /** With its subscripts, and without its attribute. */
    readonly name: string,
    readonly attribute?: string,
    readonly index?: number,
  ) {}
}

export function itemOf(value: NetworkValue, wanted: string, place: Place): NdlItem {
  if (value instanceof NdlItem) return value;
  const [first] = isList(value) ? value : [];
  const example = first instanceof NdlItem ? `, as in ${spell(first)}` : "";
  refuse(place, `expected ${wanted}${example}, not ${describeValue(value)}.`);
}

function spell({ name, attribute, index }: NdlItem): string {
  const parts = [attribute, index].filter((part) => part !== undefined);
  return name + parts.map((part) => `[${part}]`).join("");
}

/** Each word has the precedence of a symbol. */
function like(symbol: string, apply: Operator["apply"]): Operator {
  return { level: OPERATORS.get(symbol)?.level ?? 0, apply };
}

/** As in occam, the result of a shift is a signed word. */
function shift(symbol: string): [string, Operator] {
  return [symbol, like(symbol, (a, b) => (C_OPERATORS.get(symbol)?.apply(a, b) ?? 0) | 0)];
}

const NDL_OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ...OPERATORS,
  shift("<<"),
  shift(">>"),
  ["plus", like("+", (a, b) => (a + b) | 0)],
  ["minus", like("-", (a, b) => (a - b) | 0)],
  ["times", like("*", Math.imul)],
  ["bitand", like("&", (a, b) => a & b)],
  ["bitor", like("|", (a, b) => a | b)],
  ["after", like(">", (a, b) => Number(((a - b) | 0) > 0))],
]);

function characterCode(written: string): number {
  if (!written.startsWith("*")) return written.charCodeAt(0);
  if (written.length > 2) return parseInt(written.slice(2), 16);
  return (ESCAPES[written[1].toLowerCase()] ?? written[1]).charCodeAt(0);
}

export class NdlLine extends LineParser {
  protected override readonly operators = NDL_OPERATORS;

  constructor(
    text: string,
    place: Place,
    private readonly steps: StepBudget,
  ) {
    super(text, place, NDL_TOKEN);
  }

  /** The next token, in its own letter case. */
  get nextWord(): string {
    return this.tokens[this.position] ?? "";
  }

  includes(keyword: string): boolean {
    return this.tokens.some((token) => token.toLowerCase() === keyword);
  }

  /** Reads a node or an edge. No operator gives one, so its name may be an operator's. */
  item(): NetworkExpression {
    return /^[a-z_]/.test(this.peek()) ? this.operand(() => this.variable()) : this.expression();
  }

  /** Reads a type, such as `[][3]INT`, if one comes before a name. Types are not checked. */
  skipType(): void {
    while (this.accept("[")) {
      if (this.peek() !== "]") this.expression();
      this.require("]");
    }
    if (!["is", ",", ")"].includes(this.peek(1))) this.name();
  }

  protected override primary(): NetworkExpression {
    const { place } = this;
    if (this.accept("~") || this.acceptCapitals("BITNOT")) {
      const operand = this.operand();
      return (scope) => ~numberOf(operand(scope), place);
    }
    if (this.acceptCapitals("MOSTNEG")) return this.extreme(-1);
    if (this.acceptCapitals("MOSTPOS")) return this.extreme(1);
    // A conversion, which changes no value that fits.
    if (this.integerType() !== undefined) return this.operand();
    if (!/^[#\d']/.test(this.peek())) return super.primary();
    const isHexWord = /^#0*[\da-f]{8}$/.test(this.peek());
    const literal = this.peek().startsWith("'") ? this.character() : super.primary();
    let bits = INTEGER_BITS.INT;
    if (this.accept("(")) {
      bits = this.integerType() ?? this.expected("a type, such as BYTE");
      this.require(")");
    }
    // Hexadecimal gives the bits of a signed number, so #FFFFFFFF is -1.
    const isSigned = isHexWord && bits === INTEGER_BITS.INT;
    return isSigned ? (scope) => numberOf(literal(scope), place) | 0 : literal;
  }

  private integerType(): number | undefined {
    return Object.entries(INTEGER_BITS).find(([type]) => this.acceptCapitals(type))?.[1];
  }

  private extreme(sign: 1 | -1): NetworkExpression {
    const bits = this.integerType() ?? this.expected("a type, such as INT");
    const limit = 2 ** (bits - 1);
    return () => (sign < 0 ? -limit : limit - 1);
  }

  private character(): NetworkExpression {
    const written = this.nextWord.slice(1, -1);
    if (written === "") this.expected("one character between quotes");
    this.position++;
    const code = characterCode(written);
    return () => code;
  }

  /** A table, or a segment: `[list FROM 2 FOR 3]`, in which either part may be left out. */
  protected override table(): NetworkExpression {
    const { place } = this;
    const table = super.table();
    const from = this.accept("from") ? this.expression() : undefined;
    const count = this.accept("for") ? this.expression() : undefined;
    if (!from && !count) return table;
    return (scope) => {
      const whole = listOf(listOf(table(scope), place)[0], place);
      const start = from ? this.wholeNumber(from, scope) : 0;
      const end = count ? start + this.wholeNumber(count, scope) : whole.length;
      if (start < 0 || end < start || end > whole.length) {
        refuse(place, `the segment does not lie within the list's ${whole.length} elements.`);
      }
      this.steps.take(place, 1, end - start);
      return whole.slice(start, end);
    };
  }

  /** The name of an attribute may be a variable's too, where it follows a list. */
  protected override selector(): Selector {
    const attribute = this.peek(1) === "]" ? this.peek() : "";
    const subscript = super.selector();
    if (!EDGE_ATTRIBUTES.has(attribute)) return subscript;
    const count = EDGE_ATTRIBUTES.get(attribute);
    return (table, scope) => {
      if (!(table instanceof NdlItem)) return subscript(table, scope);
      const edge = (index?: number) => new NdlItem(table.kind, table.name, attribute, index);
      return count === undefined ? edge() : range(count).map(edge);
    };
  }

  protected override element(table: NetworkValue, index: number): NetworkValue {
    const { place } = this;
    if (table instanceof NdlItem) {
      refuse(place, `${spell(table)} is no array. A link is written as ${table.name}[link][0].`);
    }
    const list = listOf(table, place);
    const [first, last] = [list[0], list[list.length - 1]];
    if (list[index] !== undefined || !(first instanceof NdlItem && last instanceof NdlItem)) {
      return super.element(table, index);
    }
    const missing = quote(spell(first).replace(/\d+\]$/, `${index}]`));
    if (first.attribute) refuse(place, `there is no link ${missing}.`);
    refuse(
      place,
      `there is no ${first.kind} ${missing}. They run from ${first.name} to ${last.name}.`,
    );
  }
}
