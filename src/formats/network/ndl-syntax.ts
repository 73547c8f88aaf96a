/** The statements of NDL. Its grammar is occam's, as in the INMOS compiler that parsed both. */
import { type Place, refuse } from "../../base/input-error.js";
import { KILOBYTE, MEGABYTE } from "../../base/size.js";
import { plural } from "../../base/text.js";
import { CONFIGURE } from "../file-kinds.js";
import { isList, type NamedValue, type NetworkScope, type NetworkValue } from "./expression.js";
import { StepBudget } from "./limits.js";
import type { ListingLine } from "./lines.js";
import { elementCount } from "./names.js";
import { type NdlBlock, nest } from "./ndl-blocks.js";
import { DECLARATIONS, itemOf, type NdlDeclaration, NdlItem, NdlLine } from "./ndl-expression.js";
import { MEMORY_FLAGS } from "./ndl-memory.js";

const MOST_DIMENSIONS = 64;
const DEEPEST_CALLS = 128;
/** The parts of a `.pgm` that describe its software. */
const CONFIGURATION = /^(#USE\b|(CONFIG|MAPPING)( [\w.]+)?$|PLACED PAR\b|PROCESSOR )/;

/** The flags of `memory`, and the codes of `initialisation`, are as in INMOS's `hdblib.h`. */
const PREDEFINED: NetworkScope = new Map<string, NetworkValue>([
  ["HOST", new NdlItem("host", "HOST")],
  ["DEFAULT", new NdlItem("default", "DEFAULT")],
  ...Object.entries({ K: KILOBYTE, M: MEGABYTE, ...MEMORY_FLAGS, WAITERR: 256, EOM: 257 }),
]);

/** `delete[3] := TRUE` */
export interface Assignment {
  readonly attribute: string;
  readonly subscripts: readonly number[];
  readonly value: NetworkValue;
}

/** What the statements do. */
export interface Actions {
  /** Called for each element of an array. */
  declare(item: NdlItem, place: Place): void;
  /** Called before an array's elements are made. */
  reserve(kind: NdlDeclaration, count: number, place: Place): void;
  set(item: NdlItem, assignment: Assignment, place: Place): void;
  connect(a: NdlItem, b: NdlItem, place: Place): void;
  map(edge: NdlItem, onto: NdlItem, place: Place): void;
}

class NdlProc implements NamedValue {
  constructor(
    readonly name: string,
    readonly formals: readonly string[],
    readonly body: NdlStatement,
    /** What was in scope where it was declared, so that it cannot call itself. */
    readonly scope: NetworkScope,
  ) {}
}

type Scope = Map<string, NetworkValue>;
/** Gives false only for a choice of an IF that is not taken. A declaration adds to the scope. */
type NdlStatement = (scope: Scope) => boolean;
type Action = (scope: Scope) => void;

export function runNdl(lines: readonly ListingLine[], actions: Actions): void {
  new NdlCompiler(actions).sequence(nest(lines))(new Map(PREDEFINED));
}

/** An occam configuration opens as NDL does, and would otherwise be refused for some detail. */
export function checkNotConfiguration(lines: readonly ListingLine[]): void {
  const line = lines.find(({ text }) => CONFIGURATION.test(text.replace(/ ?--.*/, "")));
  if (line) refuse(line.place, `this is an occam configuration, not NDL. ${CONFIGURE}`);
}

class NdlCompiler {
  private readonly steps = new StepBudget();
  /** SET and CONNECT can name these outside the blocks that declare them. */
  private readonly declared: Scope = new Map();
  private depth = 0;

  constructor(private readonly actions: Actions) {}

  sequence(blocks: readonly NdlBlock[]): NdlStatement {
    const statements = blocks.map((block) => this.statement(block));
    return (outer) => {
      if (blocks.length === 0) return true;
      this.steps.take(blocks[0].place, blocks.length, outer.size);
      const scope = new Map(outer);
      if (++this.depth > DEEPEST_CALLS) {
        refuse(blocks[0].place, `with their PROCs, blocks may nest at most ${DEEPEST_CALLS} deep.`);
      }
      for (const statement of statements) statement(scope);
      this.depth--;
      return true;
    };
  }

  private statement(block: NdlBlock): NdlStatement {
    const line = new NdlLine(block.text, block.place, this.steps);
    if (line.accept("network")) {
      if (line.peek()) line.name();
      line.finish();
      return this.sequence(block.children);
    }
    if (line.accept("proc")) return this.proc(line, this.sequence(block.children));
    if (line.accept("do")) return this.replicated(line, this.sequence(block.children), false);
    if (line.accept("if")) return this.choices(line, block);
    const act = this.simple(line);
    line.finish();
    if (block.children.length > 0)
      refuse(block.children[0].place, "this line is indented too far.");
    return (scope) => {
      this.steps.take(block.place, 1, line.words);
      act(scope);
      return true;
    };
  }

  private choices(line: NdlLine, { children }: NdlBlock): NdlStatement {
    const choices: NdlStatement[] = [];
    let specifications: NdlStatement[] = [];
    for (const child of children) {
      if (child.text.endsWith(":")) {
        specifications.push(this.statement(child));
        continue;
      }
      choices.push(this.specified(specifications, this.choice(child), child.place));
      specifications = [];
    }
    if (specifications.length > 0) refuse(line.place, "this IF must end with a choice.");
    const choose: NdlStatement = (scope) => {
      this.steps.take(line.place, choices.length);
      return choices.some((choice) => choice(scope));
    };
    return this.replicated(line, choose, true);
  }

  private choice(block: NdlBlock): NdlStatement {
    const guard = new NdlLine(block.text, block.place, this.steps);
    if (guard.accept("if")) return this.choices(guard, block);
    const condition = guard.expression();
    guard.finish();
    const body = this.sequence(block.children);
    return (scope) => {
      this.steps.take(block.place, 1, guard.words);
      return guard.wholeNumber(condition, scope) !== 0 && body(scope);
    };
  }

  /** What is specified before a choice is in scope for that choice alone. */
  private specified(
    specifications: readonly NdlStatement[],
    choice: NdlStatement,
    place: Place,
  ): NdlStatement {
    if (specifications.length === 0) return choice;
    return (outer) => {
      this.steps.take(place, 1, outer.size);
      const scope = new Map(outer);
      for (const specification of specifications) specification(scope);
      return choice(scope);
    };
  }

  /** Reads `i = 0 FOR n`, if it is there. */
  private replicated(line: NdlLine, body: NdlStatement, stopsAtFirst: boolean): NdlStatement {
    if (!line.peek()) return body;
    const name = line.name();
    line.require("=");
    const base = line.expression();
    line.require("FOR");
    const count = line.expression();
    line.finish();
    return (outer) => {
      const [first, times] = [base, count].map((bound) => line.wholeNumber(bound, outer));
      this.steps.take(line.place, 1, line.words + outer.size);
      this.steps.take(line.place, times);
      const scope = new Map(outer);
      for (let step = 0; step < times; step++) {
        if (body(scope.set(name, first + step)) && stopsAtFirst) return true;
      }
      return false;
    };
  }

  private proc(line: NdlLine, body: NdlStatement): NdlStatement {
    const name = line.name();
    const formals = parenthesised(line, () => specification(line));
    line.finish();
    return (scope) => {
      this.steps.take(line.place, 1, scope.size);
      scope.set(name, new NdlProc(name, formals, body, new Map(scope)));
      return true;
    };
  }

  private simple(line: NdlLine): Action {
    const { place } = line;
    // First, since a PROC may have a keyword's name in lower case.
    if (line.peek() !== "[" && line.peek(1) === "(") return this.call(line);
    if (line.accept(":") || line.accept("skip")) return () => {};
    if (line.accept("stop")) return () => refuse(place, "the description reaches this STOP.");
    if (line.accept("set")) return this.set(line);
    if (line.accept("connect")) return this.connect(line);
    if (line.accept("map")) return this.map(line);
    if (line.includes("is")) return abbreviation(line);
    return this.declaration(line);
  }

  private declaration(line: NdlLine): Action {
    const { place } = line;
    const dimensions = line.subscripts();
    const kind = DECLARATIONS.find((word) => line.accept(word));
    if (!kind) return line.expected("a declaration, SET, CONNECT, DO or IF");
    if (dimensions.length > MOST_DIMENSIONS) refuse(place, "the array has too many dimensions.");
    const names = line.list(() => line.name());
    line.require(":");
    const declare = (name: string, [length, ...inner]: number[]): NetworkValue => {
      this.steps.take(place, 1);
      if (length !== undefined) {
        return Array.from({ length }, (_, index) => declare(`${name}[${index}]`, inner));
      }
      const item = new NdlItem(kind, name);
      this.actions.declare(item, place);
      return item;
    };
    return (scope) => {
      const lengths = dimensions.map((length) => line.wholeNumber(length, scope));
      const least = kind === "node" || kind === "controlport" ? 1 : 0;
      if (lengths.some((length) => length < least)) refuse(place, "an array cannot be empty.");
      for (const name of names) {
        this.actions.reserve(kind, elementCount(lengths.map((length) => length || 1)), place);
        const declared = declare(name, lengths);
        this.declared.set(name, declared);
        // A constant of the same name stays in use for sizes and subscripts.
        if (typeof scope.get(name) !== "number" || PREDEFINED.has(name)) scope.set(name, declared);
      }
    };
  }

  private call(line: NdlLine): Action {
    const { place } = line;
    const name = line.name();
    const actuals = parenthesised(line, () => line.expression());
    return (scope) => {
      const proc = scope.get(name);
      if (!(proc instanceof NdlProc)) return refuse(place, `there is no PROC ${name} before this.`);
      if (actuals.length !== proc.formals.length) {
        refuse(place, `${name} takes ${plural(proc.formals.length, "parameter")}.`);
      }
      this.steps.take(place, 1, proc.scope.size);
      const inner = new Map(proc.scope);
      proc.formals.forEach((formal, index) => inner.set(formal, actuals[index](scope)));
      proc.body(inner);
    };
  }

  private set(line: NdlLine): Action {
    const { place } = line;
    const isDefault = line.peek(1) === "(" && line.accept("default");
    const target = isDefault ? () => new NdlItem("default", "DEFAULT") : this.item(line, "a node");
    line.require("(");
    const attributes = line.list(() => ({ name: line.name(), subscripts: line.subscripts() }));
    line.require(":=");
    const values = line.list(() => line.expression());
    line.require(")");
    if (values.length !== attributes.length) {
      refuse(place, `there are ${attributes.length} attributes and ${values.length} values.`);
    }
    return (scope) =>
      attributes.forEach(({ name, subscripts }, index) => {
        const assignment = {
          attribute: name.toLowerCase(),
          subscripts: subscripts.map((subscript) => line.wholeNumber(subscript, scope)),
          value: values[index](scope),
        };
        this.actions.set(target(scope), assignment, place);
      });
  }

  private connect(line: NdlLine): Action {
    const a = this.item(line, "a link");
    line.require("TO");
    const b = this.item(line, "a link");
    // The name of an arc has no part in the emulation.
    if (line.accept("with")) line.item();
    return (scope) => this.actions.connect(a(scope), b(scope), line.place);
  }

  private map(line: NdlLine): Action {
    const edge = this.item(line, "an edge");
    line.require("ONTO");
    const onto = this.item(line, "a link");
    return (scope) => this.actions.map(edge(scope), onto(scope), line.place);
  }

  private item(line: NdlLine, wanted: string): (scope: NetworkScope) => NdlItem {
    const { place, nextWord: name } = line;
    const expression = line.item();
    return (scope) => {
      const declared = holdsItems(scope.get(name)) ? undefined : this.declared.get(name);
      if (declared === undefined) return itemOf(expression(scope), wanted, place);
      this.steps.take(place, 1, scope.size);
      return itemOf(expression(new Map(scope).set(name, declared)), wanted, place);
    };
  }
}

function holdsItems(value: NetworkValue | undefined): boolean {
  let first = value;
  while (isList(first)) first = first[0];
  return first instanceof NdlItem;
}

function parenthesised<Item>(line: NdlLine, read: () => Item): Item[] {
  line.require("(");
  const items = line.peek() === ")" ? [] : line.list(read);
  line.require(")");
  return items;
}

/** Reads `VAL []INT name` or `NODE name`, where the type may be left out, and gives the name. */
function specification(line: NdlLine): string {
  line.accept("val");
  line.skipType();
  return line.name();
}

function abbreviation(line: NdlLine): Action {
  const name = specification(line);
  line.require("IS");
  const value = line.expression();
  line.require(":");
  return (scope) => scope.set(name, value(scope));
}
