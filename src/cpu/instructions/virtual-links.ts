/**
 * The instructions that set up and inspect a VLCB (table 6.21). Each has a channel in Areg. The
 * manual does not give their operands, which follow another emulator.
 */

import { headerAddress, HeaderCtrl, headerPlace, heldLength } from "../../links/vcp/vlcb.js";
import { initialize, InputFlag, MAX_SHORT_HEADER, NO_OFFSET } from "../../links/vcp/vlcb.js";
import { placeHeader, Vl, vlcbOfChannel, type HeaderPlace } from "../../links/vcp/vlcb.js";
import { channelKind, OUTPUT } from "../channels.js";
import type { Cpu, Family } from "../cpu.js";
import { ErrorType, fault } from "../errors.js";
import { deschedule } from "../scheduler.js";
import { virtualLinksOf } from "../virtual-channels.js";

/** NullHeader and NullOffset (appendix A). */
const NULL = -1;
const MAX_HEADER = 255;
const LAST_LINK = 3;

/** Guesses: what `readbfr` leaves in Creg. */
enum Buffer {
  Empty,
  LastPacket,
  OtherPacket,
}

function demand(cpu: Cpu, condition: boolean): void {
  if (!condition) fault(cpu, ErrorType.IntegerError);
}

function vlcbOf(cpu: Cpu): number {
  if (channelKind(cpu, cpu.areg) !== "virtual") fault(cpu, ErrorType.IntegerError, cpu.areg);
  return vlcbOfChannel(cpu.areg);
}

function inputVlcbOf(cpu: Cpu): number {
  if (cpu.areg & OUTPUT) fault(cpu, ErrorType.IntegerError, cpu.areg);
  return vlcbOf(cpu);
}

function headerAt(cpu: Cpu, vlcb: number, place: HeaderPlace): number {
  return headerAddress(vlcb, place, cpu.configuration.get("HdrAreaBase"));
}

/** Breg is the link, or NullHeader. Creg is the header's offset in words, or NullOffset. */
function sethdr(cpu: Cpu): void {
  const { memory, breg: link, creg: offset } = cpu;
  const vlcb = vlcbOf(cpu);
  if (link === NULL) {
    const active = HeaderCtrl.InputNormal | HeaderCtrl.OutputNormal;
    demand(cpu, (memory.loadWord(vlcb + Vl.HeaderCtrl) & active) === 0);
    return placeHeader(memory, vlcb, { link: 0, length: 0, offset: NO_OFFSET });
  }
  demand(cpu, link >>> 0 <= LAST_LINK && offset >= NULL && offset < NO_OFFSET);
  placeHeader(memory, vlcb, { link, length: 0, offset: offset & NO_OFFSET });
}

/** Breg is the length, and Creg the address of the bytes. */
function writehdr(cpu: Cpu): void {
  const { memory, breg: length, creg: source } = cpu;
  const vlcb = vlcbOf(cpu);
  const place = { ...headerPlace(memory, vlcb), length };
  const most = place.offset === NO_OFFSET ? MAX_SHORT_HEADER : MAX_HEADER;
  demand(cpu, length >= 1 && length <= most);
  const header = memory.read(source, length);
  placeHeader(memory, vlcb, place);
  memory.write(headerAt(cpu, vlcb, place), header);
}

/** Breg is the header's length, and Creg where to put it. */
function readhdr(cpu: Cpu): void {
  const vlcb = vlcbOf(cpu);
  const place = headerPlace(cpu.memory, vlcb);
  demand(cpu, place.length > 0 && place.length === cpu.breg);
  cpu.copy(cpu.creg, headerAt(cpu, vlcb, place), place.length);
}

function readbfr(cpu: Cpu): void {
  const vlcb = inputVlcbOf(cpu);
  const state = cpu.memory.loadWord(vlcb + Vl.AckQueueLink);
  const held = state & InputFlag.HeldIsLast ? Buffer.LastPacket : Buffer.OtherPacket;
  cpu.areg = cpu.memory.loadWord(vlcb + Vl.BufferPointer);
  cpu.breg = heldLength(state);
  cpu.creg = state & InputFlag.Held ? held : Buffer.Empty;
}

/** On an output, this process takes the place of any that was sending (§11.3.1). */
function stopch(cpu: Cpu): void {
  const vlcb = vlcbOf(cpu);
  const links = virtualLinksOf(cpu);
  links.vcpClock?.catchUp();
  if (!(cpu.areg & OUTPUT)) return links.stopInput(vlcb);
  cpu.memory.storeWord(vlcb + Vl.OutputWdesc, cpu.wdesc);
  links.stopOutput(vlcb);
  deschedule(cpu);
}

export const VIRTUAL_LINKS = {
  initvlcb(cpu) {
    initialize(cpu.memory, vlcbOf(cpu), cpu.alignedAddress(cpu.breg));
    cpu.areg = cpu.creg;
  },
  sethdr,
  writehdr,
  readhdr,
  insphdr(cpu) {
    const { link, length, offset } = headerPlace(cpu.memory, vlcbOf(cpu));
    cpu.areg = link;
    cpu.breg = length > 0 ? length : NULL;
    cpu.creg = offset === NO_OFFSET ? NULL : offset;
  },
  readbfr,
  swapbfr(cpu) {
    const slot = inputVlcbOf(cpu) + Vl.BufferPointer;
    const old = cpu.memory.loadWord(slot);
    cpu.memory.storeWord(slot, cpu.alignedAddress(cpu.breg));
    cpu.combine(old);
  },
  stopch,
} satisfies Family;
