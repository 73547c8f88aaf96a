/** Loads, stores, addresses and `move`. */

import { CODE } from "../../chip/code-map.js";
import { RAM_BASE } from "../../chip/memory.js";
import { cyclesPerWord } from "../../cpu/instructions/moves.js";
import { displace, load, loadWord, locate, offsetOfSpan, store, storeWord } from "../access.js";
import { copyCycles } from "../copy-cycles.js";
import {
  constant,
  type Path,
  type StackValue,
  type Translator,
  type Translators,
} from "../path.js";
import {
  seldom,
  when,
  call,
  i32,
  i64,
  int,
  plus,
  type Code,
  type Load,
  type Store,
} from "../wasm/code.js";

/** A move of a known length up to this is unrolled. No memory is smaller than the other limit. */
const MAX_UNROLLED_BYTES = 64;
const MAX_MOVE_BYTES = 16384;

const PIECES = [
  { bytes: 8, read: i64.load, write: i64.store },
  { bytes: 4, read: i32.load, write: i32.store },
  { bytes: 2, read: i32.load16U, write: i32.store16 },
  { bytes: 1, read: i32.load8U, write: i32.store8 },
];

function local(path: Path, operand: number): StackValue {
  return path.workspaceAddress(path.frameOffset + (operand << 2));
}

function loadPart(bytes: number, read: Load): Translator {
  return (path) => (path.a = path.compute(load(path, path.a, bytes, read)));
}

function storePart(path: Path, bytes: number, write: Store): void {
  store(path, locate(path, path.a, bytes, true), bytes, write, path.b.code);
  path.a = path.c;
}

export function subscripted(path: Path, shift: number): StackValue {
  const { a: base, b: index } = path;
  if (index.constant !== undefined) return displace(path, base, index.constant << shift);
  return path.compute(i32.add(base.code, shift ? i32.shl(index.code, int(shift)) : index.code));
}

function subscript(shift: number): Translator {
  return (path) => path.combine(subscripted(path, shift));
}

/** A P-process must be able to write where its workspace moves to. */
export function checkWorkspace(path: Path, address: StackValue): void {
  const { isProtected } = path.builder;
  if (isProtected && locate(path, address, 4, false).frameOffset === undefined) {
    offsetOfSpan(path, address, int(4), true);
  }
}

function moveKnown(path: Path, length: number): void {
  const { target } = path.builder;
  const from = offsetOfSpan(path, path.c, int(length), false);
  const to = offsetOfSpan(path, path.b, int(length), true);
  const words = i32.shrU(plus(i32.and(to, int(3)), length + 3), int(2));
  path.guard(i32.gtU(i32.add(target.proximity(to), words), int(CODE)));
  path.guard(i32.ltU(plus(i32.sub(to, from), -1), int(length - 1)));
  if (target.undoLog) {
    const save = call(path.builder.routine("saveLines"), to, int(length));
    path.emit(when(seldom(target.isEitherUnsaved(to, plus(to, length - 1))), save));
  }
  const cycles = cyclesPerWord(target.model) * Math.ceil(length / 4);
  if (path.isPipelined) path.charge(cycles);
  else {
    const most = cycles + cyclesPerWord(target.model);
    path.chargeVariable(copyCycles(target.model, to, from, int(length)), most);
  }
  let done = 0;
  for (const { bytes, read, write } of PIECES) {
    for (; length - done >= bytes; done += bytes) {
      store(path, { offset: RAM_BASE + done, base: to }, bytes, write, read(RAM_BASE + done, from));
    }
  }
}

function moveAny(path: Path, length: Code): void {
  path.guard(i32.gtU(length, int(MAX_MOVE_BYTES)));
  const from = offsetOfSpan(path, path.c, length, false);
  const to = offsetOfSpan(path, path.b, length, true);
  path.chargeUnbounded(copyCycles(path.builder.target.model, to, from, length));
  path.settle();
  path.guard(call(path.builder.routine("move"), to, from, length));
  path.noteStoresAnywhere();
}

export const MEMORY = {
  ldl: (path, operand) => path.push(loadWord(path, local(path, operand))),
  stl: (path, operand) => storeWord(path, local(path, operand), path.pop()),
  ldlp: (path, operand) => path.push(local(path, operand)),
  ldnl: (path, operand) => (path.a = loadWord(path, displace(path, path.a, operand << 2))),
  stnl(path, operand) {
    storeWord(path, displace(path, path.a, operand << 2), path.b);
    path.a = path.c;
  },
  ldnlp: (path, operand) => (path.a = displace(path, path.a, operand << 2)),
  ldpi: (path) => (path.a = displace(path, path.a, path.next)),
  ajw(path, operand) {
    checkWorkspace(path, local(path, operand));
    path.frameOffset = (path.frameOffset + (operand << 2)) | 0;
  },

  lb: loadPart(1, i32.load8U),
  lbx: loadPart(1, i32.load8),
  ls: loadPart(2, i32.load16U),
  lsx: loadPart(2, i32.load16),
  sb(path) {
    storePart(path, 1, i32.store8);
    path.c = constant(0);
  },
  ss: (path) => storePart(path, 2, i32.store16),

  bsub: subscript(0),
  ssub: subscript(1),
  wsub: subscript(2),
  wsubdb: subscript(3),
  bcnt: (path) => (path.a = path.compute(i32.shl(path.a.code, int(2)))),
  wcnt(path) {
    path.push(path.compute(i32.shr(path.a.code, int(2))));
    path.b = path.compute(i32.and(path.b.code, int(3)));
  },

  move(path) {
    const length = path.a.constant ?? 0;
    if (length > 0 && length <= MAX_UNROLLED_BYTES) moveKnown(path, length);
    else moveAny(path, path.a.code);
  },
} satisfies Translators;
