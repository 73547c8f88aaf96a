/**
 * Compiles a region to one WebAssembly function. The region is cut into trees: a block with one
 * way in continues the path that reaches it, and any other is the root of a tree.
 */

import { endsBlock } from "../cpu/decoder.js";
import { Rounding } from "../fpu/format.js";
import { fuelOf } from "./fuel.js";
import { FIRST_EXIT, FunctionBuilder, Local } from "./function-builder.js";
import { journalFetch } from "./journalling.js";
import { Handover } from "./layout.js";
import { constant, Path, type Budget, type StackValue } from "./path.js";
import { profileOf } from "./profile.js";
import { hasRun, type RegionNode, type Region } from "./region.js";
import type { RoutineName } from "./routines.js";
import { compileInstruction } from "./sequence.js";
import { Structure, type Vertex } from "./structure.js";
import type { CompileTarget } from "./target.js";
import type { Edges, JumpTranslators } from "./translate/edges.js";
import { JUMPS } from "./translate/jumps.js";
import { DESCHEDULING_POINTS } from "./translate/processes.js";
import { ExitKind, type Unit } from "./unit.js";
import { block, get, i32, set, tailCall, Type, UNREACHABLE, ZERO } from "./wasm/code.js";
import type { Code } from "./wasm/code.js";

const ENDINGS: JumpTranslators = { ...JUMPS, ...DESCHEDULING_POINTS };

class Tree implements Vertex {
  readonly body: Code[] = [];
  readonly jumps: { to: Tree; code: Code[]; worstCycles: number }[] = [];
  readonly budget: Budget = { need: { cycles: 0 }, fuel: [] };
  /** The most cycles that a path can take within it. */
  worstCycles = 0;

  constructor(readonly root: RegionNode) {}

  /** Fuel is checked where code is entered and in every loop, for all up to the next check. */
  get checksFuel(): boolean {
    return this.root.isEntry || this.root.isLoopHead;
  }

  findNeed(): number {
    const { need, fuel } = this.budget;
    if (fuel.length > 0) return need.cycles;
    need.cycles = this.worstCycles + 1;
    for (const { to, worstCycles } of this.jumps) {
      if (!to.checksFuel) need.cycles = Math.max(need.cycles, worstCycles + to.findNeed());
    }
    fuel.push(fuelOf(need.cycles));
    return need.cycles;
  }
}

/** Fills in a unit's entries, its exits, and its module, which exports `run`. */
export function compileRegion(target: CompileTarget, region: Region, unit: Unit): void {
  const builder = new FunctionBuilder(target, unit, profileOf(unit.root).checksWorkspace);
  const roots = region.nodes.filter((node) => node.isEntry || node.edgesIn > 1);
  const trees = new Map(roots.map((node) => [node, new Tree(node)]));
  for (const tree of trees.values()) new TreeCompiler(builder, trees, tree).compile();
  for (const tree of trees.values()) tree.findNeed();

  const entries = [...trees.values()].filter(({ root }) => root.isEntry);
  const structure = new Structure([...trees.values()], new Set(entries), Local.Label);
  const body = [
    set(Local.Creg, i32.load(Handover.Creg)),
    i32.add(block(builder.exitLabel, [structure.emit(), UNREACHABLE], Type.I32), FIRST_EXIT),
    i32.store(Handover.Creg, ZERO, get(Local.Creg)),
    tailCall(builder.routine("leave"), [Local.Frame, Local.Fuel, Local.Areg, Local.Breg].map(get)),
  ];
  for (const tree of entries) {
    const { block, frameOffset } = tree.root;
    const label = structure.numberOf(tree);
    unit.entries.push({ unit, block, frameOffset, label, need: tree.budget.need });
  }
  unit.module = builder.compile(body);
}

class TreeCompiler {
  constructor(
    private readonly builder: FunctionBuilder,
    private readonly trees: ReadonlyMap<RegionNode, Tree>,
    private readonly tree: Tree,
  ) {}

  compile(): void {
    const { root, budget, body, checksFuel } = this.tree;
    const path = new Path(this.builder, budget, body, root.block, root.frameOffset);
    if (checksFuel) path.guardFuel();
    this.compileNode(path, root);
  }

  private compileNode(path: Path, node: RegionNode): void {
    const { block } = node;
    const { instructions } = block;
    const edges = this.edgesFrom(node);
    path.block = block;
    path.floats.likelyPrecision = profileOf(block).precision;
    path.index = 0;
    path.hasFetchEntry = false;
    if (path.hasStored) path.checkpoint(0);
    path.begin(0);
    journalFetch(path);
    for (let index = 0; index < instructions.length; index++) {
      const instruction = instructions[index];
      const isLast = index === instructions.length - 1;
      path.begin(index);
      if (isLast && endsBlock(instruction)) {
        const isNearest = path.floats.rounding === Rounding.Nearest;
        const endings: JumpTranslators = this.builder.target.hasJournal ? JUMPS : ENDINGS;
        const ending =
          isNearest && instruction.operation && endings[instruction.operation.mnemonic];
        return ending ? ending(path, edges, instruction.operand) : this.leave(path);
      }
      compileInstruction(path);
    }
    edges.go(path, block.last.next);
  }

  private edgesFrom(node: RegionNode): Edges {
    return {
      node,
      isCold: (address) => !hasRun(node.block.space, address),
      isInLine: (address) => {
        const successor = node.successors.get(address);
        return successor !== undefined && !this.trees.has(successor);
      },
      go: (path, address) => this.go(path, address, node.successors.get(address)),
      dispatch: (path, iptr, wptr) => this.dispatch(path, iptr, wptr),
      runNext: (path) => this.transfer(path, "runNext", constant(path.next)),
      leave: (path) => this.leave(path),
    };
  }

  private go(path: Path, address: number, successor: RegionNode | undefined): void {
    if (!successor) return this.dispatch(path, constant(address));
    const to = this.trees.get(successor);
    if (!to) return this.compileNode(path, successor);
    if (path.floats.rounding !== Rounding.Nearest) return this.dispatch(path, constant(address));
    path.finish();
    this.end(path);
    const code: Code[] = [];
    this.tree.jumps.push({ to, code, worstCycles: path.worstCycles });
    path.emit(code);
  }

  private dispatch(path: Path, iptr: StackValue, wptr?: StackValue): void {
    this.transfer(path, this.builder.isProtected ? "dispatchProtected" : "dispatch", iptr, wptr);
  }

  /** Hands over to a routine that goes on in another unit. Those assume rounding to nearest. */
  private transfer(
    path: Path,
    routine: RoutineName,
    iptr: StackValue,
    wptr = path.workspaceAddress(path.frameOffset),
  ): void {
    const { builder } = this;
    if (path.floats.rounding !== Rounding.Nearest) routine = "miss";
    path.finish();
    this.end(path);
    const state = [Local.Fuel, Local.Areg, Local.Breg].map(get);
    path.emit([
      i32.store(Handover.Creg, ZERO, get(Local.Creg)),
      tailCall(builder.routine(routine), iptr.code, wptr.code, state),
    ]);
  }

  private leave(path: Path): void {
    path.checkpoint(path.index);
    path.leave(ExitKind.Expected);
    this.end(path);
  }

  private end(path: Path): void {
    this.tree.worstCycles = Math.max(this.tree.worstCycles, path.worstCycles);
  }
}
