/** Loads, stores and address arithmetic (tables 6.8, 6.13 and 6.15). */

import type { Width } from "../../chip/memory.js";
import type { Family, Handler } from "../cpu.js";
import { Permission } from "../protection.js";

function load(width: Width, access = Permission.Read): Handler {
  return (cpu) => {
    cpu.areg = cpu.load(cpu.areg, width, access);
  };
}

function loadSigned(width: Width): Handler {
  const spare = 32 - 8 * width;
  return (cpu) => {
    cpu.areg = (cpu.load(cpu.areg, width) << spare) >> spare;
  };
}

function store(width: Width, access = Permission.Write): Handler {
  return (cpu) => {
    cpu.store(cpu.areg, width, cpu.breg, access);
    cpu.areg = cpu.creg;
  };
}

function subscript(shift: number): Handler {
  return (cpu) => cpu.combine((cpu.areg + (cpu.breg << shift)) | 0);
}

export const MEMORY = {
  ldl: (cpu, operand) => cpu.push(cpu.loadWord(cpu.wptr + (operand << 2))),
  stl: (cpu, operand) => cpu.storeWord(cpu.wptr + (operand << 2), cpu.pop()),
  ldlp: (cpu, operand) => cpu.push((cpu.wptr + (operand << 2)) | 0),
  ldnl(cpu, operand) {
    cpu.areg = cpu.loadWord(cpu.areg + (operand << 2));
  },
  stnl(cpu, operand) {
    cpu.storeWord(cpu.areg + (operand << 2), cpu.breg);
    cpu.areg = cpu.creg;
  },
  ldnlp(cpu, operand) {
    cpu.areg = (cpu.areg + (operand << 2)) | 0;
  },

  lb: load(1),
  ls: load(2),
  lbx: loadSigned(1),
  lsx: loadSigned(2),
  sb(cpu) {
    cpu.store(cpu.areg, 1, cpu.breg);
    cpu.areg = cpu.creg;
    cpu.creg = 0;
  },
  ss: store(2),
  devlb: load(1, Permission.Device),
  devls: load(2, Permission.Device),
  devlw: load(4, Permission.Device),
  devsb: store(1, Permission.Device | Permission.Write),
  devss: store(2, Permission.Device | Permission.Write),
  devsw: store(4, Permission.Device | Permission.Write),

  bsub: subscript(0),
  ssub: subscript(1),
  wsub: subscript(2),
  wsubdb: subscript(3),
  bcnt(cpu) {
    cpu.areg <<= 2;
  },
  wcnt(cpu) {
    cpu.push(cpu.areg >> 2);
    cpu.breg &= 3;
  },
} satisfies Family;
