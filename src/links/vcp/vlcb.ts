/**
 * Virtual link control blocks (§11.2.4). All that the VCP knows of a virtual link is in these
 * eight words of guest memory. The manual gives no offsets or bit positions, so those are guesses.
 */

import type { Memory } from "../../chip/memory.js";
import { MOST_NEG, NOT_PROCESS } from "../../chip/words.js";

export const VLCB_BASE = MOST_NEG + 0x40;
export const VLCB_BYTES = 32;
export const PACKET_BYTES = 32;

/** Byte offsets, in the order of table 11.1. */
export enum Vl {
  HeaderCtrl = 0,
  DataQueueLink = 4,
  OutputWdesc = 8,
  OutputLimit = 12,
  InputWdesc = 16,
  InputLimit = 20,
  BufferPointer = 24,
  AckQueueLink = 28,
}

/** Table 11.2. */
export enum HeaderCtrl {
  OutputNormal = 0x1000_0000,
  InputNormal = 0x2000_0000,
}
const LINK_SHIFT = 30;
const TYPE_SHIFT = 24;
const NORMAL_BITS = HeaderCtrl.OutputNormal | HeaderCtrl.InputNormal;
export const MAX_SHORT_HEADER = 3;
/** In place of an offset, for a header that is to be held in the VLCB. */
export const NO_OFFSET = 0xffff;

/** A queue link's low half is the number of the next VLCB. Its high half is a channel's state. */
export const NEXT_BITS = 0xffff;
export const QUEUED = 0x0001_0000;
export const STOPPING = 0x0002_0000;

/** In vl.DataQueueLink. */
export enum OutputFlag {
  /** Set until the packet has both left and been acknowledged. */
  Sending = 0x0004_0000,
  AwaitsAcknowledge = 0x0008_0000,
  /** No more of the message is to be sent. */
  Ended = 0x0010_0000,
}

/** In vl.AckQueueLink. */
export enum InputFlag {
  OwesAcknowledge = 0x0004_0000,
  Inputting = 0x0008_0000,
  /** An ALT or a resource waits to hear of a packet. */
  Enabled = 0x0010_0000,
  Overrun = 0x0020_0000,
  /** The whole message has come, and its process has yet to be scheduled. */
  Ended = 0x0040_0000,
  Held = 0x0080_0000,
  HeldIsLast = 0x0100_0000,
  HeldLength = 0x7e00_0000,
}
export const HELD_LENGTH_SHIFT = 25;

export function heldLength(inputState: number): number {
  return (inputState & InputFlag.HeldLength) >> HELD_LENGTH_SHIFT;
}

export function vlcbAt(number: number): number {
  return VLCB_BASE + (number & NEXT_BITS) * VLCB_BYTES;
}

export function numberOf(vlcb: number): number {
  return ((vlcb - VLCB_BASE) / VLCB_BYTES) | 0;
}

/** §11.6.1: a channel's address is only a name for one direction of a virtual link. */
export function vlcbOfChannel(channel: number): number {
  return vlcbAt((channel - VLCB_BASE) >> 3);
}

export function inputChannelOf(vlcb: number): number {
  return VLCB_BASE + 8 * numberOf(vlcb);
}

/** Sets and clears bits of a word, and gives its new value. A word that stays the same is not written. */
export function amend(memory: Memory, address: number, set: number, clear = 0): number {
  const old = memory.loadWord(address);
  const word = (old & ~clear) | set;
  if (word !== old) memory.storeWord(address, word);
  return word;
}

/** Leaves both channels empty and deactivated, with a null header. */
export function initialize(memory: Memory, vlcb: number, buffer: number): void {
  memory.write(vlcb, new Uint8Array(VLCB_BYTES));
  memory.storeWord(vlcb + Vl.HeaderCtrl, NO_OFFSET);
  memory.storeWord(vlcb + Vl.OutputWdesc, NOT_PROCESS);
  memory.storeWord(vlcb + Vl.InputWdesc, NOT_PROCESS);
  memory.storeWord(vlcb + Vl.BufferPointer, buffer);
}

export interface HeaderPlace {
  readonly link: number;
  /** 0 for a null header. */
  readonly length: number;
  /** In words from HdrAreaBase, or NO_OFFSET. */
  readonly offset: number;
}

export function linkOf(memory: Memory, vlcb: number): number {
  return memory.loadWord(vlcb + Vl.HeaderCtrl) >>> LINK_SHIFT;
}

export function headerPlace(memory: Memory, vlcb: number): HeaderPlace {
  const word = memory.loadWord(vlcb + Vl.HeaderCtrl);
  const link = word >>> LINK_SHIFT;
  const type = (word >> TYPE_SHIFT) & 3;
  if (type > 0) return { link, length: type, offset: NO_OFFSET };
  return { link, length: (word >> 16) & 0xff, offset: word & 0xffff };
}

export function placeHeader(memory: Memory, vlcb: number, place: HeaderPlace): void {
  const { link, length, offset } = place;
  const isShort = offset === NO_OFFSET && length > 0;
  const header = isShort ? length << TYPE_SHIFT : (length << 16) | offset;
  amend(memory, vlcb + Vl.HeaderCtrl, (link << LINK_SHIFT) | header, ~NORMAL_BITS);
}

export function headerAddress(vlcb: number, { offset }: HeaderPlace, area: number): number {
  return offset === NO_OFFSET ? vlcb + Vl.HeaderCtrl : (area + 4 * offset) | 0;
}
