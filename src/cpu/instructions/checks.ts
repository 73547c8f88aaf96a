/** Range checks and changes of width (table 6.14). */

import { MOST_NEG } from "../../chip/words.js";
import type { Cpu, Family, Handler } from "../cpu.js";
import { rangeError } from "../errors.js";

/** Ends a check that keeps Breg. */
function checkB(cpu: Cpu, passed: boolean): void {
  cpu.pop();
  if (!passed) rangeError(cpu);
}

function checkC(cpu: Cpu, passed: boolean): void {
  cpu.areg = cpu.creg;
  if (!passed) rangeError(cpu);
}

function within(least: number, most: number): Handler {
  return (cpu) => {
    if (cpu.areg < least || cpu.areg > most) rangeError(cpu);
  };
}

export const CHECKS = {
  csub0: (cpu) => checkB(cpu, cpu.breg >>> 0 < cpu.areg >>> 0),
  ccnt1: (cpu) => checkB(cpu, cpu.breg !== 0 && cpu.breg >>> 0 <= cpu.areg >>> 0),
  cword(cpu) {
    const { areg: sign, breg } = cpu;
    const isPartWord = sign !== MOST_NEG && sign !== 0 && (sign & (sign - 1)) === 0;
    checkB(cpu, !isPartWord || (breg >= -sign && breg < sign));
  },
  csngl(cpu) {
    if (cpu.breg !== cpu.areg >> 31) rangeError(cpu);
    cpu.breg = cpu.creg;
  },
  cir: (cpu) => checkC(cpu, cpu.areg <= cpu.creg && cpu.creg <= cpu.breg),
  ciru: (cpu) => checkC(cpu, cpu.areg >>> 0 <= cpu.creg >>> 0 && cpu.creg >>> 0 <= cpu.breg >>> 0),
  cb: within(-0x80, 0x7f),
  cbu: within(0, 0xff),
  cs: within(-0x8000, 0x7fff),
  csu: within(0, 0xffff),

  xword: (cpu) => cpu.combine(cpu.areg & cpu.breg ? cpu.breg | -cpu.areg : cpu.breg),
  xdble(cpu) {
    cpu.creg = cpu.breg;
    cpu.breg = cpu.areg >> 31;
  },
  xbword(cpu) {
    cpu.areg = (cpu.areg << 24) >> 24;
  },
  xsword(cpu) {
    cpu.areg = (cpu.areg << 16) >> 16;
  },
} satisfies Family;
