/** What a program can learn of its chip (table 6.29), and a classic chip's factory tests. */

import { Reg } from "../../chip/registers.js";
import { ClassicStatus } from "../../chip/status.js";
import { halt } from "../errors.js";
import type { Cpu, Family } from "../cpu.js";

const ERROR_FLAGS = ClassicStatus.Error | ClassicStatus.HaltOnError;
/** The microcode's two condition bits, which ftest can load only on chips that have `break`. */
const CONDITION_BITS = 0x60000000;

function teststs(cpu: Cpu): void {
  const word = cpu.pop();
  const isEarly = cpu.model.name === "t414" || cpu.model.name === "t800";
  cpu.reg[Reg.TestStatus] = word & ~ERROR_FLAGS & ~(isEarly ? CONDITION_BITS : 0);
  cpu.setStatus(word & ERROR_FLAGS);
}

export const IDENTITY = {
  lddevid(cpu) {
    if (cpu.model.name === "t800") cpu.breg = cpu.creg;
    else if (cpu.model.name !== "t414") cpu.push(cpu.model.deviceId);
  },
  ldprodid: (cpu) => cpu.push(cpu.model.deviceId),
  ldmemstartval: (cpu) => cpu.push(cpu.reg[Reg.MemStart]),
  testpranal: (cpu) => cpu.push(cpu.reg[Reg.Analysed]),

  // We lack the data sheet for the rest. They do what INMOS's ftest expects of them.
  testlds: (cpu) => cpu.push(cpu.reg[Reg.Status] | cpu.reg[Reg.TestStatus]),
  testldd: (cpu) => cpu.push(cpu.reg[Reg.TestD]),
  testlde: (cpu) => cpu.push(cpu.reg[Reg.TestE]),
  teststs,
  teststd(cpu) {
    cpu.reg[Reg.TestD] = cpu.pop();
  },
  testste(cpu) {
    cpu.reg[Reg.TestE] = cpu.pop();
  },
  /** A guess. A real chip passes Breg through three registers of the link at Areg. */
  testhardchan: (cpu) => cpu.combine(0),
  start: (cpu) => halt(cpu, { kind: "reset" }),
} satisfies Family;
