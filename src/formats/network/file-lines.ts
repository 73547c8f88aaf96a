/** The one-line forms in a network file: links, cables and channels, and their replicators. */
import { refuse } from "../../base/input-error.js";
import { quote } from "../../base/text.js";
import type { CableDescription, ChannelDescription, ChannelEnd, Port } from "./description.js";
import {
  type LineParser,
  type NetworkExpression,
  type NetworkScope,
  numberOf,
} from "./expression.js";
import { StepBudget } from "./limits.js";
import { type DeviceNames, subscripted } from "./names.js";

/** `node[i].member[j]`, where the member may be left out. */
interface PortReference {
  readonly node: string;
  readonly nodeSubscripts: readonly NetworkExpression[];
  readonly member?: string;
  readonly subscript?: NetworkExpression;
}

export class LineReader {
  private readonly steps = new StepBudget();

  constructor(
    private readonly names: DeviceNames,
    private readonly constants: NetworkScope,
  ) {}

  device(line: LineParser): number {
    const reference = readReference(line);
    line.finish();
    if (reference.member) refuse(line.place, "name a node alone, with nothing after it.");
    return this.deviceOf(line, reference, this.constants);
  }

  port(line: LineParser, usualLink?: number): Port {
    const reference = readReference(line);
    line.finish();
    if (reference.member || usualLink === undefined) {
      return this.portOf(line, reference, this.constants);
    }
    return { device: this.deviceOf(line, reference, this.constants), link: usualLink };
  }

  cables(line: LineParser): CableDescription[] {
    const a = readReference(line);
    line.require("<->");
    const b = readReference(line);
    const speed = line.accept("at") ? line.expression() : undefined;
    return this.replicate(line, (scope) => ({
      ends: [this.portOf(line, a, scope), this.portOf(line, b, scope)],
      speed: speed && numberOf(speed(scope), line.place),
      place: line.place,
    }));
  }

  channels(line: LineParser): ChannelDescription[] {
    const from = readReference(line);
    if (line.peek() === "<->") refuse(line.place, "a channel goes one way. Write two, with '->'.");
    line.require("->");
    const to = readReference(line);
    return this.replicate(line, (scope) => ({
      from: this.channelEnd(line, from, scope),
      to: this.channelEnd(line, to, scope),
      place: line.place,
    }));
  }

  /** Reads `for i in 0..3, j in 0..i if i != j`, of which both parts may be left out. */
  private replicate<Item>(line: LineParser, make: (scope: NetworkScope) => Item): Item[] {
    const { place } = line;
    const replicators = line.accept("for") ? line.list(() => readReplicator(line)) : [];
    const condition = line.accept("if") ? line.expression() : () => 1;
    line.finish();
    const scope = new Map(this.constants);
    const items: Item[] = [];
    const unroll = (depth: number): void => {
      if (depth === replicators.length) {
        if (numberOf(condition(scope), place) !== 0) items.push(make(scope));
        return;
      }
      const { name, first, last } = replicators[depth];
      const [start, end] = [first, last].map((bound) => line.wholeNumber(bound, scope));
      this.steps.take(place, end - start + 1, line.words);
      for (let index = start; index <= end; index++) {
        scope.set(name, index);
        unroll(depth + 1);
      }
    };
    unroll(0);
    return items;
  }

  private deviceOf(line: LineParser, reference: PortReference, scope: NetworkScope): number {
    const indices = reference.nodeSubscripts.map((index) => line.wholeNumber(index, scope));
    return this.names.find(subscripted(reference.node, indices), line.place);
  }

  private portOf(line: LineParser, reference: PortReference, scope: NetworkScope): Port {
    const { node, member, subscript } = reference;
    if (node.toLowerCase() === "host") refuse(line.place, "cable the host with 'host: NODE'.");
    const device = this.deviceOf(line, reference, scope);
    if (member?.toLowerCase() !== "link" || !subscript) {
      refuse(line.place, `expected a link of ${quote(node)}, as in NODE.link[1].`);
    }
    return { device, link: line.wholeNumber(subscript, scope) };
  }

  private channelEnd(line: LineParser, reference: PortReference, scope: NetworkScope): ChannelEnd {
    const { node, member, subscript } = reference;
    const word = node.toLowerCase();
    if (!member && (word === "host" || word === "none")) return word;
    const device = this.deviceOf(line, reference, scope);
    if (!member) refuse(line.place, `expected a channel of ${quote(node)}, as in NODE.out.`);
    return { device, parameter: member, index: subscript && line.wholeNumber(subscript, scope) };
  }
}

/** An occam name may hold dots, so only the first one parts a node from its parameter. */
function readReference(line: LineParser): PortReference {
  const [node, ...rest] = line.name().split(".");
  const nodeSubscripts = rest.length === 0 ? line.subscripts() : [];
  const member = rest.join(".") || (line.accept(".") ? line.name() : undefined);
  return { node, nodeSubscripts, member, subscript: line.subscript() };
}

function readReplicator(line: LineParser) {
  const name = line.name();
  line.require("in");
  const first = line.expression();
  line.require("..");
  return { name, first, last: line.expression() };
}
