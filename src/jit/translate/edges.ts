/** What the compiled form of an instruction that ends a block works with. */

import type { Mnemonic } from "../../cpu/table.js";
import type { Path, StackValue } from "../path.js";
import type { RegionNode } from "../region.js";
import { ExitKind } from "../unit.js";
import { i32, when, type Code } from "../wasm/code.js";

/** The ways out of a block. Each of the last four ends the path that it is given. */
export interface Edges {
  readonly node: RegionNode;
  /** Whether the code at an address has yet to run. */
  isCold(address: number): boolean;
  /** Whether it will be compiled as part of this path. */
  isInLine(address: number): boolean;
  go(path: Path, address: number): void;
  dispatch(path: Path, iptr: StackValue, wptr?: StackValue): void;
  /** Gives the processor to the next process. */
  runNext(path: Path): void;
  /** Has the interpreter run this instruction. */
  leave(path: Path): void;
}

export type JumpTranslator = (path: Path, edges: Edges, operand: number) => void;
export type JumpTranslators = Partial<Record<Mnemonic, JumpTranslator>>;

/** One side of a branch: its address, and what the instruction does on that side. */
export interface Arm {
  readonly address: number;
  take(path: Path): void;
}

export function count(path: Path): void {
  path.count(path.block.instructions[path.index].cycles);
}

/** Compiles a path that splits off when the condition holds, and never rejoins. */
export function splitOff(path: Path, condition: Code, compile: (side: Path) => void): void {
  path.settle();
  const side = path.fork();
  compile(side);
  path.emit(when(condition, side.out));
}

function follow(path: Path, edges: Edges, { address, take }: Arm): void {
  take(path);
  count(path);
  edges.go(path, address);
}

/** An arm that has never run is a guard. One that ends at once goes inside the `if`. */
export function branch(path: Path, edges: Edges, condition: StackValue, yes: Arm, no: Arm): void {
  if (condition.constant !== undefined) return follow(path, edges, condition.constant ? yes : no);
  const isYesFirst =
    edges.isCold(yes.address) || (!edges.isCold(no.address) && !edges.isInLine(yes.address));
  const [first, second] = isYesFirst ? [yes, no] : [no, yes];
  const test = isYesFirst ? condition.code : i32.eqz(condition.code);
  if (edges.isCold(first.address)) path.guard(test, ExitKind.Cold);
  else splitOff(path, test, (side) => follow(side, edges, first));
  follow(path, edges, second);
}
