/** A profile's cycles, added up by procedure and by process. */

import { entry, sum } from "../base/lists.js";
import { HIGH, hex } from "../chip/words.js";
import { UNKNOWN, type CallNode, type ProfiledProcess } from "./call-tree.js";
import type { Profile } from "./profiler.js";
import type { Symbols } from "./symbols.js";

export interface ProcedureCost {
  readonly entry: number;
  calls: number;
  own: number;
  /** With its callees. */
  total: number;
}

/** A chain of calls from where a process began, and the cycles of the last procedure in it. */
interface Stack {
  readonly entries: readonly number[];
  readonly node: CallNode;
}

export function* stacksOf({ callees }: CallNode, above: readonly number[] = []): Generator<Stack> {
  for (const node of callees.values()) {
    const entries = [...above, node.entry];
    yield { entries, node };
    yield* stacksOf(node, entries);
  }
}

function cyclesUnder(node: CallNode): number {
  return node.cycles + sum([...node.callees.values()].map(cyclesUnder));
}

/** Hottest first. */
export function byProcedure({ processes }: Profile): ProcedureCost[] {
  const procedures = new Map<number, ProcedureCost>();
  const find = (start: number) =>
    entry(procedures, start, () => ({ entry: start, calls: 0, own: 0, total: 0 }));
  for (const { root } of processes) {
    for (const { entries, node } of stacksOf(root)) {
      find(node.entry).calls += node.calls;
      find(node.entry).own += node.cycles;
      for (const start of new Set(entries)) find(start).total += node.cycles;
    }
  }
  return [...procedures.values()].sort((a, b) => b.own - a.own);
}

/** Busiest first. */
export function byProcess({ processes }: Profile): { process: ProfiledProcess; cycles: number }[] {
  return processes
    .map((process) => ({ process, cycles: cyclesUnder(process.root) }))
    .sort((a, b) => b.cycles - a.cycles);
}

export function procedureName(entry: number, symbols: Symbols): string {
  return entry === UNKNOWN ? "other procedures" : symbols.describe(entry);
}

/** By its first Wdesc, and the outermost procedure in which it spent most. */
export function processName({ wdesc, root }: ProfiledProcess, symbols: Symbols): string {
  if (wdesc === undefined) return "other processes";
  const tops = [...root.callees.values()].sort((a, b) => cyclesUnder(b) - cyclesUnder(a));
  const name = tops.length > 0 ? ` in ${procedureName(tops[0].entry, symbols)}` : "";
  return `process ${hex(wdesc)}${name}${(wdesc & 1) === HIGH ? " (high priority)" : ""}`;
}
