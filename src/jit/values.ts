/** What the compiler knows of the value in a register. Its code is cheap and has no effects. */

import { int, type Code } from "./wasm/code.js";

export interface StackValue {
  readonly code: Code;
  /** The bit of the temporary that holds it, or 0. */
  readonly temporary: number;
  readonly constant: number | undefined;
  /** If it is an address in the workspace, its distance from the frame in bytes. */
  readonly frameOffset: number | undefined;
}

export function constant(value: number): StackValue {
  return { code: int(value), temporary: 0, constant: value | 0, frameOffset: undefined };
}

export function lowestFreeBit(busy: number): number {
  return 31 - Math.clz32(~busy & (busy + 1));
}
