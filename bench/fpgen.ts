/**
 * Runs IBM's FPgen test vectors (github.com/sergev/ieee754-test-suite) through the T9000's
 * instruction handlers: every binary case for an operation that the chip has.
 */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Memory, MIN_MEMORY_BYTES } from "../src/chip/memory.js";
import { Reg } from "../src/chip/registers.js";
import { Status, trapEnable } from "../src/chip/status.js";
import { Cpu } from "../src/cpu/cpu.js";
import { ErrorType } from "../src/cpu/errors.js";
import { FLOATING_POINT } from "../src/cpu/instructions/floating-point.js";
import { MODELS } from "../src/cpu/models.js";
import {
  DOUBLE,
  type Format,
  isNan,
  type Real,
  Rounding,
  signed,
  SINGLE,
} from "../src/fpu/format.js";
import { isSignalling } from "../src/fpu/nans.js";
import { duplicate, readReal, saveFpState, writeReal } from "../src/fpu/stack.js";

type Instruction = keyof typeof FLOATING_POINT;

const INSTRUCTIONS: Readonly<Record<string, Instruction | undefined>> = {
  "b32+": "fpadd",
  "b32-": "fpsub",
  "b32*": "fpmul",
  "b32/": "fpdiv",
  b32V: "fpsqrt",
  b32A: "fpabs",
  b32b64cff: "fpr32tor64",
  "b32?N": "fpnan",
  "b32?f": "fpnotfinite",
};

const MODES: Readonly<Record<string, Rounding>> = {
  "=0": Rounding.Nearest,
  "0": Rounding.Zero,
  ">": Rounding.Plus,
  "<": Rounding.Minus,
};

/** FPgen's letters, with inexact last as the chip reports it. */
const EXCEPTIONS = [
  { letter: "i", flag: Status.FPInvalidOp, type: ErrorType.FPInvalidOp },
  { letter: "z", flag: Status.FPDivideByZero, type: ErrorType.FPDivideByZero },
  { letter: "o", flag: Status.FPOverflow, type: ErrorType.FPOverflow },
  { letter: "u", flag: Status.FPUnderflow, type: ErrorType.FPUnderflow },
  { letter: "x", flag: Status.FPInexact, type: ErrorType.FPInexact },
];

/** Where a case counts as passed although the chip does not do all that FPgen shows. */
export const TRAP_DIFFERENCES = [
  "A trap delivers no result, scaled or rounded: the handler finds the operands instead.",
  "A trap sets no flag, and names one exception only.",
  "With the invalid trap enabled, a quiet NaN operand gives a quiet NaN; FPgen shows no result.",
];

export interface Tally {
  passed: number;
  /** Cases that expect no invalid exception from a signalling NaN, against IEEE 754 §7.1. */
  disputed: number;
  /** Each failing case, with what the chip did. */
  readonly failures: string[];
}

export interface FpgenResult {
  readonly instruction: Instruction;
  readonly untrapped: Tally;
  /** The cases with any trap enabled, whether or not it is taken. */
  readonly trapped: Tally;
}

interface Case {
  readonly instruction: Instruction;
  readonly rounding: Rounding;
  readonly enabled: string;
  readonly operands: readonly string[];
  readonly result: string;
  readonly flags: string;
}

function parseCase(line: string): Case | undefined {
  const [name, mode, ...fields] = line.trim().split(/\s+/);
  const instruction = INSTRUCTIONS[name];
  if (instruction === undefined) return undefined;
  const enabled = /^[izoux]+$/.test(fields[0]) ? fields[0] : "";
  const arrow = fields.indexOf("->");
  const operands = fields.slice(enabled === "" ? 0 : 1, arrow);
  const [result, flags = ""] = fields.slice(arrow + 1);
  return { instruction, rounding: MODES[mode], enabled, operands, result, flags };
}

