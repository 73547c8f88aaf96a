/** How an instruction reports trouble. `traps.ts` acts on it when the instruction has ended. */

import { Reg } from "../chip/registers.js";
import { ClassicStatus, Status, trapEnable } from "../chip/status.js";
import { HIGH } from "../chip/words.js";
import type { Cpu } from "./cpu.js";

/** What a trap handler finds in Breg. The numbers 2, 3 and 6 are guesses. */
export enum ErrorType {
  None,
  PrivInstruction,
  IllegalInstruction,
  Unalign,
  AccessViolation,
  IntegerError,
  IntegerOverflow,
  FPError,
  FPInvalidOp,
  FPDivideByZero,
  FPOverflow,
  FPUnderflow,
  FPInexact,
}

/** What a trap handler finds in Areg, plus 1 if a watchpoint was hit too. Step is a guess. */
export enum TrapReason {
  Error = 0,
  Breakpoint = 2,
  Step = 4,
  Timeslice = 6,
  Syscall = 8,
  StepAndTimeslice = 10,
  CauseError = 12,
  Watchpoint = 15,
}

export interface Trap {
  readonly reason: TrapReason;
  readonly type: ErrorType;
  /** Whether the instruction's result stands. If not, the integer stack is put back. */
  readonly completed: boolean;
  /** The address that a bad access used. */
  readonly address?: number;
}

/** Why the processor no longer runs. */
export type HaltCause =
  /** A T9000 with the null trap handler, or an instruction that a classic chip lacks. */
  | { readonly kind: "trap"; readonly trap: Trap }
  /** A classic chip's Error flag, under HaltOnError. */
  | { readonly kind: "error flag" }
  | {
      readonly kind: "memory";
      readonly address: number;
      readonly access: "read" | "write";
      /** The link channel that made the access, if the processor did not. */
      readonly channel?: number;
    }
  /** A list of processes that has no end, on which a real chip would spin for ever. */
  | { readonly kind: "endless queue" }
  /** An error of a link or of the VCP (table 8.8), as a sentence. */
  | { readonly kind: "subsystem"; readonly what: string }
  /** The Stop command, or the `start` instruction. */
  | { readonly kind: "stopped" | "reset" };

export interface Halt {
  readonly cause: HaltCause;
  readonly wdesc: number;
  /** The address of the instruction at fault. */
  readonly eptr: number;
}

/** Thrown to abandon an instruction. It is no `Error`, because a stack trace is slow to take. */
export const ABORT = Symbol("abandoned instruction");

export function requestTrap(cpu: Cpu, trap: Trap): void {
  cpu.trap ??= trap;
  cpu.requestExit();
}

/** Asks for a trap that lets the instruction's result stand. */
export function trapAfter(cpu: Cpu, reason: TrapReason, type = ErrorType.None): void {
  requestTrap(cpu, { reason, type, completed: true });
}

/** The trap, if any, that ends an instruction of a process which is stepped or watched. */
export function debugTrap(cpu: Cpu, trap: Trap | undefined): Trap | undefined {
  const status = cpu.reg[Reg.Status];
  if (trap) {
    const both = trap.reason === TrapReason.Timeslice && status & Status.Step;
    return both ? { ...trap, reason: TrapReason.StepAndTimeslice } : trap;
  }
  if ((status & (Status.Step | Status.WatchpointPending)) === 0) return undefined;
  const reason = status & Status.Step ? TrapReason.Step : TrapReason.Watchpoint;
  return { reason, type: ErrorType.None, completed: true };
}

export function raise(cpu: Cpu, type: ErrorType): void {
  requestTrap(cpu, { reason: TrapReason.Error, type, completed: false });
}

/** Raises an error and abandons the instruction. */
export function fault(cpu: Cpu, type: ErrorType, address?: number): never {
  requestTrap(cpu, { reason: TrapReason.Error, type, completed: false, address });
  throw ABORT;
}

export function illegalInstruction(cpu: Cpu): void {
  raise(cpu, ErrorType.IllegalInstruction);
}

export function halt(cpu: Cpu, cause: HaltCause): void {
  cpu.halt ??= { cause, wdesc: cpu.wdesc, eptr: cpu.iptr };
  cpu.requestExit();
}

export function haltAtOnce(cpu: Cpu, cause: HaltCause): never {
  halt(cpu, cause);
  throw ABORT;
}

/**
 * Sets a classic chip's Error flag. HaltOnError acts only when the flag was clear, and on a T414
 * only at low priority (INMOS, as reported in comp.sys.transputer on 27 September 1988).
 */
export function setError(cpu: Cpu): void {
  const status = cpu.reg[Reg.Status];
  cpu.reg[Reg.Status] = status | ClassicStatus.Error;
  if (cpu.priority === HIGH && cpu.model.name === "t414") return;
  if (status === ClassicStatus.HaltOnError) halt(cpu, { kind: "error flag" });
}

/** Arithmetic overflow or division by zero. */
export function overflow(cpu: Cpu): void {
  if (!cpu.model.isT9000) setError(cpu);
  else if (cpu.reg[Reg.Status] & trapEnable(Status.IntegerOverflow)) {
    trapAfter(cpu, TrapReason.Error, ErrorType.IntegerOverflow);
  } else cpu.reg[Reg.Status] |= Status.IntegerOverflow;
}

/** A failed range check. */
export function rangeError(cpu: Cpu): void {
  if (!cpu.model.isT9000) setError(cpu);
  else trapAfter(cpu, TrapReason.Error, ErrorType.IntegerError);
}
