/** The routines that all units share: their signatures, and the codes that they take and give. */

import { Type, type Code } from "./wasm/code.js";
import type { Signature } from "./wasm/module.js";

const { I32, I64, F64 } = Type;

/** Two words that say where, then the fuel, Areg and Breg. Creg is in the mailbox. */
export const UNIT_SIGNATURE: Signature = { parameters: [I32, I32, I64, I32, I32], results: [] };

export const ROUTINES = {
  /** (Iptr, Wptr, …) goes on in the unit that has an entry there, or else misses. */
  dispatch: UNIT_SIGNATURE,
  dispatchProtected: UNIT_SIGNATURE,
  /** (Iptr, Wptr, …) returns to the engine. */
  miss: UNIT_SIGNATURE,
  /** (exit, frame, …) returns to the engine. */
  leave: UNIT_SIGNATURE,
  /** (exit, frame, …) has the interpreter run one instruction. True means return at once. */
  callOut: { ...UNIT_SIGNATURE, results: [I32] },
  /** (to, from, length), as offsets that are within RAM. True means that it declined. */
  move: { parameters: [I32, I32, I32], results: [I32] },
  /** (offset, bytes) copies to the undo log the lines that are about to be stored to. */
  saveLines: { parameters: [I32, I32], results: [] },
  /** (Exactness, x, y, result). True means that it declined. */
  noteInexact: { parameters: [I32, F64, F64, F64], results: [I32] },
  /** (Communication, length, channel, pointer, Wptr, cycles left) gives an `Outcome`. */
  communicate: { parameters: [I32, I32, I32, I32, I32, I32], results: [I32] },
  /** (Wdesc) puts a process at the back of the queue. True means that it declined. */
  schedule: { parameters: [I32], results: [I32] },
  /** (Iptr, Wptr, …) of a process that has stopped running. It goes on with the next. */
  runNext: UNIT_SIGNATURE,
} as const satisfies Record<string, Signature>;

export type RoutineName = keyof typeof ROUTINES;

export interface Routine {
  readonly locals?: readonly Type[];
  readonly body: Code;
}

/** A routine's index in the runtime module, where the two imports come first. */
export function indexOf(name: RoutineName): number {
  return Object.keys(ROUTINES).indexOf(name) + 2;
}

export const INTERPRET_ONE = 0;
export const SPILL_UNDO_LOG = 1;

export enum Exactness {
  Sum,
  Product,
}

export enum Communication {
  Input,
  Output,
}

/** Any other outcome is the cycles that a message took. */
export enum RoutineResult {
  Declined = -1,
  /** The channel word names the process, which must now deschedule. */
  Waits = -2,
}