/** `+1.7FFFFFP127` is a sign, the leading bit, the fraction field and the exponent. */
function parseReal(text: string, format: Format): Real {
  if (text === "Q") return { format, bits: format.infinity | format.quietBit };
  if (text === "S") return { format, bits: format.infinity | 1n };
  const negative = text.startsWith("-");
  if (text.endsWith("Inf")) return signed(format, negative, format.infinity);
  if (text.endsWith("Zero")) return signed(format, negative, 0n);
  const [leading, fraction, exponent] = text.slice(1).split(/[.P]/);
  const field = leading === "0" ? 0 : Number(exponent) - format.minExponent + 1;
  return signed(format, negative, BigInt(field) * format.hiddenBit + BigInt(`0x${fraction}`));
}

function flagsOf(letters: string): number {
  return EXCEPTIONS.reduce(
    (all, { letter, flag }) => all | (letters.includes(letter) ? flag : 0),
    0,
  );
}

function loneProcessor(): Cpu {
  const { t9000 } = MODELS;
  return new Cpu(t9000, new Memory(MIN_MEMORY_BYTES), t9000.defaultClockMHz, {
    beforeLinkAccess() {},
    channelAt() {
      throw new Error("A floating-point instruction used a link.");
    },
  });
}

function trapTaken(cpu: Cpu): ErrorType {
  return cpu.trap?.type ?? ErrorType.None;
}

function hasResult(cpu: Cpu, { instruction, result }: Case): boolean {
  if (instruction === "fpnan") return cpu.areg === Number(result);
  if (instruction === "fpnotfinite") return cpu.areg === 1 - Number(result);
  const actual = readReal(cpu.reg, Reg.FA);
  if (actual.format !== (instruction === "fpr32tor64" ? DOUBLE : SINGLE)) return false;
  if (result === "S") return isSignalling(actual);
  if (result === "Q" || result === "#") return isNan(actual) && !isSignalling(actual);
  return actual.bits === parseReal(result, actual.format).bits;
}

function passes(cpu: Cpu, test: Case): boolean {
  const { reg } = cpu;
  for (const operand of test.operands) {
    duplicate(reg);
    writeReal(reg, Reg.FA, parseReal(operand, SINGLE));
  }
  reg[Reg.Rounding] = test.rounding;
  reg[Reg.Status] = trapEnable(flagsOf(test.enabled));
  cpu.trap = undefined;
  const before = saveFpState(reg).join();

  FLOATING_POINT[test.instruction](cpu, 0);

  const flags = reg[Reg.Status] & flagsOf("izoux");
  const trap = EXCEPTIONS.find(({ flag }) => flag & flagsOf(test.enabled) & flagsOf(test.flags));
  if (trapTaken(cpu) !== (trap?.type ?? ErrorType.None)) return false;
  if (trap !== undefined) return flags === 0 && saveFpState(reg).join() === before;
  return flags === flagsOf(test.flags) && hasResult(cpu, test);
}

function describeState(cpu: Cpu): string {
  const result = readReal(cpu.reg, Reg.FA).bits.toString(16);
  return `FA ${result}, status ${cpu.reg[Reg.Status].toString(16)}, trap ${ErrorType[trapTaken(cpu)]}`;
}

function emptyTally(): Tally {
  return { passed: 0, disputed: 0, failures: [] };
}

/** Runs the `.fptest` files in a directory, and gives one result for each instruction. */
export function runFpgen(directory: string): FpgenResult[] {
  const cpu = loneProcessor();
  const results = new Map<Instruction, FpgenResult>();
  for (const file of readdirSync(directory).filter((name) => name.endsWith(".fptest"))) {
    for (const line of readFileSync(join(directory, file), "latin1").split("\n")) {
      const test = parseCase(line);
      if (test === undefined) continue;
      const { instruction } = test;
      const result = results.get(instruction) ?? {
        instruction,
        untrapped: emptyTally(),
        trapped: emptyTally(),
      };
      results.set(instruction, result);
      const tally = test.enabled === "" ? result.untrapped : result.trapped;

      // A disputed case must still do what the standard says.
      const disputed = test.operands.join() === "Q,S" && test.flags === "";
      if (!passes(cpu, disputed ? { ...test, flags: "i" } : test)) {
        tally.failures.push(`${file}: ${line.trim()}: ${describeState(cpu)}`);
      } else if (disputed) tally.disputed++;
      else tally.passed++;
    }
  }
  return [...results.values()];
}
