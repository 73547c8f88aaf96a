/**
 * What a stopped process could go on to do with channels and semaphores. Its code is followed both
 * ways at each branch, and through calls and returns, with memory as it is now. Each instruction is
 * met once in each frame, so a channel chosen by a loop's later turns is missed.
 */

import type { Width } from "../../chip/memory.js";
import type { Groupable } from "../../cpu/grouper/grouper.js";
import type { Mnemonic } from "../../cpu/table.js";
import { EFFECTS, resultOf, type AddressSpace, type Effect } from "../../machine/inspect.js";
import { CALL_BYTES, successors, type StackFrame } from "./backtrace.js";

const MAX_STEPS = 3000;

export type ChannelUse = "input" | "output" | "signal";

export interface FutureUse {
  readonly use: ChannelUse;
  /** The channel or semaphore. */
  readonly object: number;
  readonly instruction: number;
}

/** What is done, and the stack register that names the object. */
const USES: Partial<Record<Mnemonic, readonly [ChannelUse, number]>> = {
  in: ["input", 1],
  vin: ["input", 1],
  enbc: ["input", 1],
  out: ["output", 1],
  vout: ["output", 1],
  outbyte: ["output", 1],
  outword: ["output", 1],
  signal: ["signal", 0],
};

const STACK_EFFECTS: Partial<Record<Mnemonic, Effect>> = {
  ...EFFECTS,
  rem: [2, (_, a, b) => b % a],
  and: [2, (_, a, b) => b & a],
  shl: [2, (_, a, b) => b * 2 ** a],
};

/** A word that the path has stored. The latest comes first. */
interface Stored {
  readonly address: number;
  readonly value: number;
  readonly earlier?: Stored;
}

/** NaN is a value that is not known. */
interface TracedPath extends StackFrame {
  readonly stack: readonly number[];
  readonly stored?: Stored;
}

const UNKNOWN = [NaN, NaN, NaN];

/** Nearest first. */
export function futureUsesOf(space: AddressSpace, start: StackFrame): FutureUse[] {
  const futureUses: FutureUse[] = [];
  const paths: TracedPath[] = [{ iptr: start.iptr, wptr: start.wptr, stack: UNKNOWN }];
  const seen = new Set<string>();
  for (const path of paths) {
    const key = `${path.iptr} ${path.wptr}`;
    const instruction = !seen.has(key) && seen.size < MAX_STEPS && space.instructionAt(path.iptr);
    if (!instruction || !instruction.operation) continue;
    seen.add(key);
    const [use, register = 0] = USES[instruction.operation.mnemonic] ?? [];
    const object = path.stack[register];
    if (use && !Number.isNaN(object)) futureUses.push({ use, object, instruction: path.iptr });
    paths.push(...follow(space, path, instruction));
  }
  return futureUses;
}

function follow(space: AddressSpace, path: TracedPath, instruction: Groupable): TracedPath[] {
  const { operation, operand, next } = instruction;
  const { wptr, stack } = path;
  const [a, b, c] = stack;
  const local = wptr + 4 * operand;
  const read = (address: number, width: Width = 4) => {
    if (width !== 4) return NaN;
    let { stored } = path;
    while (stored && stored.address !== address) stored = stored.earlier;
    return stored ? stored.value : space.read(address);
  };
  const go = (change: Partial<TracedPath>) =>
    successors(instruction).map((iptr) => ({ ...path, iptr, ...change }));

  const effect = operation && STACK_EFFECTS[operation.mnemonic];
  if (effect) {
    const result = resultOf(effect, { read, wptr, operand, next }, a, b);
    return go({ stack: [result, ...stack.slice(effect[0]), NaN].slice(0, 3) });
  }
  switch (operation?.mnemonic) {
    case "dup":
      return go({ stack: [a, a, b] });
    case "rev":
      return go({ stack: [b, a, c] });
    case "stl":
      return go({ stack: [b, c, NaN], stored: { address: local, value: a, earlier: path.stored } });
    case "ajw":
      return go({ wptr: local });
    case "call": {
      const frame = wptr - CALL_BYTES;
      const stored = [next, a, b, c].reduce(
        (earlier, value, word) => ({ address: frame + 4 * word, value, earlier }),
        path.stored,
      );
      const callee = { iptr: (next + operand) | 0, wptr: frame, stack: [next, b, c], stored };
      return [callee, ...go({ stack: UNKNOWN })];
    }
    case "gcall":
      return Number.isNaN(a) ? [] : [{ ...path, iptr: a, stack: [next, b, c] }];
    case "ret":
      return [{ ...path, iptr: read(wptr), wptr: wptr + CALL_BYTES }];
    case "endp":
      // The last branch of a PAR to end goes on as its parent.
      return [{ ...path, iptr: read(a), wptr: a, stack: UNKNOWN }];
    default:
      return go({ stack: UNKNOWN });
  }
}
