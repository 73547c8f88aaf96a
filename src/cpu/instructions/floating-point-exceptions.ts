/**
 * How a floating-point instruction ends: with FP_Error on a T800, and with flags or a trap on a
 * T9000 (§3.5). Instructions compute first, ask here, and commit last.
 */
import { Reg } from "../../chip/registers.js";
import { Status, trapEnable } from "../../chip/status.js";
import { EXCEPTIONS, Flag } from "../../fpu/flags.js";
import { Rounding } from "../../fpu/format.js";
import { Dialect } from "../../fpu/nans.js";
import { compute, type FpOperation } from "../../fpu/operations.js";
import type { Cpu } from "../cpu.js";
import { ErrorType, raise } from "../errors.js";

/** Which of several enabled exceptions is reported. A guess, but for the first and the last. */
const TRAP_PRIORITY = [
  [Status.FPError, ErrorType.FPError],
  [Status.FPInvalidOp, ErrorType.FPInvalidOp],
  [Status.FPDivideByZero, ErrorType.FPDivideByZero],
  [Status.FPOverflow, ErrorType.FPOverflow],
  [Status.FPUnderflow, ErrorType.FPUnderflow],
  [Status.FPInexact, ErrorType.FPInexact],
] as const;

const TRAP_ENABLES = TRAP_PRIORITY.reduce((bits, [flag]) => bits | trapEnable(flag), 0);

/** A rounding mode lasts for one floating-point instruction (§4.1.2). */
export function resetRounding(cpu: Cpu): void {
  cpu.reg[Reg.Rounding] = Rounding.Nearest;
}

/** Stages an operation's result and returns its flags. */
export function evaluate(cpu: Cpu, operation: FpOperation): number {
  return compute(operation, cpu.registers, cpu.model.isT9000 ? Dialect.T9000 : Dialect.T800);
}

/** The trap that these flags would cause on a T9000. */
function trapFor(cpu: Cpu, flags: number): ErrorType {
  const signalled = (flags & EXCEPTIONS) | (flags & Flag.Tiny ? Flag.Underflow : 0);
  const enabled = trapEnable(signalled) & cpu.reg[Reg.Status];
  if (enabled === 0) return ErrorType.None;
  for (const [flag, type] of TRAP_PRIORITY) if (enabled & trapEnable(flag)) return type;
  return ErrorType.None;
}

/**
 * Records the flags, uses up the rounding mode and returns true. Or else raises a trap and returns
 * false, leaving both alone, so that the handler can repeat the operation.
 */
export function admit(cpu: Cpu, flags: number): boolean {
  if (cpu.model.isT9000) {
    const trap = trapFor(cpu, flags);
    if (trap !== ErrorType.None) {
      raise(cpu, trap);
      return false;
    }
    cpu.reg[Reg.Status] |= flags & EXCEPTIONS;
  } else if (flags & Status.FPError) {
    cpu.reg[Reg.FpError] = 1;
  }
  resetRounding(cpu);
  return true;
}

/** For an instruction of two steps: a trap from the second undoes the first as well (§3.5). */
export function indivisible(steps: (cpu: Cpu) => void): (cpu: Cpu) => void {
  return (cpu) => {
    const { reg } = cpu;
    if ((reg[Reg.Status] & TRAP_ENABLES) === 0) return steps(cpu);
    // The stack with its types, the rounding mode and the flags.
    const before = reg.slice(Reg.FA, Reg.Status + 1);
    steps(cpu);
    if (cpu.trap) reg.set(before, Reg.FA);
  };
}

/** Stages an operation's result, and tells whether it may be committed. */
export function attempt(cpu: Cpu, operation: FpOperation): boolean {
  return admit(cpu, evaluate(cpu, operation));
}
