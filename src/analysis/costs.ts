/** Shares the cycles that a stretch of blocks took, beyond their fixed times, among those blocks. */

import { sum } from "../base/lists.js";
import type { Instruction } from "../cpu/decoder.js";
import type { Model } from "../cpu/models.js";

/** Instructions whose time depends on their operands, on each kind of chip. */
const VARYING_CLASSIC = /^(shl|shr|lshl|lshr|prod|norm|bitcnt|bitrevnbits|fp(mul|div|entry))$/;
const VARYING_PIPELINED = /^(div|rem|mul|fmul|lmul|prod|norm|fp(mul|div|sqrt|entry))$/;
/** A guess at what one of them adds, used only where a copy could also have taken the time. */
const TYPICAL_EXTRA_CYCLES = 4;

export interface Cost {
  readonly fixed: number;
  /** How many of its instructions take a little longer at times, or may deschedule. */
  readonly varying: number;
  /** How many copy memory, and so can take any time. */
  readonly copying: number;
}

export function fixedCycles(instructions: readonly Instruction[]): number {
  return sum(instructions.map(({ cycles }) => cycles));
}

export function costOf(instructions: readonly Instruction[], { isPipelined }: Model): Cost {
  let [varying, copying] = [0, 0];
  for (const { operation } of instructions) {
    if (!operation) continue;
    const { mnemonic, traits } = operation;
    const waits = traits.includes("descheduling point") && !traits.includes("timeslicing point");
    if (/move(2d(all|nonzero|zero))?$|^v?(in|out)$/.test(mnemonic)) copying++;
    else if (waits || (isPipelined ? VARYING_PIPELINED : VARYING_CLASSIC).test(mnemonic)) varying++;
  }
  return { fixed: fixedCycles(instructions), varying, copying };
}

/** Gives each of the first `length` blocks its part of `surplus`, of which some was memory stalls. */
export function share(
  blocks: readonly Cost[],
  length: number,
  surplus: number,
  memoryStalls: number,
): (block: Cost) => number {
  let [fixed, varying, copying] = [0, 0, 0];
  for (let at = 0; at < length; at++) {
    fixed += blocks[at].fixed;
    varying += blocks[at].varying;
    copying += blocks[at].copying;
  }
  const rest = varying + copying > 0 ? Math.max(0, surplus - memoryStalls) : 0;
  const forVarying = copying > 0 ? Math.min(rest, TYPICAL_EXTRA_CYCLES * varying) : rest;
  const perCycle = (surplus - rest) / (fixed || 1);
  const perVarying = forVarying / (varying || 1);
  const perCopy = (rest - forVarying) / (copying || 1);
  return (block) => perCycle * block.fixed + perVarying * block.varying + perCopy * block.copying;
}
