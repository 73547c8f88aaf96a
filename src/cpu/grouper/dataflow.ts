/**
 * Follows values through a block's evaluation stack and memory, to tell which group made each.
 * What cannot be known gets an arbitrary number, and addresses are worked out from those numbers,
 * so two addresses are equal when the code computes them in the same way.
 */

import type { Mnemonic } from "../table.js";
import { Stage, type Usage } from "./usage.js";

/** Stands for a group number: before the block, or never. */
export const NO_GROUP = -1;

export interface NumberedValue {
  readonly number: number;
  readonly group: number;
  readonly stage: Stage;
  /** If it was loaded from where the block has stored, the group that stored it. */
  readonly storedBy: number;
}

interface PendingStore {
  readonly address: number;
  readonly number: number;
  readonly group: number;
}

/** Mixes bits, so that sums of the results are most unlikely to meet by chance. */
function scramble(seed: number): number {
  const mixed = Math.imul(seed ^ (seed >>> 15) ^ 0x2545f491, 0x2c1b3c6d);
  return Math.imul(mixed ^ (mixed >>> 13), 0x297a2d39);
}

function inherited(seed: number): NumberedValue {
  return { number: scramble(seed), group: NO_GROUP, stage: Stage.Local, storedBy: NO_GROUP };
}

const INHERITED = [inherited(-1), inherited(-2), inherited(-3)];

export class Dataflow {
  private areg = INHERITED[0];
  private breg = INHERITED[1];
  private creg = INHERITED[2];
  private wptr = scramble(0);
  private unknowns = 0;
  private readonly stores: PendingStore[] = [];

  /** Areg, Breg or Creg. */
  peek(depth: number): NumberedValue {
    return depth === 0 ? this.areg : depth === 1 ? this.breg : this.creg;
  }

  /** Follows an instruction of the given group. */
  apply(mnemonic: Mnemonic | undefined, operand: number, usage: Usage, group: number): void {
    const a = this.areg.number;
    const b = this.breg.number;
    const words = operand << 2;
    for (let count = usage.consumes.length; count > 0; count--) {
      this.areg = this.breg;
      this.breg = this.creg;
    }
    switch (mnemonic) {
      case "ldc":
        return this.push(operand, usage, group);
      case "ldlp":
        return this.push(this.wptr + words, usage, group);
      case "ldnlp":
        return this.push(a + words, usage, group);
      case "adc":
        return this.push(a + operand, usage, group);
      case "bsub":
        return this.push(a + b, usage, group);
      case "wsub":
        return this.push(a + (b << 2), usage, group);
      case "ldl":
        return this.load((this.wptr + words) | 0, usage, group);
      case "ldnl":
        return this.load((a + words) | 0, usage, group);
      case "lb":
      case "lbx":
      case "ls":
      case "lsx":
        return this.load(a, usage, group);
      case "stl":
        return this.store(this.wptr + words, a, group);
      case "stnl":
        return this.store(a + words, b, group);
      case "sb":
      case "ss":
        return this.store(a, b, group);
      case "fpstnli32":
        return this.store(a, this.unknown(), group);
      case "ajw":
        this.wptr = (this.wptr + words) | 0;
        return;
      default:
        for (let count = usage.results; count > 0; count--) this.push(this.unknown(), usage, group);
    }
  }

  private unknown(): number {
    return scramble(++this.unknowns << 20);
  }

  private push(number: number, usage: Usage, group: number, storedBy = NO_GROUP): void {
    this.creg = this.breg;
    this.breg = this.areg;
    this.areg = { number: number | 0, group, stage: usage.produces, storedBy };
  }

  private load(address: number, usage: Usage, group: number): void {
    for (let index = this.stores.length - 1; index >= 0; index--) {
      const store = this.stores[index];
      if (store.address === address) return this.push(store.number, usage, group, store.group);
    }
    this.push(scramble(address), usage, group);
  }

  private store(address: number, number: number, group: number): void {
    this.stores.push({ address: address | 0, number, group });
  }
}
