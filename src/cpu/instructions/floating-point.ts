/** Every floating-point instruction of the T800, T805 and T9000. */
import { Reg } from "../../chip/registers.js";
import { Rounding } from "../../fpu/format.js";
import { duplicate, reverse } from "../../fpu/stack.js";
import type { Cpu, Family, Handler } from "../cpu.js";
import { illegalInstruction, setError } from "../errors.js";
import { usageByName } from "../grouper/usage.js";
import { FP_ENTRIES_BY_CODE, type Mnemonic } from "../table.js";
import { FP_ARITHMETIC } from "./floating-point-arithmetic.js";
import { resetRounding } from "./floating-point-exceptions.js";
import { FP_MEMORY } from "./floating-point-memory.js";

function setRounding(rounding: Rounding): Handler {
  return (cpu) => {
    cpu.reg[Reg.Rounding] = rounding;
  };
}

function setFpError(cpu: Cpu, value: 0 | 1): void {
  cpu.reg[Reg.FpError] = value;
  resetRounding(cpu);
}

/** The operations that a T800 reaches through `fpentry`. */
const SELECTED: Record<Extract<Mnemonic, `fpu${string}`>, Handler> = {
  fpurn: setRounding(Rounding.Nearest),
  fpurz: setRounding(Rounding.Zero),
  fpurp: setRounding(Rounding.Plus),
  fpurm: setRounding(Rounding.Minus),
  fpuseterr: (cpu) => setFpError(cpu, 1),
  fpuclrerr: (cpu) => setFpError(cpu, 0),
  // The three steps make one root, and the rounding mode applies to the last.
  fpusqrtfirst: resetRounding,
  fpusqrtstep: resetRounding,
  fpusqrtlast: FP_ARITHMETIC.fpsqrt,
  fpuabs: FP_ARITHMETIC.fpabs,
  fpumulby2: FP_ARITHMETIC.fpmulby2,
  fpudivby2: FP_ARITHMETIC.fpdivby2,
  fpuexpinc32: FP_ARITHMETIC.fpexpinc32,
  fpuexpdec32: FP_ARITHMETIC.fpexpdec32,
  fpur32tor64: FP_ARITHMETIC.fpr32tor64,
  fpur64tor32: FP_ARITHMETIC.fpr64tor32,
  fpunoround: FP_ARITHMETIC.fpunoround,
  fpuchki32: FP_ARITHMETIC.fpchki32,
  fpuchki64: FP_ARITHMETIC.fpchki64,
};

/** What a selected operation takes in the pipeline, beyond the cycle of `fpentry`. */
export function entryCycles(mnemonic: Mnemonic): number {
  return usageByName(mnemonic).cycles - 1;
}

const ENTRIES = new Map(
  Array.from(FP_ENTRIES_BY_CODE, ([selector, { mnemonic, cycles }]) => {
    const execute = SELECTED[mnemonic as keyof typeof SELECTED];
    return [selector, { execute, cycles, pipelined: entryCycles(mnemonic) }];
  }),
);

function fpentry(cpu: Cpu): void {
  const entry = ENTRIES.get(cpu.areg);
  if (entry === undefined) return illegalInstruction(cpu);
  cpu.pop();
  cpu.delay(entry.cycles, entry.pipelined);
  entry.execute(cpu, 0);
}

/** A guess: we lack the data sheet for `fpentry2` and `fpentry3`. */
const OTHER_ENTRY = fpentry;

export const FLOATING_POINT = {
  ...FP_ARITHMETIC,
  ...FP_MEMORY,
  ...SELECTED,
  fprn: SELECTED.fpurn,
  fprz: SELECTED.fpurz,
  fprp: SELECTED.fpurp,
  fprm: SELECTED.fpurm,
  fpdup(cpu) {
    duplicate(cpu.reg);
    resetRounding(cpu);
  },
  fprev(cpu) {
    reverse(cpu.reg);
    resetRounding(cpu);
  },
  /** Pushes true if FP_Error is clear, as it always is on a T425, and clears it. */
  fptesterr(cpu) {
    cpu.push(cpu.reg[Reg.FpError] === 0 ? 1 : 0);
    setFpError(cpu, 0);
  },
  /** The only way from FP_Error to Error. */
  fpchkerr(cpu) {
    resetRounding(cpu);
    if (cpu.reg[Reg.FpError] !== 0) setError(cpu);
  },
  fpentry,
  fpentry2: OTHER_ENTRY,
  fpentry3: OTHER_ENTRY,
} satisfies Family;
