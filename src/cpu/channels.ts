/** What a channel address means (§11.6), and what all channels do to a waiting process. */

import { Reg } from "../chip/registers.js";
import { ENABLING, MOST_NEG, NOT_PROCESS, READY, WAITING } from "../chip/words.js";
import { Vl, VLCB_BASE, vlcbOfChannel } from "../links/vcp/vlcb.js";
import type { Cpu } from "./cpu.js";
import { ErrorType, fault } from "./errors.js";
import { schedule } from "./scheduler.js";

export const LINK_OUTPUTS = MOST_NEG;
export const LINK_INPUTS = MOST_NEG + 0x10;
export const EVENTS = MOST_NEG + 0x20;
export const MIN_VIRTUAL_CHANNEL = VLCB_BASE;
/** The bit that is set in the address of an event or virtual channel for output. */
export const OUTPUT = 4;

export type ChannelKind = "internal" | "link" | "event" | "virtual";

/** The lowest address of an internal channel. */
export function firstInternalChannel(cpu: Cpu): number {
  return cpu.model.isT9000 ? cpu.reg[Reg.MemStart] : EVENTS + 4;
}

/** Faults on an address that is no channel. */
export function channelKind(cpu: Cpu, address: number): ChannelKind {
  cpu.checkAligned(address);
  if (address >= firstInternalChannel(cpu)) return "internal";
  if (address >= cpu.reg[Reg.MinInvalidChannel]) fault(cpu, ErrorType.IntegerError, address);
  if (address < EVENTS) return "link";
  return address < MIN_VIRTUAL_CHANNEL ? "event" : "virtual";
}

/** The kind of a channel that is about to be used in one direction. */
export function usableKind(cpu: Cpu, address: number, direction: "in" | "out"): ChannelKind {
  const kind = channelKind(cpu, address);
  if (kind === "internal" || kind === "link" || !cpu.model.isT9000) return kind;
  const isInput = (address & OUTPUT) === 0;
  if (isInput !== (direction === "in")) fault(cpu, ErrorType.IntegerError, address);
  return kind;
}

/** The same, for an instruction that takes a channel of either direction. */
export function managedKind(cpu: Cpu, address: number): ChannelKind {
  return usableKind(cpu, address, address & OUTPUT ? "out" : "in");
}

/** The word that names a channel's waiting process. That of a virtual channel is in its VLCB. */
export function channelWord(cpu: Cpu, channel: number): number {
  if (channel < MIN_VIRTUAL_CHANNEL || channel >= firstInternalChannel(cpu)) return channel;
  return vlcbOfChannel(channel) + (channel & OUTPUT ? Vl.OutputWdesc : Vl.InputWdesc);
}

export function isAltState(state: number): boolean {
  return state === ENABLING || state === WAITING || state === READY;
}

/** Makes a guard of an ALT ready. Only an ALT that had begun to wait needs scheduling. */
export function readyAlt(cpu: Cpu, wdesc: number): void {
  const slot = (wdesc & ~3) + cpu.model.slots.pointer;
  const state = cpu.memory.loadWord(slot);
  cpu.memory.storeWord(slot, READY);
  if (state === WAITING) schedule(cpu, wdesc);
}

/** Ends an external transfer, by waking whichever process the channel word now names. */
export function finishTransfer(cpu: Cpu, channel: number): void {
  const word = channelWord(cpu, channel);
  const wdesc = cpu.memory.loadWord(word);
  cpu.memory.storeWord(word, NOT_PROCESS);
  if (wdesc !== NOT_PROCESS) schedule(cpu, wdesc);
}
