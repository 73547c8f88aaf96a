/**
 * Finds the processes that wait on channels, semaphores and resources, in the middle of a run. The
 * chip keeps no list of them, so memory is searched for words that name a workspace whose saved
 * Iptr follows an instruction that waits.
 */

import { Reg } from "../../chip/registers.js";
import { MOST_NEG, WAITING } from "../../chip/words.js";
import { channelWord, firstInternalChannel, MIN_VIRTUAL_CHANNEL } from "../../cpu/channels.js";
import type { Cpu } from "../../cpu/cpu.js";
import { Semaphore } from "../../cpu/instructions/semaphores.js";
import { inputChannelOf, Vl, VLCB_BASE, VLCB_BYTES } from "../../links/vcp/vlcb.js";
import { recallOperand, WAITS, type AddressSpace, type WaitKind } from "../../machine/inspect.js";

export interface ProcessWait {
  readonly kind: WaitKind;
  /** The addresses of the channels, the semaphore or the resource. */
  readonly objects: readonly number[];
  /** False if only a word that looks right says so, which might be a mere copy. */
  readonly isSure: boolean;
}

interface Candidate {
  readonly wdesc: number;
  readonly kind: WaitKind;
  readonly instruction: number;
  readonly namedBy: number[];
}

/** The channel whose process a word would name. Below MemStart, many words name none. */
function channelOfWord(cpu: Cpu, word: number): number | undefined {
  const endOfLinks = Math.min(firstInternalChannel(cpu), MIN_VIRTUAL_CHANNEL);
  if (word < endOfLinks || word >= cpu.reg[Reg.MemStart]) return word;
  if (!cpu.model.isT9000) return undefined;
  const offset = (word - VLCB_BASE) % VLCB_BYTES;
  const input = inputChannelOf(word - offset);
  return offset === Vl.InputWdesc ? input : offset === Vl.OutputWdesc ? input + 4 : undefined;
}

function findCandidates(space: AddressSpace): Map<number, Candidate | undefined> {
  const { memory, model } = space.machine;
  const { words, size } = memory;
  const candidates = new Map<number, Candidate | undefined>();
  const examine = (wdesc: number): Candidate | undefined => {
    const found = space.instructionBefore(space.read((wdesc & ~1) + model.slots.iptr));
    const kind = found && WAITS[found.mnemonic];
    return kind && { wdesc, kind, instruction: found.address, namedBy: [] };
  };
  for (let index = 0; index < words.length; index++) {
    const wdesc = words[index];
    const offset = wdesc ^ MOST_NEG;
    if (offset < 8 || offset >= size || offset & 2) continue;
    if (!candidates.has(wdesc)) candidates.set(wdesc, examine(wdesc));
    candidates.get(wdesc)?.namedBy.push(MOST_NEG + 4 * index);
  }
  return candidates;
}

function channelWait(space: AddressSpace, candidate: Candidate): ProcessWait | undefined {
  const { wdesc, kind, instruction, namedBy } = candidate;
  const { cpu, model } = space.machine;
  const wptr = wdesc & ~1;
  const channels = namedBy.flatMap((word) => channelOfWord(cpu, word) ?? []);
  const external = channels.filter((channel) => channel < firstInternalChannel(cpu));
  // A low-priority descriptor is odd, so no pointer to a workspace passes for it.
  const likely = wdesc === wptr ? external : channels;
  if (kind === "alt") {
    const isWaiting = space.read(wptr + model.slots.pointer) === WAITING && channels.length > 0;
    return isWaiting ? { kind, objects: channels, isSure: likely.length > 0 } : undefined;
  }
  if (external.length > 0) return { kind, objects: external, isSure: true };
  const object = recallOperand(space, wptr, instruction, kind === "resource" ? 0 : 1);
  if (Number.isNaN(object)) {
    return likely.length > 0 ? { kind, objects: likely, isSure: false } : undefined;
  }
  const isNamed = space.read(channelWord(cpu, object)) === wdesc;
  return isNamed ? { kind, objects: [object], isSure: true } : undefined;
}

/** By process descriptor. */
export function findWaits(space: AddressSpace): Map<number, ProcessWait> {
  const candidates = findCandidates(space);
  const waits = new Map<number, ProcessWait>();
  for (const candidate of candidates.values()) {
    if (!candidate) continue;
    const { wdesc, kind, namedBy } = candidate;
    if (kind !== "semaphore") {
      const wait = channelWait(space, candidate);
      // An even descriptor beside an odd one is only a pointer to the same workspace.
      if (wait && (wait.isSure || !candidates.get(wdesc ^ 1) || wdesc & 1)) waits.set(wdesc, wait);
      continue;
    }
    for (const semaphore of namedBy.map((word) => word - Semaphore.Front)) {
      if (space.read(semaphore + Semaphore.Count) !== 0) continue;
      const back = space.read(semaphore + Semaphore.Back);
      const queue = space.walk(wdesc, space.machine.model.slots.link, back);
      if (queue.at(-1) !== back) continue;
      for (const member of queue) waits.set(member, { kind, objects: [semaphore], isSure: true });
    }
  }
  return waits;
}
