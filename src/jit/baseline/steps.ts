/** The instructions that the baseline treats specially, because they use a step's operands. */

import { Reg } from "../../chip/registers.js";
import { MOST_NEG } from "../../chip/words.js";
import type { Mnemonic } from "../../cpu/table.js";
import { loadWord, storeWord } from "../access.js";
import { Local } from "../function-builder.js";
import { HEADERS, loadRegister, StepField } from "../layout.js";
import type { Path, StackValue } from "../path.js";
import { narrowChecked } from "../translate/arithmetic.js";
import { splitOff } from "../translate/edges.js";
import { loopEnd, pushFrame, takeJump } from "../translate/jumps.js";
import { get, i32, i64, int, plus, set, type Code } from "../wasm/code.js";

/** The baseline keeps the place of the running step where a unit keeps its label. */
export const STEP = Local.Label;

export const stepField = (field: StepField): Code => i32.load(HEADERS + field, get(STEP));

const OPERAND = stepField(StepField.Operand);
const NEXT = stepField(StepField.Next);
const WORDS = i32.shl(OPERAND, int(2));
const TARGET = i32.add(NEXT, OPERAND);

/** Ends the path by going to the block at an address. */
export type Jump = (path: Path, iptr: Code) => void;

function local(path: Path): StackValue {
  return path.compute(i32.add(plus(get(Local.Frame), MOST_NEG), WORDS));
}

const nonLocal = (path: Path): StackValue => path.compute(i32.add(path.a.code, WORDS));

function moveFrame(path: Path, bytes: Code): void {
  path.emit(set(Local.Frame, i32.add(get(Local.Frame), bytes)));
}

export const WITH_OPERANDS: Partial<Record<Mnemonic, (path: Path) => unknown>> = {
  ldc: (path) => path.push(path.compute(OPERAND)),
  ldl: (path) => path.push(loadWord(path, local(path))),
  stl: (path) => storeWord(path, local(path), path.pop()),
  ldlp: (path) => path.push(local(path)),
  ldnl: (path) => (path.a = loadWord(path, nonLocal(path))),
  stnl(path) {
    storeWord(path, nonLocal(path), path.b);
    path.a = path.c;
  },
  ldnlp: (path) => (path.a = nonLocal(path)),
  adc: (path) =>
    (path.a = narrowChecked(path, i64.add(i64.extend(path.a.code), i64.extend(OPERAND)))),
  eqc: (path) => (path.a = path.compute(i32.eq(path.a.code, OPERAND))),
  ldpi: (path) => (path.a = path.compute(i32.add(path.a.code, NEXT))),
  ajw: (path) => moveFrame(path, WORDS),
};

export const JUMPING: Partial<Record<Mnemonic, (path: Path, jump: Jump) => void>> = {
  j(path, jump) {
    const isBreak = path.builder.target.model.isT9000 ? int(1) : loadRegister(Reg.J0Break);
    path.guard(i32.and(i32.eqz(OPERAND), isBreak));
    jump(path, TARGET);
  },
  cj(path, jump) {
    splitOff(path, path.a.code, (side) => {
      side.pop();
      jump(side, NEXT);
    });
    takeJump(path);
    jump(path, TARGET);
  },
  lend(path, jump) {
    const { isLooping, again, done } = loopEnd(path);
    splitOff(path, isLooping.code, (side) => {
      again(side);
      jump(side, i32.sub(NEXT, side.a.code));
    });
    done(path);
    jump(path, NEXT);
  },
  call(path, jump) {
    pushFrame(path, path.compute(NEXT));
    moveFrame(path, int(-16));
    jump(path, TARGET);
  },
  ret(path, jump) {
    const target = loadWord(path, path.workspaceAddress(0));
    moveFrame(path, int(16));
    jump(path, target.code);
  },
  gcall(path, jump) {
    const target = path.a;
    path.a = path.compute(NEXT);
    jump(path, target.code);
  },
};

/**
 * Choosing the next step costs more than most steps do, so these pairs run as one. They are the
 * commonest in the output of the INMOS compilers.
 */
export const PAIRS: readonly (readonly [Mnemonic, readonly Mnemonic[]])[] = [
  ["ldl", ["ldnl", "ldl", "ldnlp", "ldc", "call", "stnl", "stl", "eqc", "gt", "adc", "cj", "wsub"]],
  ["stl", ["ldl", "ldc", "ldlp", "j"]],
  ["ldc", ["ldl", "stl", "and", "ldpi"]],
  ["ldnl", ["stl", "ldl", "ldnl", "ldc"]],
  ["ldlp", ["fpldnldb", "fpstnldb", "fpldnlsn", "fpstnlsn", "ldl"]],
  ["ldnlp", ["fpldnldb", "fpldnlsn"]],
  ["ajw", ["ret", "ldl"]],
  ["eqc", ["cj"]],
  ["gt", ["cj"]],
];
