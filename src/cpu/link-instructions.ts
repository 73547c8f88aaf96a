/**
 * Which instructions are about to use a link, an event or the configuration bus. Those cannot be
 * undone, so a processor that is ahead of its links stops before them. An instruction that only
 * reads or writes a VLCB is not among them, since that is memory.
 */

import { EVENTS, firstInternalChannel, MIN_VIRTUAL_CHANNEL } from "./channels.js";
import { Lead, type Cpu } from "./cpu.js";
import type { Mnemonic } from "./table.js";

export enum LinkAccess {
  None,
  /** Input or output on a link, whose effect does not depend on what has come by then. */
  Transfer,
  Other,
}

export type LinkTest = (cpu: Cpu) => LinkAccess;

const always: LinkTest = () => LinkAccess.Other;
const byAreg: LinkTest = (cpu) => accessIf(cpu.areg < firstInternalChannel(cpu));

function accessIf(isAccess: boolean): LinkAccess {
  return isAccess ? LinkAccess.Other : LinkAccess.None;
}

function byBreg(cpu: Cpu): LinkAccess {
  if (cpu.breg >= firstInternalChannel(cpu)) return LinkAccess.None;
  return cpu.breg < EVENTS ? LinkAccess.Transfer : LinkAccess.Other;
}

function pollsLink(cpu: Cpu, channel: number): boolean {
  if (channel >= MIN_VIRTUAL_CHANNEL || channel >= firstInternalChannel(cpu)) return false;
  if (channel >= EVENTS || cpu.lead === Lead.Undisturbed) return true;
  return !cpu.peripherals.channelAt(channel & ~3).canUndoPoll;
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
  enbc: (cpu) => accessIf(cpu.areg !== 0 && pollsLink(cpu, cpu.breg)),
  disc: (cpu) => accessIf(cpu.breg !== 0 && pollsLink(cpu, cpu.creg)),
  ldconf: always,
  stconf: always,
};
