/**
 * The floating-point stack during compilation. It lives in the register file between paths, and
 * in temporaries along one. Where the register file is up to date, nothing is written.
 */

import { Reg } from "../chip/registers.js";
import { Precision, Rounding } from "../fpu/format.js";
import { loadRegister, storeRegister } from "./layout.js";
import type { ExitCause } from "./unit.js";
import { f32, f64, i32, i64, int, Type, ZERO, type Code } from "./wasm/code.js";

/** A value in a temporary. */
export interface Float {
  readonly precision: Precision;
  readonly code: Code;
  readonly temporary: number;
  /** What it was loaded from, if it came from the register file. */
  readonly origin: Stacked | undefined;
}

/** A value in a temporary, or one that is known only to be somewhere in the register file. */
export type Stacked = Float | { readonly precision: undefined; readonly temporary: 0 };

export const OPERATIONS_FOR = [f32, f64] as const;
export const TYPE_FOR = [Type.F32, Type.F64] as const;

const STORE_NOTHING: Code = [];

function unknown(): Stacked {
  return { precision: undefined, temporary: 0 };
}

export function isFinite({ precision, code }: Float): Code {
  const { lt, abs, constant } = OPERATIONS_FOR[precision];
  return lt(abs(code), constant(Infinity));
}

export class FloatStack {
  rounding = Rounding.Nearest;
  /** A guess at the precision of a value that is not known. It is checked before use. */
  likelyPrecision = Precision.Double;
  /**
   * Results that must turn out finite, with the instruction that made each. An infinity or NaN
   * survives addition and multiplication, so only the end of a chain of them need be looked at.
   */
  unchecked: readonly { value: Float; cause: ExitCause }[] = [];
  private stored: readonly Stacked[];
  private storedRounding = Rounding.Nearest;

  constructor(public values: readonly Stacked[] = [unknown(), unknown(), unknown()]) {
    this.stored = values;
  }

  clone(): FloatStack {
    const copy = new FloatStack(this.values);
    copy.rounding = this.rounding;
    copy.likelyPrecision = this.likelyPrecision;
    copy.unchecked = this.unchecked;
    copy.stored = this.stored;
    copy.storedRounding = this.storedRounding;
    return copy;
  }

  get busy(): number {
    let busy = this.values[0].temporary | this.values[1].temporary | this.values[2].temporary;
    for (const { value } of this.unchecked) busy |= value.temporary;
    return busy;
  }

  push(value: Stacked): void {
    this.values = [value, this.values[0], this.values[1]];
  }

  drop(): void {
    this.values = [this.values[1], this.values[2], this.values[2]];
  }

  replace(old: Stacked, value: Stacked): void {
    this.values = this.values.map((each) => (each === old ? value : each));
  }

  /** The byte address of a value that is not in a temporary, and the code for its tag. */
  locate(value: Stacked): { address: number; tag: Code } {
    const slot = this.stored.indexOf(value);
    return { address: 4 * Reg.FA + 8 * slot, tag: loadRegister(Reg.FAType + slot) };
  }

  /** After code that may have changed the register file in any way. */
  forget(rounding: Rounding): void {
    this.stored = this.values = [unknown(), unknown(), unknown()];
    this.storedRounding = this.rounding = rounding;
  }

  /** The code that brings the register file up to date. It reads all before it writes any. */
  flush(): Code {
    if (this.values === this.stored && this.rounding === this.storedRounding) return STORE_NOTHING;
    const reads: Code[] = [];
    const writes: Code[] = [];
    this.values.forEach((value, slot) => {
      const old = this.stored[slot];
      if (value === old || (value.precision !== undefined && value.origin === old)) return;
      const [bits, tag] = this.bitsAndTag(value);
      reads.push(ZERO, bits);
      writes.unshift(i64.store(4 * Reg.FA + 8 * slot, [], []));
      if (value.precision !== undefined && value.precision === old.precision) return;
      reads.push(ZERO, tag);
      writes.unshift(i32.store(4 * (Reg.FAType + slot), [], []));
    });
    if (this.rounding !== this.storedRounding) {
      writes.push(storeRegister(Reg.Rounding, int(this.rounding)));
    }
    this.stored = this.values;
    this.storedRounding = this.rounding;
    return [reads, writes];
  }

  private bitsAndTag(value: Stacked): [Code, Code] {
    if (value.precision === undefined) {
      const { address, tag } = this.locate(value);
      return [i64.load(address), tag];
    }
    const isDouble = value.precision === Precision.Double;
    const bits = isDouble ? i64.bitsOf(value.code) : i64.extendU(i32.bitsOf(value.code));
    return [bits, int(value.precision)];
  }
}
