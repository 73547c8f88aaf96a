/** What a program can learn of its chip (table 6.29), and a classic chip's factory tests. */

import { Reg } from "../../chip/registers.js";
import { ClassicStatus } from "../../chip/status.js";
import { halt } from "../errors.js";
import type { Family } from "../cpu.js";

export const IDENTITY = {
  lddevid(cpu) {
    if (cpu.model.name === "t800") cpu.breg = cpu.creg;
    else if (cpu.model.name !== "t414") cpu.push(cpu.model.deviceId);
  },
  ldprodid: (cpu) => cpu.push(cpu.model.deviceId),
  ldmemstartval: (cpu) => cpu.push(cpu.reg[Reg.MemStart]),
  testpranal: (cpu) => cpu.push(cpu.reg[Reg.Analysed]),

  // INMOS did not document the rest, so they are guesses.
  testlds: (cpu) => cpu.push(cpu.reg[Reg.Status]),
  testldd: (cpu) => cpu.push(cpu.reg[Reg.TestD]),
  testlde: (cpu) => cpu.push(cpu.reg[Reg.TestE]),
  teststs: (cpu) => cpu.setStatus(cpu.pop() & (ClassicStatus.Error | ClassicStatus.HaltOnError)),
  teststd(cpu) {
    cpu.reg[Reg.TestD] = cpu.pop();
  },
  testste(cpu) {
    cpu.reg[Reg.TestE] = cpu.pop();
  },
  testhardchan: (cpu) => cpu.combine(0),
  start: (cpu) => halt(cpu, { kind: "reset" }),
} satisfies Family;
