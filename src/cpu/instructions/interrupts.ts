/** Holding off interrupts, and reaching the process that one has put aside (§3.4, table 6.27). */

import { Reg, Shadow, SHADOW_BLOCKS } from "../../chip/registers.js";
import { Status } from "../../chip/status.js";
import { HIGH } from "../../chip/words.js";
import type { Cpu, Family } from "../cpu.js";
import { enableInterrupts } from "../scheduler.js";
import { PROCESS_STATUS } from "../trap-handler.js";

/**
 * Visits the shadow registers of blocks Areg up to Breg, with their addresses from Creg. A guess:
 * there are none at low priority, or if the range is bad.
 */
function forEachShadow(cpu: Cpu, visit: (register: number, address: number) => void): void {
  const { areg: first, breg: end } = cpu;
  let address = cpu.alignedAddress(cpu.creg);
  if (cpu.priority !== HIGH || first < 0 || first >= end || end >= SHADOW_BLOCKS.length) return;
  for (let shadow = SHADOW_BLOCKS[first]; shadow < SHADOW_BLOCKS[end]; shadow++, address += 4) {
    visit(Reg.Shadow + shadow, address);
  }
}

export const INTERRUPTS = {
  intdis(cpu) {
    cpu.reg[Reg.InterruptsDisabled] = 1;
  },
  intenb: enableInterrupts,
  stshadow(cpu) {
    forEachShadow(cpu, (register, address) => cpu.storeWord(address, cpu.reg[register]));
  },
  ldshadow(cpu) {
    forEachShadow(cpu, (register, address) => (cpu.reg[register] = cpu.loadWord(address)));
    cpu.reg[Reg.Shadow + Shadow.Status] &= PROCESS_STATUS | Status.Protected;
  },
} satisfies Family;
