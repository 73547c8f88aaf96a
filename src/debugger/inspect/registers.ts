/** The registers that expressions can name. */

import { Reg } from "../../chip/registers.js";
import { ClassicStatus, Status } from "../../chip/status.js";
import { HIGH, LOW } from "../../chip/words.js";
import type { Cpu } from "../../cpu/cpu.js";
import { readNumber, tagOf, writeNumber, type StackRegister } from "../../fpu/stack.js";

export interface Register {
  read(cpu: Cpu): number;
  write?(cpu: Cpu, value: number): void;
  /** It is not a 32-bit word. */
  readonly isWide?: boolean;
  /** It is lost when a process stops running. */
  readonly isTransient?: boolean;
}

function field(name: "areg" | "breg" | "creg" | "iptr" | "wptr", mask = -1): Register {
  return {
    read: (cpu) => cpu[name],
    write: (cpu, value) => (cpu[name] = value & mask),
    isTransient: true,
  };
}

function word(index: number): Register {
  return { read: (cpu) => cpu.reg[index] };
}

function float(register: StackRegister): Register {
  return {
    read: (cpu) => readNumber(cpu.registers, register),
    write: (cpu, value) => writeNumber(cpu.registers, register, cpu.reg[tagOf(register)], value),
    isWide: true,
    isTransient: true,
  };
}

function clock(priority: number): Register {
  return { read: (cpu) => cpu.clocks.read(priority, cpu.cycles) };
}

export const REGISTERS: ReadonlyMap<string, Register> = new Map(
  Object.entries<Register>({
    areg: field("areg"),
    breg: field("breg"),
    creg: field("creg"),
    iptr: field("iptr"),
    wptr: field("wptr", ~3),
    fa: float(Reg.FA),
    fb: float(Reg.FB),
    fc: float(Reg.FC),
    status: { ...word(Reg.Status), write: (cpu, value) => cpu.setStatus(value), isTransient: true },
    th: { ...word(Reg.Th), isTransient: true },
    eptr: word(Reg.Eptr),
    priority: { ...word(Reg.Priority), isTransient: true },
    fptr0: word(Reg.Front + HIGH),
    fptr1: word(Reg.Front + LOW),
    bptr0: word(Reg.Back + HIGH),
    bptr1: word(Reg.Back + LOW),
    clock0: clock(HIGH),
    clock1: clock(LOW),
    cycles: { read: (cpu) => cpu.cycles, isWide: true },
    instructions: { read: (cpu) => cpu.instructions, isWide: true },
  }),
);

export const REGISTER_NAMES = [...REGISTERS.keys()].map((name) => `$${name}`);

export const REGISTER_ALIASES: ReadonlyMap<string, string> = new Map(
  Object.entries({ a: "areg", b: "breg", c: "creg", pc: "iptr", w: "wptr", sp: "wptr" }),
);

/** The names of the status bits that are set. Trap enables are left out. */
export function statusFlags({ model, reg }: Cpu): string[] {
  const bits = Object.entries(model.isT9000 ? Status : ClassicStatus);
  const flags = bits.filter(([, bit]) => typeof bit === "number" && reg[Reg.Status] & bit);
  return [...flags.map(([name]) => name), ...(reg[Reg.FpError] ? ["FP_Error"] : [])];
}
