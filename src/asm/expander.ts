/** Follows includes, macros, repeats and conditions, and feeds what they yield to a builder. */

import { C_OPERATORS } from "../base/parser.js";
import { suggest } from "../base/suggest.js";
import { quote } from "../base/text.js";
import {
  belongsToLabel,
  copyBody,
  INNER_DIRECTIVES,
  isDefinition,
  OPENERS,
  readBlock,
  type Section,
} from "./blocks.js";
import type { Builder } from "./builder.js";
import { Cursor } from "./cursor.js";
import { describePlace, fail, type SourcePlace } from "./diagnostics.js";
import { DIRECTIVES } from "./directives.js";
import { OPERATIONS_BY_NAME } from "./instructions.js";
import { readStatements, type Statement, type Token } from "./lexer.js";
import { MAX_NESTING, MAX_TOKENS } from "./limits.js";
import { stringText } from "./literals.js";
import { parseInstruction } from "./parse-instruction.js";

export interface SourceFile {
  /** For messages, and to tell whether the file has been included already. */
  readonly fileName: string;
  readonly text: string;
}

/** Finds the file that `.include` names in the file `from`. */
export type IncludeReader = (name: string, from: string) => SourceFile | undefined;

interface Macro {
  readonly name: Token;
  readonly parameters: readonly string[];
  readonly body: readonly Statement[];
}

export class Expander {
  private readonly macros = new Map<string, Macro>();
  private readonly included = new Set<string>();
  /** The last ordinary label, which owns the local names after it. */
  private owner = "";
  private copies = 0;
  private tokens = 0;
  private depth = 0;

  constructor(
    private readonly builder: Builder,
    private readonly readInclude?: IncludeReader,
  ) {}

  readFile({ fileName, text }: SourceFile): void {
    if (this.included.has(fileName)) return;
    this.included.add(fileName);
    this.read(readStatements(text, fileName));
  }

  private charge(place: SourcePlace, tokens: number): void {
    this.tokens += tokens;
    if (this.tokens <= MAX_TOKENS) return;
    fail(place, `the source expands to over ${MAX_TOKENS} tokens. Check its repeats and macros.`);
  }

  private nest(place: SourcePlace, read: () => void): void {
    if (++this.depth > MAX_NESTING) {
      fail(
        place,
        `includes, macros and blocks nest more than ${MAX_NESTING} deep. ` +
          `Does a macro call itself without end?`,
      );
    }
    read();
    this.depth--;
  }

  private read(statements: Iterator<Statement, void>): void {
    const next = () => {
      const { value } = statements.next();
      if (value) this.charge(value[0], value.length);
      return value ?? undefined;
    };
    for (let statement = next(); statement; statement = next()) {
      this.builder.beginStatement();
      const [head] = statement;
      if (OPENERS.includes(head.key)) {
        const { sections, end } = readBlock(statement, next);
        new Cursor(end).finish();
        if (head.key === ".macro") this.defineMacro(sections[0]);
        else if (head.key === ".repeat") this.repeat(sections[0]);
        else this.choose(sections);
      } else {
        const cursor = this.open(statement);
        if (isDefinition(statement)) this.define(cursor, statement[0]);
        else this.perform(cursor);
        cursor.finish();
      }
    }
  }

  /** Begins a statement, with its local names written in full. */
  private open(statement: Statement): Cursor {
    return new Cursor(
      statement.map((token) => {
        if (!belongsToLabel(token)) return token;
        const text = this.owner + token.text;
        return { ...token, text, key: text.toLowerCase() };
      }),
    );
  }

  private define(cursor: Cursor, written: Token): void {
    const { builder } = this;
    const name = cursor.head;
    if (name.kind !== "name") {
      fail(name, `${quote(name.text)} cannot be a name. Start one with a letter, '_' or '@'.`);
    }
    if (cursor.accept("=")) return builder.symbols.define(name, builder.expression(cursor));
    cursor.require(":");
    builder.defineLabel(name);
    if (!written.key.includes("@")) this.owner = name.text;
  }

