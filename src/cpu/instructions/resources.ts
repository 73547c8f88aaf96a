/** The server's side of a resource (§11.4, table 6.22). Clients use ordinary output. */

import { NOT_PROCESS, RES_CHAN } from "../../chip/words.js";
import { channelKind, channelWord, usableKind } from "../channels.js";
import type { Cpu, Family } from "../cpu.js";
import { ErrorType, fault } from "../errors.js";
import type { ExternalChannel } from "../peripherals.js";
import { claimResource, grantChannel, pairOf, Rds, ResourcePair } from "../resources.js";
import { deschedule } from "../scheduler.js";
import { externalChannel } from "../virtual-channels.js";
import { markReady, select } from "./alternation.js";

/** The channel in Areg. A byte-stream channel cannot be a resource channel (§11.5). */
function resourceChannel(cpu: Cpu): number {
  if (usableKind(cpu, cpu.areg, "in") === "link") fault(cpu, ErrorType.IntegerError, cpu.areg);
  return cpu.areg & ~3;
}

function pointerOf(cpu: Cpu, channel: number): number {
  return pairOf(cpu, channel) + ResourcePair.Ptr;
}

function asExternal(cpu: Cpu, channel: number): ExternalChannel | undefined {
  const kind = channelKind(cpu, channel);
  return kind === "internal" ? undefined : externalChannel(cpu, channel, kind);
}

/** Breg is the resource, and Creg the identifier that `grant` is to give for this channel. */
function mkrc(cpu: Cpu): void {
  const { memory } = cpu;
  const channel = resourceChannel(cpu);
  const resource = cpu.alignedAddress(cpu.breg);
  const pair = pairOf(cpu, channel);
  if (memory.loadWord(pair + ResourcePair.Id) !== NOT_PROCESS) return;
  memory.storeWord(pair + ResourcePair.Id, cpu.creg);
  memory.storeWord(pair + ResourcePair.Ptr, resource);
  // An external channel that is not ready calls `readyInput` when it is, just as for an ALT.
  const isClaimed = asExternal(cpu, channel)?.enable() ?? memory.loadWord(channel) !== NOT_PROCESS;
  if (isClaimed) claimResource(cpu, channel);
  else memory.storeWord(channelWord(cpu, channel), RES_CHAN);
}

function unmkrc(cpu: Cpu): void {
  const { memory } = cpu;
  const channel = resourceChannel(cpu);
  memory.storeWord(pairOf(cpu, channel) + ResourcePair.Id, NOT_PROCESS);
  const word = channelWord(cpu, channel);
  if (memory.loadWord(word) === RES_CHAN) {
    memory.storeWord(word, NOT_PROCESS);
    asExternal(cpu, channel)?.disable();
  }
  cpu.pop();
}

/** Areg is the resource, and Breg the address for the identifier of the channel granted. */
function grant(cpu: Cpu): void {
  const { memory } = cpu;
  const resource = cpu.alignedAddress(cpu.areg);
  const destination = cpu.alignedAddress(cpu.breg);
  const front = memory.loadWord(resource + Rds.Front);
  if (front === NOT_PROCESS) {
    memory.storeWord(resource + Rds.Proc, cpu.wdesc);
    memory.storeWord(cpu.wptr + cpu.model.slots.pointer, destination);
    return deschedule(cpu);
  }
  const isLast = front === memory.loadWord(resource + Rds.Back);
  const next = isLast ? NOT_PROCESS : memory.loadWord(pointerOf(cpu, front));
  memory.storeWord(resource + Rds.Front, next);
  cpu.storeWord(destination, grantChannel(cpu, front));
}

function hasClients(cpu: Cpu, resource: number): boolean {
  return cpu.loadWord(resource + Rds.Front) !== NOT_PROCESS;
}

function disableGrant(cpu: Cpu, resource: number): boolean {
  if (cpu.loadWord(resource + Rds.Proc) === NOT_PROCESS) return false;
  cpu.memory.storeWord(resource + Rds.Proc, NOT_PROCESS);
  return hasClients(cpu, resource);
}

/** Puts the list of channels from Breg to Creg at the front of the queue of resource Areg. */
function irdsq(cpu: Cpu): void {
  const { memory, areg: resource, breg: first, creg: last } = cpu;
  const front = cpu.loadWord(resource + Rds.Front);
  if (first === NOT_PROCESS) return;
  if (front === NOT_PROCESS) memory.storeWord(resource + Rds.Back, last);
  else memory.storeWord(pointerOf(cpu, last), front);
  memory.storeWord(resource + Rds.Front, first);
}

export const RESOURCES = {
  mkrc,
  unmkrc,
  grant,
  enbg(cpu) {
    if (cpu.areg !== 0) {
      if (hasClients(cpu, cpu.breg)) markReady(cpu);
      cpu.memory.storeWord(cpu.breg + Rds.Proc, cpu.wdesc);
    }
    cpu.breg = cpu.creg;
  },
  disg: (cpu) => select(cpu, cpu.breg !== 0 && disableGrant(cpu, cpu.creg)),

  ldresptr(cpu) {
    cpu.areg = cpu.memory.loadWord(pointerOf(cpu, resourceChannel(cpu)));
  },
  stresptr(cpu) {
    cpu.memory.storeWord(pointerOf(cpu, resourceChannel(cpu)), cpu.breg);
    cpu.areg = cpu.creg;
  },
  erdsq(cpu) {
    const resource = cpu.pop();
    cpu.push(cpu.loadWord(resource + Rds.Back));
    cpu.push(cpu.loadWord(resource + Rds.Front));
    cpu.memory.storeWord(resource + Rds.Front, NOT_PROCESS);
  },
  irdsq,
} satisfies Family;
