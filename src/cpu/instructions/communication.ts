/** Input and output (§11.1, tables 6.19 and 6.20). The stack is left as it was. */

import { LENGTH_ERROR, NOT_PROCESS, RES_CHAN } from "../../chip/words.js";
import { channelKind, channelWord, isAltState, readyAlt, usableKind } from "../channels.js";
import { managedKind, type ChannelKind } from "../channels.js";
import type { Cpu, Family } from "../cpu.js";
import { ErrorType, fault } from "../errors.js";
import { claimResource } from "../resources.js";
import { deschedule, schedule } from "../scheduler.js";
import { externalChannel, virtualLinksOf } from "../virtual-channels.js";
import { copyCycles } from "./moves.js";

/** What waiting costs a T9000 beyond descheduling: fitted to table 7.1's totals of 15 and 16. */
export const INPUT_WAIT_CYCLES = 4;
export const OUTPUT_WAIT_CYCLES = 5;

/**
 * A classic chip's data sheet gives `in` and `out` 2w + 19, whichever comes first. Only the second
 * copies, so a guess: the first is charged for one word, as `outword` is.
 */
export const CLASSIC_WAIT_CYCLES = 2;

/** pw.Count shares its word with pw.Link (table 3.2). */
function countSlot(cpu: Cpu, wdesc: number): number {
  return (wdesc & ~3) + cpu.model.slots.link;
}

function pointerSlot(cpu: Cpu, wdesc: number): number {
  return (wdesc & ~3) + cpu.model.slots.pointer;
}

/** Leaves the running process waiting on a channel. */
function waitOn(cpu: Cpu, channel: number, pointer: number): void {
  cpu.memory.storeWord(channel, cpu.wdesc);
  cpu.memory.storeWord(pointerSlot(cpu, cpu.wptr), pointer);
}

function awaitPartner(cpu: Cpu, cycles: number, classicCycles = 0): void {
  cpu.delay(classicCycles, cycles);
  deschedule(cpu);
}

/** Hands a transfer to the external channel in Breg, and waits for it. */
function transfer(
  cpu: Cpu,
  kind: ChannelKind,
  pointer: number,
  count: number,
  cycles: number,
): void {
  const channel = cpu.breg;
  if (kind === "virtual") virtualLinksOf(cpu).vcpClock?.catchUp();
  // A classic link keeps the pointer itself: ispy's bootstrap has code where pw.Pointer would be.
  if (cpu.model.isT9000) waitOn(cpu, channelWord(cpu, channel), pointer);
  else cpu.memory.storeWord(channel, cpu.wdesc);
  if (kind === "link" && cpu.model.isT9000) {
    // A byte stream's base and limit are in pw.Link and pw.Pointer (§11.5).
    cpu.memory.storeWord(cpu.wptr + cpu.model.slots.link, pointer);
    cpu.memory.storeWord(pointerSlot(cpu, cpu.wptr), (pointer + count) | 0);
  }
  externalChannel(cpu, channel, kind).transfer(pointer, count);
  awaitPartner(cpu, cycles);
}

/** Ends a communication on an internal channel. */
function release(cpu: Cpu, channel: number, partner: number): void {
  cpu.memory.storeWord(channel, NOT_PROCESS);
  schedule(cpu, partner);
}

/** Returns the cycles that it takes. */
function copyMessage(cpu: Cpu, destination: number, source: number, count: number): number {
  if (count <= 0) return 0;
  // A message longer than memory could only go round it again.
  cpu.copyPhysical(destination, source, Math.min(count, cpu.memory.size + 1));
  return copyCycles(cpu.model, destination, source, count);
}

/** The process that waits to output on an internal channel. If none does, this one waits. */
function meetSender(cpu: Cpu, channel: number, pointer: number): number | undefined {
  const sender = cpu.memory.loadWord(channel);
  if (sender !== NOT_PROCESS && (sender !== RES_CHAN || !cpu.model.isT9000)) return sender;
  waitOn(cpu, channel, pointer);
  return undefined;
}

/** The process that waits to input. If none does, this one waits, and wakes any ALT or server. */
function meetReceiver(cpu: Cpu, channel: number, pointer: number): number | undefined {
  const receiver = cpu.memory.loadWord(channel);
  if (receiver === RES_CHAN && cpu.model.isT9000) claimResource(cpu, channel & ~3);
  else if (receiver !== NOT_PROCESS) {
    if (!isAltState(cpu.memory.loadWord(pointerSlot(cpu, receiver)))) return receiver;
    readyAlt(cpu, receiver);
  }
  waitOn(cpu, channel, pointer);
  return undefined;
}

/** A guess: for a watchpoint, it is the receiver that writes, and it writes its whole buffer. */
function watchBuffer(cpu: Cpu): void {
  cpu.watch(cpu.creg, cpu.areg);
}