  private perform(cursor: Cursor): void {
    const { head } = cursor;
    const operation = OPERATIONS_BY_NAME.get(head.key);
    if (operation) return parseInstruction(operation, cursor, this.builder);
    const directive = DIRECTIVES.get(head.key);
    if (directive) return directive(cursor, this.builder);
    const macro = this.macros.get(head.key);
    if (macro) return this.call(macro, cursor);
    if (head.key === ".include") return this.include(cursor);

    if (INNER_DIRECTIVES.includes(head.key)) fail(head, `this ${head.key} is not in any block.`);
    if (head.kind === "directive") {
      const known = [...DIRECTIVES.keys(), ".include", ...OPENERS, ...INNER_DIRECTIVES];
      const advice = suggest(head.key, known, `The directives are ${known.join(" ")}.`);
      fail(head, `unknown directive ${quote(head.text)}. ${advice}`);
    }
    const advice = suggest(
      head.key,
      [...OPERATIONS_BY_NAME.keys(), ...this.macros.keys()],
      "A label ends with ':', a comment starts with '--', and a macro is defined before its use.",
    );
    fail(head, `unknown instruction ${quote(head.text)}. ${advice}`);
  }

  private include(cursor: Cursor): void {
    const token = cursor.take("a file name in double quotes", "string");
    const name = stringText(token);
    const file =
      this.readInclude?.(name, token.file) ??
      fail(token, `cannot find a file ${quote(name)}. Name it relative to the including file.`);
    this.nest(token, () => this.readFile(file));
  }

  private defineMacro({ heading, body }: Section): void {
    const cursor = new Cursor(heading);
    const name = cursor.take("the macro's name", "name");
    const earlier = this.macros.get(name.key)?.name;
    if (earlier || OPERATIONS_BY_NAME.has(name.key)) {
      const owner = earlier ? `a macro, at ${describePlace(earlier)}` : "an instruction";
      fail(name, `${quote(name.text)} is already ${owner}. Choose another name.`);
    }
    const parameters = cursor.peek() ? cursor.list(() => cursor.take("a name", "name").key) : [];
    cursor.finish();
    if (new Set(parameters).size < parameters.length) {
      fail(name, "two of this macro's parameters have the same name. Rename one.");
    }
    this.macros.set(name.key, { name, parameters, body });
  }

  private call({ name, parameters, body }: Macro, cursor: Cursor): void {
    const values = cursor.peek() ? cursor.list(() => readArgument(cursor)) : [];
    if (values.length !== parameters.length) {
      fail(
        cursor.head,
        `${quote(name.text)} takes ${parameters.length} argument(s), not ${values.length}. ` +
          `It is defined at ${describePlace(name)}.`,
      );
    }
    const replacements = new Map(parameters.map((key, index) => [key, values[index]]));
    this.readCopy(cursor.head, body, replacements, cursor.head);
  }

  private repeat({ heading, body }: Section): void {
    const cursor = this.open(heading);
    const count = this.builder.constantWithin(cursor, "the count", 0, MAX_TOKENS);
    const counter = cursor.accept(",") ? cursor.take("a name for the counter", "name") : undefined;
    cursor.finish();
    for (let index = 0; index < count; index++) {
      const text = String(index);
      const replacements = new Map<string, Token[]>();
      if (counter) replacements.set(counter.key, [{ ...counter, kind: "number", text, key: text }]);
      this.readCopy(cursor.head, body, replacements);
    }
  }

  private readCopy(
    place: SourcePlace,
    body: readonly Statement[],
    replacements: ReadonlyMap<string, readonly Token[]>,
    caller?: SourcePlace,
  ): void {
    const charge = (tokens: number) => this.charge(place, tokens);
    charge(1);
    const copy = { serial: ++this.copies, replacements, caller, charge };
    this.nest(place, () => this.read(copyBody(body, copy)));
  }

  private choose(sections: readonly Section[]): void {
    for (const { heading, body } of sections) {
      const cursor = this.open(heading);
      const chosen = cursor.head.key === ".else" || this.builder.constant(cursor) !== 0;
      cursor.finish();
      if (chosen) return this.nest(cursor.head, () => this.read(body.values()));
    }
  }
}

/** An argument with an operator in it gets brackets, so that it stays one value in the body. */
function readArgument(cursor: Cursor): Token[] {
  const tokens: Token[] = [];
  while ((cursor.peek()?.key ?? ",") !== ",") tokens.push(cursor.take("an argument"));
  if (tokens.length === 0) cursor.expected("an argument");
  if (!tokens.slice(1).some(({ key }) => C_OPERATORS.has(key))) return tokens;
  const mark = (text: string): Token => ({ ...tokens[0], kind: "mark", text, key: text });
  return [mark("("), ...tokens, mark(")")];
}
