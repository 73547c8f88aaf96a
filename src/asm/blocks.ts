/** Gathers the bodies of `.macro`, `.repeat` and `.if`, and makes copies of them. */

import { describePlace, fail, type SourcePlace } from "./diagnostics.js";
import type { Statement, Token } from "./lexer.js";

export const OPENERS = [".macro", ".repeat", ".if"];
const DIVIDERS = [".elseif", ".else"];
const closerOf = (opener: string) => `.end${opener.slice(1)}`;

/** The directives that only make sense inside a block. */
export const INNER_DIRECTIVES = [...DIVIDERS, ...OPENERS.map(closerOf)];

/** A heading and the statements under it. Only an `.if` block has more than one. */
export interface Section {
  readonly heading: Statement;
  readonly body: Statement[];
}

/** Reads up to the end of the block that `heading` opens, and returns that end too. */
export function readBlock(
  heading: Statement,
  next: () => Statement | undefined,
): { sections: Section[]; end: Statement } {
  const sections: Section[] = [{ heading, body: [] }];
  const open = [heading[0]];
  for (;;) {
    const opener = open[open.length - 1];
    const closer = closerOf(opener.key);
    const statement = next() ?? fail(opener, `this ${opener.key} has no ${closer}. Add one.`);
    const [head] = statement;
    const section = sections[sections.length - 1];
    if (OPENERS.includes(head.key)) {
      open.push(head);
    } else if (head.key === closer) {
      open.pop();
      if (open.length === 0) return { sections, end: statement };
    } else if (INNER_DIRECTIVES.includes(head.key)) {
      const outermost = open.length === 1;
      const divides = DIVIDERS.includes(head.key) && opener.key === ".if";
      if (!divides || (outermost && section.heading[0].key === ".else")) {
        fail(head, `expected ${closer} here, for the ${opener.key} at ${describePlace(opener)}.`);
      }
      if (outermost) {
        sections.push({ heading: statement, body: [] });
        continue;
      }
    }
    section.body.push(statement);
  }
}

export function isDefinition(statement: Statement): boolean {
  const mark = statement.at(1)?.key;
  return mark === ":" || mark === "=";
}

export interface Expansion {
  /** Tells this copy's local names from those of every other. */
  readonly serial: number;
  readonly replacements: ReadonlyMap<string, readonly Token[]>;
  readonly caller?: SourcePlace;
  /** Told of each token's worth of work before it is done. */
  readonly charge: (tokens: number) => void;
}

/** A body with its parameters replaced, and the local names that it defines made its own. */
export function* copyBody(body: readonly Statement[], copy: Expansion): Generator<Statement> {
  const { serial, replacements, caller, charge } = copy;
  const locals = new Set(body.filter(isDefinition).map(([name]) => name.key));
  for (const statement of body) {
    const tokens: Token[] = [];
    for (const token of statement) {
      const replacement = replacements.get(token.key);
      if (replacement) {
        charge(replacement.length);
        for (const part of replacement) tokens.push(part);
        continue;
      }
      const { kind, file, line, column } = token;
      const suffix = token.key.startsWith("@") && locals.has(token.key) ? `~${serial}` : "";
      const [text, key] = [token.text + suffix, token.key + suffix];
      tokens.push({ kind, text, key, file, line, column, caller: caller ?? token.caller });
    }
    yield tokens;
  }
}

/** Whether a name is local, and not to a copy of a block: so, to the last ordinary label. */
export function belongsToLabel({ key }: Token): boolean {
  return key.startsWith("@") && !key.includes("~");
}
