/** Jumps, calls and returns. */

import { Reg } from "../../chip/registers.js";
import {
  CJ_TAKEN_CYCLES,
  CJ_TAKEN_PENALTY,
  LEND_END_PENALTY,
  LEND_LOOP_CYCLES,
} from "../../cpu/instructions/jumps.js";
import { loadPlace, loadWord, locate, storePlace, within } from "../access.js";
import { loadRegister } from "../layout.js";
import { constant, type Path, type StackValue } from "../path.js";
import { profileOf } from "../profile.js";
import { isComputedJump, loopStart } from "../region.js";
import { ExitKind } from "../unit.js";
import { i32, int, plus } from "../wasm/code.js";
import { branch, count, splitOff, type Edges, type JumpTranslators } from "./edges.js";
import { checkWorkspace } from "./memory.js";

/** What `cj` does when it jumps. */
export function takeJump(path: Path): void {
  path.a = constant(0);
  path.delay(CJ_TAKEN_CYCLES, CJ_TAKEN_PENALTY);
}

function cj(path: Path, edges: Edges, operand: number): void {
  const onward = { address: path.next, take: (side: Path) => side.pop() };
  branch(path, edges, path.a, onward, { address: (path.next + operand) | 0, take: takeJump });
}

/** The test of `lend`, and what it does on each side. */
export function loopEnd(path: Path) {
  const index = locate(path, path.b, 8, true);
  const remaining = loadPlace(path, within(index, 4));
  const countDown = (side: Path): void =>
    storePlace(side, within(index, 4), side.compute(plus(remaining.code, -1)));
  return {
    isLooping: path.compute(i32.gt(remaining.code, int(1))),
    again(side: Path): void {
      countDown(side);
      side.c = side.compute(plus(loadPlace(side, index).code, 1));
      storePlace(side, index, side.c);
      side.delay(LEND_LOOP_CYCLES);
    },
    done(side: Path): void {
      countDown(side);
      side.c = constant(0);
      side.delay(0, LEND_END_PENALTY);
    },
  };
}

function lend(path: Path, edges: Edges): void {
  const start = loopStart(path.block);
  if (start === undefined || path.a.constant === undefined) return edges.leave(path);
  const { isLooping, again, done } = loopEnd(path);
  const onward = { address: path.next, take: done };
  branch(path, edges, isLooping, { address: start, take: again }, onward);
}

/** All of `call` but moving Wptr and Iptr. */
export function pushFrame(path: Path, returnAddress: StackValue): void {
  const frame = locate(path, path.workspaceAddress(path.frameOffset - 16), 16, true);
  [returnAddress, path.a, path.b, path.c].forEach((value, word) =>
    storePlace(path, within(frame, 4 * word), value),
  );
  path.combine(returnAddress);
}

function callProcedure(path: Path, edges: Edges, operand: number): void {
  const returnAddress = constant(path.next);
  const callee = (path.next + operand) | 0;
  pushFrame(path, returnAddress);
  path.frameOffset -= 16;
  count(path);
  if (callee === path.next) edges.dispatch(path, returnAddress);
  else edges.go(path, callee);
}

function ret(path: Path, edges: Edges): void {
  const target = loadWord(path, path.workspaceAddress(path.frameOffset));
  const expected = edges.node.context.caller?.returnAddress;
  const isTroubled = profileOf(path.block).troubled?.has(path.index);
  const isChecked = expected !== undefined && !isTroubled;
  if (isChecked && target.constant !== expected) path.guard(i32.ne(target.code, int(expected)));
  path.frameOffset += 16;
  count(path);
  if (isChecked) edges.go(path, expected);
  else edges.dispatch(path, target);
}

/** A binary search of the addresses that have been seen. */
function jumpAmong(path: Path, edges: Edges, target: StackValue, addresses: number[]): void {
  if (addresses.length === 1) {
    path.guard(i32.ne(target.code, int(addresses[0])), ExitKind.Cold);
    count(path);
    return edges.go(path, addresses[0]);
  }
  const middle = addresses.length >> 1;
  splitOff(path, i32.lt(target.code, int(addresses[middle])), (side) =>
    jumpAmong(side, edges, target, addresses.slice(0, middle)),
  );
  jumpAmong(path, edges, target, addresses.slice(middle));
}

function jumpTo(path: Path, edges: Edges, target: StackValue): void {
  const seen = isComputedJump(path.block) ? profileOf(path.block).targets : undefined;
  if (seen?.size) {
    const addresses = [...seen].sort((x, y) => x - y);
    return jumpAmong(path, edges, target, addresses);
  }
  count(path);
  edges.dispatch(path, target);
}

export const JUMPS = {
  j(path, edges, operand) {
    // On a classic chip `j 0` is common padding, and only seldom a breakpoint.
    if (operand === 0 && path.isT9000) return edges.leave(path);
    if (operand === 0) path.guard(loadRegister(Reg.J0Break));
    count(path);
    edges.go(path, (path.next + operand) | 0);
  },
  cj,
  lend,
  call: callProcedure,
  ret,
  gcall(path, edges) {
    const target = path.a;
    path.a = constant(path.next);
    jumpTo(path, edges, target);
  },
  altend(path, edges) {
    const offset = loadWord(path, path.workspaceAddress(path.frameOffset));
    jumpTo(path, edges, path.compute(plus(offset.code, path.next)));
  },
  gajw(path, edges) {
    const wptr = path.a;
    path.guard(i32.and(wptr.code, int(3)));
    checkWorkspace(path, wptr);
    path.a = path.workspaceAddress(path.frameOffset);
    count(path);
    edges.dispatch(path, constant(path.next), wptr);
  },
} satisfies JumpTranslators;