function input(cpu: Cpu): void {
  const { areg: count, breg: channel, creg: pointer } = cpu;
  const kind = usableKind(cpu, channel, "in");
  watchBuffer(cpu);
  if (kind !== "internal")
    return transfer(cpu, kind, pointer, Math.max(count, 0), INPUT_WAIT_CYCLES);
  const sender = meetSender(cpu, channel, pointer);
  if (sender === undefined) return awaitPartner(cpu, INPUT_WAIT_CYCLES, CLASSIC_WAIT_CYCLES);
  const cycles = copyMessage(cpu, pointer, cpu.memory.loadWord(pointerSlot(cpu, sender)), count);
  cpu.delay(cycles, cycles);
  release(cpu, channel, sender);
}

/** A classic `outword` or `outbyte` has a fixed time, which is all in the table. */
function output(cpu: Cpu, pointer: number, count: number, isFixed = false): void {
  const channel = cpu.breg;
  const kind = usableKind(cpu, channel, "out");
  if (kind !== "internal")
    return transfer(cpu, kind, pointer, Math.max(count, 0), OUTPUT_WAIT_CYCLES);
  const receiver = meetReceiver(cpu, channel, pointer);
  if (receiver === undefined)
    return awaitPartner(cpu, OUTPUT_WAIT_CYCLES, isFixed ? 0 : CLASSIC_WAIT_CYCLES);
  const cycles = copyMessage(cpu, cpu.memory.loadWord(pointerSlot(cpu, receiver)), pointer, count);
  cpu.delay(isFixed ? 0 : cycles, cycles);
  release(cpu, channel, receiver);
}

function outputAreg(cpu: Cpu, count: number): void {
  cpu.storeWord(cpu.wptr, cpu.areg);
  output(cpu, cpu.wptr, count, true);
}

/** A guess: a variable-length message needs a channel that carries its length. */
function variableKind(cpu: Cpu, direction: "in" | "out"): ChannelKind {
  const kind = usableKind(cpu, cpu.breg, direction);
  if (kind === "link" || kind === "event") fault(cpu, ErrorType.IntegerError, cpu.breg);
  return kind;
}

function waitWithCount(cpu: Cpu, cycles: number): void {
  cpu.memory.storeWord(countSlot(cpu, cpu.wptr), cpu.areg);
  awaitPartner(cpu, cycles);
}

/** Copies a message if it fits. Returns what the receiver's pw.Length is to hold (§11.1.4). */
function deliver(cpu: Cpu, to: number, limit: number, from: number, length: number): number {
  if (length >>> 0 > limit >>> 0) return LENGTH_ERROR;
  cpu.delay(0, copyMessage(cpu, to, from, length));
  return length;
}

function vin(cpu: Cpu): void {
  const { memory, areg: limit, breg: channel, creg: pointer } = cpu;
  const kind = variableKind(cpu, "in");
  if (limit === LENGTH_ERROR) fault(cpu, ErrorType.IntegerError);
  watchBuffer(cpu);
  if (kind === "virtual") return transfer(cpu, kind, pointer, limit, INPUT_WAIT_CYCLES);
  const sender = meetSender(cpu, channel, pointer);
  if (sender === undefined) return waitWithCount(cpu, INPUT_WAIT_CYCLES);
  const source = memory.loadWord(pointerSlot(cpu, sender));
  const length = memory.loadWord(countSlot(cpu, sender));
  memory.storeWord(pointerSlot(cpu, cpu.wptr), deliver(cpu, pointer, limit, source, length));
  release(cpu, channel, sender);
}

function vout(cpu: Cpu): void {
  const { memory, areg: length, breg: channel, creg: pointer } = cpu;
  const kind = variableKind(cpu, "out");
  if (kind === "virtual") return transfer(cpu, kind, pointer, length, OUTPUT_WAIT_CYCLES);
  const receiver = meetReceiver(cpu, channel, pointer);
  if (receiver === undefined) return waitWithCount(cpu, OUTPUT_WAIT_CYCLES);
  const slot = pointerSlot(cpu, receiver);
  const limit = memory.loadWord(countSlot(cpu, receiver));
  memory.storeWord(slot, deliver(cpu, memory.loadWord(slot), limit, pointer, length));
  release(cpu, channel, receiver);
}

export const COMMUNICATION = {
  in: input,
  out: (cpu) => output(cpu, cpu.creg, cpu.areg),
  outword: (cpu) => outputAreg(cpu, 4),
  outbyte: (cpu) => outputAreg(cpu, 1),
  vin,
  vout,
  ldcnt(cpu) {
    cpu.push(cpu.loadWord(pointerSlot(cpu, cpu.wptr)));
    if (cpu.areg === LENGTH_ERROR) fault(cpu, ErrorType.IntegerError);
  },
  chantype(cpu) {
    cpu.areg = channelKind(cpu, cpu.areg) === "internal" ? 1 : 0;
  },
  resetch(cpu) {
    const channel = cpu.areg & ~3;
    const kind = managedKind(cpu, cpu.areg);
    if (kind === "virtual") virtualLinksOf(cpu).vcpClock?.catchUp();
    const word = channelWord(cpu, channel);
    cpu.areg = cpu.memory.loadWord(word);
    cpu.memory.storeWord(word, NOT_PROCESS);
    if (kind !== "internal") externalChannel(cpu, channel, kind).reset();
  },
} satisfies Family;
