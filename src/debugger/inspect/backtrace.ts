/**
 * A transputer keeps no frame pointer, so a frame's size is read from the code: from the `ajw`s
 * between here and a `ret`, or in a procedure that never returns, between its entry and here.
 */

import { entry } from "../../base/lists.js";
import { followCode } from "../../cpu/flow.js";
import type { Groupable } from "../../cpu/grouper/grouper.js";
import { type AddressSpace } from "../../machine/inspect.js";

const MAX_FRAMES = 200;
/** How many instructions of a procedure are read, and how many words of its workspace. */
const MAX_WALK = 4000;
const MAX_FRAME_WORDS = 1024;
export const CALL_BYTES = 16;

export interface StackFrame {
  readonly iptr: number;
  readonly wptr: number;
}

/** Where a process may go next in the same procedure. A call is taken to return. */
export function successors({ operation, operand, next }: Groupable): number[] {
  switch (operation?.mnemonic) {
    case "j":
      return [(next + operand) | 0];
    case "cj":
      return [next, (next + operand) | 0];
    case undefined:
    case "ret":
    case "endp":
    case "stopp":
    case "gajw":
    case "tret":
      return [];
    default:
      return [next];
  }
}

type Sought = (instruction: Groupable) => boolean;

/**
 * The instructions that can follow in a procedure, nearest first, and how far Wptr has by then
 * moved. It ends with the first that is sought.
 */
export function codeFrom(space: AddressSpace, start: number, isSought?: Sought) {
  const moves = new Map<Groupable, number>();
  let isDone = false;
  const read = (address: number) => (isDone ? undefined : space.instructionAt(address));
  followCode(start, read, (instruction, previous) => {
    const step = previous?.operation?.mnemonic === "ajw" ? 4 * previous.operand : 0;
    moves.set(instruction, previous ? (moves.get(previous) ?? 0) + step : 0);
    isDone = isSought?.(instruction) || moves.size === MAX_WALK;
    return successors(instruction);
  });
  return moves;
}

function adjustmentTo(space: AddressSpace, start: number, isSought: Sought): number {
  return [...codeFrom(space, start, isSought)].find(([at]) => isSought(at))?.[1] ?? NaN;
}

function callerOf(space: AddressSpace, { iptr, wptr }: StackFrame): StackFrame | undefined {
  const callAt = (slot: number) => space.instructionBefore(space.read(slot));
  const frameAt = (slot: number) => ({ iptr: space.read(slot), wptr: (slot + CALL_BYTES) | 0 });
  const returnSlot = wptr + adjustmentTo(space, iptr, (at) => at.operation?.mnemonic === "ret");
  if (!Number.isNaN(returnSlot)) {
    return /^g?call$/.test(callAt(returnSlot)?.mnemonic ?? "") ? frameAt(returnSlot) : undefined;
  }
  const depths = new Map<number, number>();
  for (let slot = wptr; slot < wptr + 4 * MAX_FRAME_WORDS; slot += 4) {
    const call = callAt(slot);
    if (call?.mnemonic !== "call") continue;
    const start = (space.read(slot) + call.operand) | 0;
    const depth = () => adjustmentTo(space, start, (at) => at.address === iptr);
    if (entry(depths, start, depth) === wptr - slot) return frameAt(slot);
  }
  return undefined;
}

/** The call that left a return address. */
export function callBefore(space: AddressSpace, iptr: number): number {
  return space.instructionBefore(iptr)?.address ?? iptr;
}

/** Innermost first. */
export function backtrace(space: AddressSpace, from: StackFrame, most = MAX_FRAMES): StackFrame[] {
  const frames = [from];
  while (frames.length < most) {
    const caller = callerOf(space, frames[frames.length - 1]);
    if (!caller) break;
    frames.push(caller);
  }
  return frames;
}

/**
 * A process has no name, and its Wptr changes at every call. So it is known again by its outermost
 * frame: the code must lead from one stop to the other, and move Wptr by just so much.
 */
export function isSameProcess(
  space: AddressSpace,
  outermost: StackFrame,
  now: StackFrame,
): boolean {
  const leads = (from: StackFrame, to: StackFrame) =>
    adjustmentTo(space, from.iptr, (at) => at.address === to.iptr) === to.wptr - from.wptr;
  const root = outermostFrame(space, now);
  return root.wptr === outermost.wptr || leads(outermost, root) || leads(root, outermost);
}

export function outermostFrame(space: AddressSpace, innermost: StackFrame): StackFrame {
  const { iptr, wptr } = backtrace(space, innermost).at(-1) ?? innermost;
  return { iptr, wptr };
}
