/**
 * Tells a person which processes wait for what, when none can run.
 *
 * The chip keeps no list of waiting processes. So this looks for words that name a workspace whose
 * saved Iptr follows an instruction that waits. Any pointer to that workspace looks the same, so
 * the instruction's operand is worked out again, to see which word it really used. A wait that
 * cannot be confirmed in that way is reported as doubtful.
 */

import { entry } from "../base/lists.js";
import { abridge } from "../base/text.js";
import { hex, HIGH, LOW, MOST_NEG, NOT_PROCESS, WAITING } from "../chip/words.js";
import { firstInternalChannel, MIN_VIRTUAL_CHANNEL } from "../cpu/channels.js";
import type { Cpu } from "../cpu/cpu.js";
import { Semaphore } from "../cpu/instructions/semaphores.js";
import { Rds } from "../cpu/resources.js";
import { timerHead } from "../cpu/timers.js";
import { describeExternalChannel, describeProcess } from "./halt-report.js";
import { AddressSpace, recallOperand, WAITS, type WaitKind } from "./inspect.js";
import type { Machine } from "./machine.js";

export const NO_WAITS = "  No waiting process was found: all may have stopped or ended.";

const MAX_LISTED = 20;
const MAX_PLACES = 4;

interface Activity {
  readonly phrase: string;
  readonly object: "channel" | "semaphore" | "resource";
  /** The stack register that held the object's address. An ALT has none. */
  readonly register?: number;
}

const ACTIVITIES: Record<WaitKind, Activity> = {
  input: { phrase: "to input from", object: "channel", register: 1 },
  output: { phrase: "to output to", object: "channel", register: 1 },
  alt: { phrase: "in an ALT on", object: "channel" },
  semaphore: { phrase: "on", object: "semaphore", register: 0 },
  resource: { phrase: "for a client of", object: "resource", register: 0 },
};
const ALT = ACTIVITIES.alt;

/** Where in each kind of object its first waiting process is named. */
const PROCESS_WORD = { channel: 0, semaphore: Semaphore.Front, resource: Rds.Proc };

/** A workspace whose process last stopped at an instruction that waits. */
interface PossibleWaiter {
  readonly wptr: number;
  readonly instruction: number;
  readonly activity: Activity;
  /** The addresses of the words that name it. */
  readonly mentions: number[];
}

interface ReportedWait {
  readonly waiter: PossibleWaiter;
  readonly wdesc: number;
  readonly objects: readonly number[];
  readonly isSure: boolean;
}

/** Names the channel at an external address. */
export type ChannelNamer = (address: number) => string;

export function describeWaits(machine: Machine, nameOf = describeExternalChannel): string {
  const space = new AddressSpace(machine);
  const queues = new Map<number, Set<number>>();
  const waits = findPossibleWaiters(space).flatMap(
    (waiter) => confirm(space, waiter, queues) ?? [],
  );
  waits.sort((one, other) => +other.isSure - +one.isSure);
  const lines = waits.map((wait) => describe(machine.cpu, wait, nameOf));
  lines.unshift(...describeStoppedTimers(machine.cpu));
  return lines.length === 0 ? NO_WAITS : abridge(lines, MAX_LISTED, "  and ").join("\n");
}

/** Names the first process on each timer queue whose alarm can never come. */
function describeStoppedTimers(cpu: Cpu): string[] {
  const { awaited, alarms, disabled } = cpu.clocks;
  return [HIGH, LOW]
    .filter((priority) => awaited[priority] && alarms[priority] === Infinity)
    .map((priority) => {
      const process = describeProcess((timerHead(cpu, priority) & ~3) | priority);
      const cause =
        disabled & (1 << priority)
          ? `\`timerdisable${priority === HIGH ? "h" : "l"}\` has turned off`
          : "no `sttimer` has started";
      return `  ${process} waits for its timer, which ${cause}`;
    });
}

