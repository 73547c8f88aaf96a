/**
 * Which instructions are about to use a link, an event or the configuration bus. Those cannot be
 * undone, so a processor that is ahead of its links stops before them. An instruction that only
 * reads or writes a VLCB is not among them, since that is memory.
 */

import { EVENTS, firstInternalChannel, MIN_VIRTUAL_CHANNEL } from "./channels.js";
import type { Cpu } from "./cpu.js";
import type { Mnemonic } from "./table.js";

export type LinkTest = (cpu: Cpu) => boolean;

const always: LinkTest = () => true;
const byAreg: LinkTest = (cpu) => cpu.areg < firstInternalChannel(cpu);
const byBreg: LinkTest = (cpu) => cpu.breg < firstInternalChannel(cpu);

function pollsLink(cpu: Cpu, channel: number): boolean {
  if (channel >= MIN_VIRTUAL_CHANNEL || channel >= firstInternalChannel(cpu)) return false;
  return channel >= EVENTS || !cpu.peripherals.channelAt(channel & ~3).canUndoPoll;
}

export const LINK_TESTS: Partial<Record<Mnemonic, LinkTest>> = {
  in: byBreg,
  out: byBreg,
  outbyte: byBreg,
  outword: byBreg,
  vin: byBreg,
  vout: byBreg,
  resetch: byAreg,
  setchmode: byAreg,
  ldchstatus: byAreg,
  stopch: byAreg,
  mkrc: byAreg,
  unmkrc: byAreg,
  enbc: (cpu) => cpu.areg !== 0 && pollsLink(cpu, cpu.breg),
  disc: (cpu) => cpu.breg !== 0 && pollsLink(cpu, cpu.creg),
  ldconf: always,
  stconf: always,
};
