/**
 * Fits any graph into WebAssembly's nested blocks and loops. Each strongly connected part becomes
 * a loop. To enter one elsewhere than at its head, a jump leaves a number in the label variable,
 * and each loop on the way passes it on.
 */

import { block, br, brTable, get, int, Label, loop, set, when, type Code } from "./wasm/code.js";

export interface Vertex {
  readonly body: Code;
  /** Each jump's code is an empty array, which is filled in here. */
  readonly jumps: readonly { readonly to: Vertex; readonly code: Code[] }[];
}

/** A vertex, or a loop of them. `start` is the end of the block that comes just before it. */
interface Component {
  readonly head: Vertex;
  readonly members: ReadonlySet<Vertex>;
  readonly isLoop: boolean;
  readonly start: Label;
}

/** One level of nesting: its parts, and the loop that it is the body of. */
interface Level {
  readonly partOf: ReadonlyMap<Vertex, Component>;
  readonly loop?: { readonly head: Vertex; readonly label: Label };
  readonly outer?: Level;
}

export class Structure {
  /** The numbers of the vertices that are reached through the label variable. 0 is none. */
  private readonly numbers = new Map<Vertex, number>();
  private readonly predecessors = new Map<Vertex, Vertex[]>();

  /** The vertices come in depth-first order. The label variable starts as an entry's number. */
  constructor(
    private readonly vertices: readonly Vertex[],
    private readonly entries: ReadonlySet<Vertex>,
    private readonly labelVariable: number,
  ) {
    for (const vertex of vertices) this.predecessors.set(vertex, []);
    for (const from of vertices)
      for (const { to } of from.jumps) this.predecessors.get(to)?.push(from);
  }

  numberOf(vertex: Vertex): number {
    const number = this.numbers.get(vertex) ?? this.numbers.size + 1;
    this.numbers.set(vertex, number);
    return number;
  }

  emit(): Code {
    return this.emitLevel(this.vertices, [...this.entries]);
  }

  private emitLevel(
    vertices: readonly Vertex[],
    entered: readonly Vertex[],
    inLoop?: Level["loop"],
    outer?: Level,
  ): Code {
    const parts = findParts(vertices, inLoop?.head);
    const partOf = new Map<Vertex, Component>();
    for (const part of parts) for (const member of part.members) partOf.set(member, part);
    const level = { partOf, loop: inLoop, outer };

    const table: Label[] = [];
    for (const vertex of entered)
      table[this.numberOf(vertex)] = (partOf.get(vertex) as Component).start;
    const labels = Array.from(table, (label) => label ?? parts[0].start);
    const choose = brTable(get(this.labelVariable), labels, parts[0].start);
    let code: Code = [];
    if (labels.some((label) => label !== parts[0].start)) {
      code = inLoop ? when(get(this.labelVariable), choose) : choose;
    }
    for (const part of parts) {
      code = [block(part.start, code), this.emitPart(part, level)];
    }
    return code;
  }

  private emitPart({ head, members, isLoop }: Component, level: Level): Code {
    if (isLoop) {
      const inside = this.vertices.filter((vertex) => members.has(vertex));
      const entered = inside.filter(
        (vertex) =>
          vertex !== head &&
          (this.entries.has(vertex) || this.predecessors.get(vertex)?.some((v) => !members.has(v))),
      );
      const label = new Label();
      return loop(label, this.emitLevel(inside, entered, { head, label }, level));
    }
    for (const { to, code } of head.jumps) code.push(this.jump(to, level));
    return [this.numbers.has(head) ? set(this.labelVariable, int(0)) : [], head.body];
  }

  private jump(to: Vertex, level: Level): Code {
    if (level.loop?.head === to) return br(level.loop.label);
    const part = level.partOf.get(to);
    if (!part) return this.jump(to, level.outer as Level);
    return [
      part.head === to ? [] : set(this.labelVariable, int(this.numberOf(to))),
      br(part.start),
    ];
  }
}

/** Tarjan's strongly connected parts, in an order in which all jumps between them go forward. */
function findParts(vertices: readonly Vertex[], loopHead: Vertex | undefined): Component[] {
  const inside = new Set(vertices);
  const depths = new Map<Vertex, number>();
  const stack: Vertex[] = [];
  const parts: Component[] = [];

  const search = (vertex: Vertex): number => {
    const depth = stack.push(vertex) - 1;
    depths.set(vertex, depth);
    let lowest = Infinity;
    for (const { to } of vertex.jumps) {
      if (to !== loopHead && inside.has(to))
        lowest = Math.min(lowest, depths.get(to) ?? search(to));
    }
    if (lowest < depth) return lowest;
    const members = new Set(stack.splice(depth));
    for (const member of members) depths.set(member, Infinity);
    parts.push({ head: vertex, members, isLoop: lowest === depth, start: new Label() });
    return Infinity;
  };
  for (const vertex of loopHead ? [loopHead] : vertices) if (!depths.has(vertex)) search(vertex);
  return parts.reverse();
}