function findPossibleWaiters(space: AddressSpace): PossibleWaiter[] {
  const { cpu } = space.machine;
  const { words, size } = cpu.memory;
  const waiters = new Map<number, PossibleWaiter>();
  const memStart = Math.max(cpu.model.memStart, firstInternalChannel(cpu));
  for (let index = 0; index < words.length; index++) {
    const wptr = words[index] & ~1;
    const offset = wptr ^ MOST_NEG;
    if (offset & 2 || offset < -cpu.model.slots.time || offset >= size) continue;
    // A workspace cannot lie among the channel words.
    if (isExternal(cpu, wptr)) continue;
    const address = MOST_NEG + 4 * index;
    // Between these lie timer queues, a save area, VLCBs or resource words, but no channels.
    if (!isExternal(cpu, address) && address < memStart) continue;
    const waiter = waiters.get(wptr) ?? examine(space, wptr);
    if (!waiter) continue;
    waiter.mentions.push(address);
    waiters.set(wptr, waiter);
  }
  return [...waiters.values()];
}

function examine(space: AddressSpace, wptr: number): PossibleWaiter | undefined {
  const { memory, model } = space.machine;
  const found = space.instructionBefore(memory.loadWord(wptr + model.slots.iptr));
  const kind = found && WAITS[found.mnemonic];
  if (!kind) return undefined;
  const activity = ACTIVITIES[kind];
  if (activity.object !== "channel" && !model.isT9000) return undefined;
  if (activity === ALT && memory.loadWord(wptr + model.slots.pointer) !== WAITING) return undefined;
  return { wptr, instruction: found.address, activity, mentions: [] };
}

/** `queues` remembers the semaphores that have been walked. */
function confirm(
  space: AddressSpace,
  waiter: PossibleWaiter,
  queues: Map<number, Set<number>>,
): ReportedWait | undefined {
  const { wptr, instruction, activity } = waiter;
  if (activity.register === undefined) return weighMentions(space, waiter);

  const object = recallOperand(space, wptr, instruction, activity.register);
  const first = space.read(object + PROCESS_WORD[activity.object]);
  const readQueue = () =>
    new Set(space.walk(first, space.machine.model.slots.link, space.read(object + Semaphore.Back)));
  const isWaiting = (wdesc: number) =>
    activity.object === "semaphore" ? entry(queues, object, readQueue).has(wdesc) : wdesc === first;
  const wdesc = [wptr, wptr | 1].find(isWaiting);
  if (wdesc !== undefined) return { waiter, wdesc, objects: [object], isSure: true };
  const wait = weighMentions(space, waiter);
  if (!wait || wait.isSure || Number.isNaN(first)) return wait;
  // The process has gone on, unless a variable has since changed. Mere pointers do not suggest that.
  return first !== NOT_PROCESS && wait.wdesc !== wptr ? wait : undefined;
}

/**
 * Goes by the words alone. One of a link or event is no copy. A low-priority descriptor is odd, so
 * no pointer passes for it, and an ALT that has ended is no longer Waiting.
 */
function weighMentions(space: AddressSpace, waiter: PossibleWaiter): ReportedWait | undefined {
  const { wptr, activity, mentions } = waiter;
  const wordAt = (address: number) => space.read(address);
  const external = mentions.filter((address) => isExternal(space.machine.cpu, address));
  if (external.length > 0 && activity !== ALT) {
    return { waiter, wdesc: wordAt(external[0]), objects: external, isSure: true };
  }
  const wdesc = mentions.some((address) => wordAt(address) & 1) ? wptr | 1 : wptr;
  const named = mentions.filter((address) => wordAt(address) === wdesc);
  const objects = named
    .map((address) => address - PROCESS_WORD[activity.object])
    .filter((object) => activity.object !== "semaphore" || wordAt(object + Semaphore.Count) === 0);
  const isSure = activity === ALT && (wdesc !== wptr || named.length === external.length);
  return objects.length > 0 ? { waiter, wdesc, objects, isSure } : undefined;
}

function isExternal(cpu: Cpu, address: number): boolean {
  return address < Math.min(firstInternalChannel(cpu), MIN_VIRTUAL_CHANNEL);
}

function describe(cpu: Cpu, wait: ReportedWait, nameOf: ChannelNamer): string {
  const { instruction, activity } = wait.waiter;
  const nameObject = (address: number) =>
    isExternal(cpu, address) ? nameOf(address) : `the ${activity.object} at ${hex(address)}`;
  const places = abridge(wait.objects.map(nameObject), MAX_PLACES);
  return (
    `  ${describeProcess(wait.wdesc)} ${wait.isSure ? "waits" : "may be waiting"} at ` +
    `${hex(instruction)} ${activity.phrase} ${places.join(activity === ALT ? " and " : " or ")}`
  );
}
