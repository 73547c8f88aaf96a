/**
 * Floating-point loads and stores (tables 6.27, 6.33 and 6.35). Memory comes first in each, so
 * that a fault leaves the FPU as it was.
 */
import { Reg } from "../../chip/registers.js";
import { MOST_NEG } from "../../chip/words.js";
import { convertInteger } from "../../fpu/fast.js";
import { Precision } from "../../fpu/format.js";
import { ADD, floorToWord, MULTIPLY, type FpOperation } from "../../fpu/operations.js";
import * as stack from "../../fpu/stack.js";
import type { Cpu, Family, Handler } from "../cpu.js";
import { operate } from "./floating-point-arithmetic.js";
import { admit, indivisible, resetRounding } from "./floating-point-exceptions.js";
import {
  FP_TIMING,
  LARGEST_EXACT_SINGLE,
  ROUNDING_CYCLES,
  type FpTiming,
} from "./floating-point-timing.js";

const { Single, Double } = Precision;

/** A guess: on a T9000 the load of a load-and-operate instruction uses up the rounding mode. */
const LOAD_STEP_RESETS_ROUNDING = true;

function pushFrom(cpu: Cpu, precision: Precision, address: number): void {
  const low = cpu.loadWord(address);
  const high = precision === Double ? cpu.loadWord((address + 4) | 0) : 0;
  stack.pushWords(cpu.reg, precision, low, high);
}

function load(cpu: Cpu, precision: Precision): void {
  pushFrom(cpu, precision, cpu.pop());
  resetRounding(cpu);
}

function loadIndexed(cpu: Cpu, precision: Precision): void {
  const base = cpu.pop();
  const index = cpu.pop();
  pushFrom(cpu, precision, (base + (index << (precision === Double ? 3 : 2))) | 0);
  resetRounding(cpu);
}

function loadZero(cpu: Cpu, precision: Precision): void {
  stack.pushWords(cpu.reg, precision, 0, 0);
  resetRounding(cpu);
}

function loadAndOperate(precision: Precision, operation: FpOperation, timing: FpTiming): Handler {
  return indivisible((cpu) => {
    pushFrom(cpu, precision, cpu.pop());
    if (cpu.model.isT9000 && LOAD_STEP_RESETS_ROUNDING) resetRounding(cpu);
    operate(cpu, operation, timing);
  });
}

function pushInteger(cpu: Cpu, precision: Precision, integer: number): void {
  if (precision === Single && Math.abs(integer) > LARGEST_EXACT_SINGLE)
    cpu.delay(0, ROUNDING_CYCLES);
  if (!admit(cpu, convertInteger(cpu.reg, precision, integer))) return;
  stack.duplicate(cpu.reg);
  stack.commit(cpu.reg, Reg.FA);
}

function finishStore(cpu: Cpu): void {
  stack.drop(cpu.reg);
  resetRounding(cpu);
}

function storeOneWord(cpu: Cpu, word: number): void {
  cpu.storeWord(cpu.pop(), word);
  finishStore(cpu);
}

function loadWords(cpu: Cpu, address: number, length: number): number[] {
  return Array.from({ length }, (_, index) => cpu.loadWord((address + 4 * index) | 0));
}

function storeWords(cpu: Cpu, address: number, words: readonly number[]): void {
  cpu.checkWritable(address, 4 * words.length);
  words.forEach((word, index) => cpu.storeWord((address + 4 * index) | 0, word));
}

/**
 * A guess, after t4: `fpsttest` and `fpldtest` move FA as two words and a status
 * word. A single has its fraction where a double's would be. Other status bits are left zero.
 */
const TEST_LAYOUT = { words: 3, singleBit: 1 << 19, roundingShift: 7, singleShift: 3 };

function fpsttest(cpu: Cpu): void {
  const { reg } = cpu;
  const { singleBit, roundingShift, singleShift } = TEST_LAYOUT;
  let [low, high] = [reg[Reg.FA], reg[Reg.FA + 1]];
  let status = reg[Reg.Rounding] << roundingShift;
  if (reg[Reg.FAType] === Single) {
    high = (low & MOST_NEG) | ((low & ~MOST_NEG) >>> singleShift);
    low <<= 32 - singleShift;
    status |= singleBit;
  }
  storeWords(cpu, cpu.pop(), [low, high, status | (high & MOST_NEG)]);
  finishStore(cpu);
}

function fpldtest(cpu: Cpu): void {
  const { words, singleBit, singleShift } = TEST_LAYOUT;
  const [low, high, status] = loadWords(cpu, cpu.pop(), words);
  if (status & singleBit) {
    const single = (high & MOST_NEG) | (high << singleShift) | (low >>> (32 - singleShift));
    stack.pushWords(cpu.reg, Single, single, 0);
  } else {
    stack.pushWords(cpu.reg, Double, low, high);
  }
  resetRounding(cpu);
}

export const FP_MEMORY = {
  fpldnlsn: (cpu) => load(cpu, Single),
  fpldnldb: (cpu) => load(cpu, Double),
  fpldnlsni: (cpu) => loadIndexed(cpu, Single),
  fpldnldbi: (cpu) => loadIndexed(cpu, Double),
  fpldzerosn: (cpu) => loadZero(cpu, Single),
  fpldzerodb: (cpu) => loadZero(cpu, Double),
  fpldnladdsn: loadAndOperate(Single, ADD, FP_TIMING.add),
  fpldnladddb: loadAndOperate(Double, ADD, FP_TIMING.add),
  fpldnlmulsn: loadAndOperate(Single, MULTIPLY, FP_TIMING.multiply),
  fpldnlmuldb: loadAndOperate(Double, MULTIPLY, FP_TIMING.loadAndMultiplyDouble),
  fpi32tor32: (cpu) => pushInteger(cpu, Single, cpu.loadWord(cpu.pop())),
  fpi32tor64: (cpu) => pushInteger(cpu, Double, cpu.loadWord(cpu.pop())),
  fpb32tor64: (cpu) => pushInteger(cpu, Double, cpu.loadWord(cpu.pop()) >>> 0),
  fpstnlsn: (cpu) => storeOneWord(cpu, cpu.reg[Reg.FA]),
  fpstnldb(cpu) {
    const address = cpu.pop();
    cpu.checkWritable(address, 8);
    cpu.storeWord(address, cpu.reg[Reg.FA]);
    cpu.storeWord((address + 4) | 0, cpu.reg[Reg.FA + 1]);
    finishStore(cpu);
  },
  fpstnli32: (cpu) => storeOneWord(cpu, floorToWord(cpu.registers)),
  fpstall(cpu) {
    storeWords(cpu, cpu.pop(), stack.saveFpState(cpu.reg));
    resetRounding(cpu);
  },
  /** The restored rounding mode applies to the next floating-point instruction. */
  fpldall(cpu) {
    stack.restoreFpState(cpu.reg, loadWords(cpu, cpu.pop(), stack.FP_STATE_WORDS));
  },
  fpsttest,
  fpldtest,
} satisfies Family;
