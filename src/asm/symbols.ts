/** Labels and constants, and the values of expressions that use them. */

import { suggest } from "../base/suggest.js";
import { quote } from "../base/text.js";
import { describePlace, fail } from "./diagnostics.js";
import type { AsmExpression, Term } from "./expression.js";
import type { Token } from "./lexer.js";
import { MAX_NESTING } from "./limits.js";

export interface SymbolValue {
  readonly word: number;
  /** How many times the load address is counted in it: 1 in an address, 0 in a plain number. */
  readonly bases: number;
}

/** Where the pieces of code lie, in one attempt at laying them out. */
export interface Placement {
  readonly origin?: number;
  readonly offsets: ArrayLike<number>;
  /** Until the layout is final, distances are provisional and a zero divisor is no fault. */
  readonly final: boolean;
}

interface Definition {
  readonly name: Token;
  readonly expression: AsmExpression;
  /** The value, if it does not depend on the layout or on later lines. */
  readonly known?: number;
}

export const POSITION_ADVICE =
  "the load address is not known. Use 'ldpi LABEL' or the difference of two labels, " +
  "or fix the address with .origin.";

export class SymbolTable {
  private readonly definitions = new Map<string, Definition>();
  private readonly values = new Map<Definition, SymbolValue>();
  private readonly pending = new Set<Definition>();
  private placement: Placement = { offsets: [], final: true };

  has(name: Token): boolean {
    return this.definitions.has(name.key);
  }

  define(name: Token, expression: AsmExpression): void {
    const earlier = this.definitions.get(name.key)?.name;
    if (earlier) {
      fail(
        name,
        `${quote(name.text)} is already defined at ${describePlace(earlier)}. ` +
          `Rename one, or start the name with '@' to make it local.`,
      );
    }
    this.definitions.set(name.key, { name, expression, known: this.known(expression) });
  }

  /** The value of an expression made only of numbers and of constants that are already known. */
  known(expression: AsmExpression): number | undefined {
    return this.firstUnknown(expression) ? undefined : this.evaluate(expression).word;
  }

  /** For the operands that decide what the source says, and so cannot wait for the layout. */
  required(expression: AsmExpression): number {
    const unknown = this.firstUnknown(expression)?.token;
    if (!unknown) return this.evaluate(expression).word;
    fail(
      unknown,
      `the value of ${quote(unknown.text)} is needed now. ` +
        `Use only numbers, and constants worked out from numbers on earlier lines.`,
    );
  }

  /** Gives the labels new values. */
  place(placement: Placement): void {
    this.placement = placement;
    this.values.clear();
    // In source order, so that only forward references nest.
    for (const definition of this.definitions.values()) this.valueOf(definition);
  }

  *entries(): Generator<[name: string, value: SymbolValue]> {
    for (const definition of this.definitions.values()) {
      yield [definition.name.text, this.valueOf(definition)];
    }
  }

  evaluate({ steps }: AsmExpression): SymbolValue {
    const stack: SymbolValue[] = [];
    for (const step of steps) stack.push(this.perform(step, stack));
    return stack[0];
  }

  private firstUnknown({ steps }: AsmExpression): Term | undefined {
    return steps.find(
      ({ kind, token }) =>
        kind === "here" ||
        (kind === "name" && this.definitions.get(token.key)?.known === undefined),
    );
  }

  private perform(step: Term, stack: SymbolValue[]): SymbolValue {
    const { origin = 0, offsets, final } = this.placement;
    const { token } = step;
    switch (step.kind) {
      case "number":
        return { word: step.value, bases: 0 };
      case "here":
        return { word: (origin + offsets[step.piece]) | 0, bases: 1 };
      case "name":
        return this.valueOf(this.lookUp(token));
      case "unary": {
        const [a] = stack.splice(-1);
        const bases = this.keepsBases(token, a.bases) ? step.apply(a.bases) : 0;
        return { word: step.apply(a.word) | 0, bases };
      }
      case "binary": {
        const [a, b] = stack.splice(-2);
        const exact = step.apply(a.word, b.word);
        if (final && !Number.isFinite(exact)) fail(token, "this divides by zero.");
        const bases = this.keepsBases(token, a.bases || b.bases) ? step.apply(a.bases, b.bases) : 0;
        return { word: exact | 0, bases };
      }
    }
  }

  /** Only sums and differences of addresses mean the same wherever the code is loaded. */
  private keepsBases(operator: Token, bases: number): boolean {
    if (operator.key === "+" || operator.key === "-") return true;
    if (bases === 0 || this.placement.origin !== undefined) return false;
    fail(operator, `'${operator.text}' cannot be applied to an address: ${POSITION_ADVICE}`);
  }

  private lookUp(name: Token): Definition {
    const definition = this.definitions.get(name.key);
    if (definition) return definition;
    const cure = name.key.includes("@")
      ? "A local name is seen only as far as the next ordinary label."
      : "Define it as a label ('name:') or a constant ('name = 1').";
    // Offer only names that could be written here: a local one comes with its owner in front.
    const ownerOf = (key: string) => key.slice(0, key.indexOf("@") + 1);
    const visible = [...this.definitions.keys()].filter(
      (key) => ownerOf(key) === ownerOf(name.key),
    );
    const written = (key: string) => key.slice(Math.max(0, key.indexOf("@"))).replace(/~.*/, "");
    const others = visible.map(written).filter((key) => key !== written(name.key));
    const advice = suggest(written(name.key), others, cure);
    fail(name, `${quote(name.text)} is not defined. ${advice}`);
  }

  private valueOf(definition: Definition): SymbolValue {
    const { name, expression, known } = definition;
    if (known !== undefined) return { word: known, bases: 0 };
    let value = this.values.get(definition);
    if (value) return value;
    if (this.pending.has(definition)) {
      fail(name, `${quote(name.text)} is defined in terms of itself.`);
    }
    if (this.pending.size > MAX_NESTING) {
      fail(
        name,
        `more than ${MAX_NESTING} constants wait on one another. Define this one earlier.`,
      );
    }
    this.pending.add(definition);
    value = this.evaluate(expression);
    this.pending.delete(definition);
    this.values.set(definition, value);
    return value;
  }
}
