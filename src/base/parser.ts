/** What the assembler, the debugger and network files share: tokens, and operators by precedence. */

import { quote } from "./text.js";

export interface Operator {
  /** A higher level binds more tightly. */
  readonly level: number;
  apply(a: number, b: number): number;
}

type Precedence = Record<string, (a: number, b: number) => number | boolean>;

/** The loosest level comes first. A key holds an operator's spellings, with spaces between. */
export function byPrecedence(levels: readonly Precedence[]): ReadonlyMap<string, Operator> {
  const operators = new Map<string, Operator>();
  levels.forEach((functions, level) => {
    for (const [spellings, compute] of Object.entries(functions)) {
      const apply = (a: number, b: number) => Number(compute(a, b));
      for (const spelling of spellings.split(" ")) operators.set(spelling, { level, apply });
    }
  });
  return operators;
}

/** Shifts are logical and clear a word from 32 places on, as `shl` and `shr` do. */
export const C_OPERATORS = byPrecedence([
  { "||": (a, b) => a !== 0 || b !== 0 },
  { "&&": (a, b) => a !== 0 && b !== 0 },
  { "|": (a, b) => a | b },
  { "^": (a, b) => a ^ b },
  { "&": (a, b) => a & b },
  { "==": (a, b) => a === b, "!=": (a, b) => a !== b },
  { "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b },
  { "<<": (a, b) => (b >>> 5 ? 0 : a << b), ">>": (a, b) => (b >>> 5 ? 0 : a >>> b) },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": Math.imul, "/": (a, b) => a / b, "%": (a, b) => a % b },
]);

/** One language's expressions. */
export interface Grammar<Token, Tree> {
  readonly operators: ReadonlyMap<string, Operator>;
  /** Reads what lies between binary operators. */
  operand(): Tree;
  combine(left: Tree, right: Tree, operator: Operator, token: Token): Tree;
}

export abstract class Parser<Token> {
  protected position = 0;

  constructor(protected readonly tokens: readonly Token[]) {}

  /** The next token's text, with a keyword in lower case, or "" at the end. */
  protected abstract nextKey(): string;
  abstract expected(wanted: string): never;

  accept(key: string): boolean {
    if (this.nextKey() !== key.toLowerCase()) return false;
    this.position++;
    return true;
  }

  require(key: string): void {
    if (!this.accept(key)) this.expected(quote(key));
  }

  /** Reads one or more items with commas between them. */
  list<Item>(read: () => Item): Item[] {
    const items = [read()];
    while (this.accept(",")) items.push(read());
    return items;
  }

  /** Reads an expression by precedence climbing. Every operator associates to the left. */
  infix<Tree>(grammar: Grammar<Token, Tree>, loosest = 0): Tree {
    let left = grammar.operand();
    for (;;) {
      const operator = grammar.operators.get(this.nextKey());
      if (!operator || operator.level < loosest) return left;
      const token = this.tokens[this.position++];
      left = grammar.combine(left, this.infix(grammar, operator.level + 1), operator, token);
    }
  }
}
