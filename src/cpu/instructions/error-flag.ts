/** A classic chip's Error and HaltOnError flags. */

import { Reg } from "../../chip/registers.js";
import { ClassicStatus } from "../../chip/status.js";
import { setError } from "../errors.js";
import { deschedule } from "../scheduler.js";
import type { Family } from "../cpu.js";

export const ERROR_FLAG = {
  seterr: setError,
  testerr(cpu) {
    const wasSet = cpu.reg[Reg.Status] & ClassicStatus.Error;
    cpu.push(wasSet ? 0 : 1);
    cpu.reg[Reg.Status] &= ~ClassicStatus.Error;
    if (wasSet) cpu.delay(1);
  },
  stoperr(cpu) {
    if (cpu.reg[Reg.Status] & ClassicStatus.Error) deschedule(cpu);
  },
  sethalterr(cpu) {
    cpu.reg[Reg.Status] |= ClassicStatus.HaltOnError;
  },
  clrhalterr(cpu) {
    cpu.reg[Reg.Status] &= ~ClassicStatus.HaltOnError;
  },
  testhalterr: (cpu) => cpu.push(cpu.reg[Reg.Status] & ClassicStatus.HaltOnError ? 1 : 0),
} satisfies Family;
