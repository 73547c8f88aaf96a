/** The statements of NDL, a reconstruction: the vocabulary is attested, and the grammar is occam's. */
import { type Place, refuse } from "../../base/input-error.js";
import {
  LineParser,
  type NetworkExpression,
  type NetworkScope,
  type NetworkValue,
} from "./expression.js";
import { StepBudget } from "./limits.js";
import type { ListingLine } from "./listing.js";

const DEEPEST_NESTING = 64;
const UNFINISHED = /([-+*/\\,([]|:=|(?<![\w.])(IS|TO|WITH|FOR|AND|OR))$/i;
const DECLARATIONS = ["node", "controlport", "arc", "edge", "route"] as const;
const EDGE_ATTRIBUTES = ["link", "ds.link", "control.up", "control.down", "control", "data"];

export type NdlDeclaration = (typeof DECLARATIONS)[number];

/** `cpu[2][link][1]` */
export interface Edge {
  readonly name: string;
  readonly indices: readonly number[];
  readonly attribute?: string;
  readonly index?: number;
}

/** What the statements do. */
export interface Actions {
  declare(kind: NdlDeclaration, name: string, dimensions: number[], place: Place): void;
  set(node: Edge, attribute: string, value: NetworkValue, place: Place): void;
  connect(a: Edge, b: Edge, place: Place): void;
}

interface NdlBlock extends ListingLine {
  readonly children: NdlBlock[];
}

/** Gives false only for a choice of an IF that is not taken. A VAL adds to the scope. */
type NdlStatement = (scope: Map<string, NetworkValue>) => boolean;

export function runNdl(lines: readonly ListingLine[], actions: Actions): void {
  new NdlCompiler(actions).sequence(nest(lines))(new Map());
}

/** As in occam, a line that ends in a comma or an operator goes on to the next. */
function nest(lines: readonly ListingLine[]): NdlBlock[] {
  const open: NdlBlock[] = [{ text: "", place: "", indent: -1, children: [] }];
  let unfinished: ListingLine | undefined;
  for (const line of lines) {
    const own = line.text.replace(/("[^"]*")|--.*/g, "$1").trim();
    if (own === "") continue;
    const whole = unfinished
      ? { ...unfinished, text: `${unfinished.text} ${own}` }
      : { ...line, text: own };
    unfinished = UNFINISHED.test(own) ? whole : undefined;
    if (unfinished) continue;
    while (open[open.length - 1].indent >= whole.indent) open.pop();
    if (open.length > DEEPEST_NESTING) {
      refuse(whole.place, `statements may nest at most ${DEEPEST_NESTING} deep.`);
    }
    const block = { ...whole, children: [] };
    open[open.length - 1].children.push(block);
    open.push(block);
  }
  if (unfinished) refuse(unfinished.place, "the file ends in the middle of this statement.");
  return open[0].children;
}

class NdlCompiler {
  private readonly steps = new StepBudget();

  constructor(private readonly actions: Actions) {}

  sequence(blocks: readonly NdlBlock[]): NdlStatement {
    const statements = blocks.map((block) => this.statement(block));
    return (outer) => {
      if (blocks.length === 0) return true;
      this.steps.take(blocks[0].place, blocks.length, outer.size);
      const scope = new Map(outer);
      for (const statement of statements) statement(scope);
      return true;
    };
  }

  private statement(block: NdlBlock): NdlStatement {
    const line = new LineParser(block.text, block.place);
    if (line.accept("network")) {
      if (line.peek()) line.name();
      line.finish();
      return this.sequence(block.children);
    }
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

  private choices(line: LineParser, { children }: NdlBlock): NdlStatement {
    const choices = children.map((choice): NdlStatement => {
      const guard = new LineParser(choice.text, choice.place);
      if (guard.accept("if")) return this.choices(guard, choice);
      const condition = guard.expression();
      guard.finish();
      const body = this.sequence(choice.children);
      return (scope) => {
        this.steps.take(choice.place, 1, guard.words);
        return guard.wholeNumber(condition, scope) !== 0 && body(scope);
      };
    });
    const choose: NdlStatement = (scope) => {
      this.steps.take(line.place, choices.length);
      return choices.some((choice) => choice(scope));
    };
    return this.replicated(line, choose, true);
  }

  /** Reads `i = 0 FOR n`, if it is there. */
  private replicated(line: LineParser, body: NdlStatement, stopsAtFirst: boolean): NdlStatement {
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

  private simple(line: LineParser): (scope: Map<string, NetworkValue>) => void {
    if (line.accept(":") || line.accept("skip")) return () => {};
    if (line.accept("val")) return abbreviation(line);
    if (line.accept("set")) return this.set(line);
    if (line.accept("connect")) return this.connect(line);
    if (line.peek() === "map")
      refuse(line.place, "MAP is not supported. Connect the links directly.");
    const dimensions = line.subscripts();
    const kind = DECLARATIONS.find((word) => line.accept(word));
    if (!kind) line.expected("a declaration, SET, CONNECT, DO or IF");
    const names = line.list(() => line.name());
    line.require(":");
    return (scope) => {
      const lengths = dimensions.map((length) => line.wholeNumber(length, scope));
      for (const name of names) this.actions.declare(kind, name, lengths, line.place);
    };
  }

  private set(line: LineParser): (scope: NetworkScope) => void {
    const node = readEdge(line);
    line.require("(");
    const attributes = line.list(() => line.name().toLowerCase());
    line.require(":=");
    const values = line.list(() => line.expression());
    line.require(")");
    if (values.length !== attributes.length) {
      refuse(line.place, `there are ${attributes.length} attributes and ${values.length} values.`);
    }
    return (scope) =>
      attributes.forEach((attribute, index) =>
        this.actions.set(node(scope), attribute, values[index](scope), line.place),
      );
  }

  private connect(line: LineParser): (scope: NetworkScope) => void {
    const a = readEdge(line);
    line.require("TO");
    const b = readEdge(line);
    if (line.accept("with")) readEdge(line);
    return (scope) => this.actions.connect(a(scope), b(scope), line.place);
  }
}

/** `VAL []INT name IS value :`, where the type may be left out. */
function abbreviation(line: LineParser): (scope: Map<string, NetworkValue>) => void {
  while (line.accept("[")) {
    if (line.peek() !== "]") line.expression();
    line.require("]");
  }
  if (line.peek(1) !== "is") line.name();
  const name = line.name();
  line.require("IS");
  const value = line.expression();
  line.require(":");
  return (scope) => scope.set(name, value(scope));
}

function readEdge(line: LineParser): (scope: NetworkScope) => Edge {
  const name = line.name();
  const indices: NetworkExpression[] = [];
  let attribute: string | undefined;
  while (!attribute && line.accept("[")) {
    attribute = EDGE_ATTRIBUTES.find((word) => line.peek(1) === "]" && line.accept(word));
    if (!attribute) indices.push(line.expression());
    line.require("]");
  }
  const index = line.subscript();
  return (scope) => ({
    name,
    indices: indices.map((each) => line.wholeNumber(each, scope)),
    attribute,
    index: index && line.wholeNumber(index, scope),
  });
}
