/**
 * Tells a person which processes wait for what, when none can run.
 *
 * The chip keeps no list of waiting processes. So this looks for words that name a workspace whose
 * saved Iptr follows an instruction that waits. Any pointer to that workspace looks the same, so
 * the instruction's operand is worked out again, to see which word it really used. A wait that
 * cannot be confirmed in that way is reported as doubtful.
 */

import { hex, MOST_NEG, NOT_PROCESS, WAITING } from "../chip/words.js";
import { firstInternalChannel, MIN_VIRTUAL_CHANNEL } from "../cpu/channels.js";
import type { Cpu } from "../cpu/cpu.js";
import { Semaphore } from "../cpu/instructions/semaphores.js";
import { Rds } from "../cpu/resources.js";
import { describeExternalChannel, describeProcess } from "./halt-report.js";
import { peek, readBackwards, recallOperand, WAITS, type WaitKind } from "./inspect.js";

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
  readonly wdesc: number;
  readonly objects: readonly number[];
  readonly isSure: boolean;
}

/** Names the channel at an external address. */
export type ChannelNamer = (address: number) => string;

export function describeWaits(cpu: Cpu, nameOf: ChannelNamer = describeExternalChannel): string {
  const queues = new Map<number, Set<number>>();
  const waits = findPossibleWaiters(cpu).flatMap((waiter) => {
    const wait = confirm(cpu, waiter, queues);
    return wait ? [{ waiter, wait }] : [];
  });
  if (waits.length === 0) return NO_WAITS;
  waits.sort((one, other) => +other.wait.isSure - +one.wait.isSure);
  const lines = waits
    .slice(0, MAX_LISTED)
    .map(({ waiter, wait }) => describe(cpu, waiter, wait, nameOf));
  if (waits.length > MAX_LISTED) lines.push(`  and ${waits.length - MAX_LISTED} more`);
  return lines.join("\n");
}

function findPossibleWaiters(cpu: Cpu): PossibleWaiter[] {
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
    const waiter = waiters.get(wptr) ?? examine(cpu, wptr);
    if (!waiter) continue;
    waiter.mentions.push(address);
    waiters.set(wptr, waiter);
  }
  return [...waiters.values()];
}

function examine({ memory, model }: Cpu, wptr: number): PossibleWaiter | undefined {
  const iptr = memory.loadWord(wptr + model.slots.iptr);
  const found = readBackwards((address) => peek(memory, address, 1), iptr);
  const kind = found && WAITS[found.mnemonic];
  if (!kind) return undefined;
  const activity = ACTIVITIES[kind];
  if (activity.object !== "channel" && !model.isT9000) return undefined;
  if (activity === ALT && memory.loadWord(wptr + model.slots.pointer) !== WAITING) return undefined;
  return { wptr, instruction: found.address, activity, mentions: [] };
}

/** `queues` remembers the semaphores that have been walked. */
function confirm(
  cpu: Cpu,
  waiter: PossibleWaiter,
  queues: Map<number, Set<number>>,
): ReportedWait | undefined {
  const { memory } = cpu;
  const { wptr, instruction, activity } = waiter;
  if (activity.register === undefined) return weighMentions(cpu, waiter);

  const object = recallOperand(memory, wptr, instruction, activity.register);
  const first = peek(memory, object + PROCESS_WORD[activity.object], 4);
  if (activity.object === "semaphore" && !queues.has(object)) {
    queues.set(object, queueOf(cpu, object));
  }
  const isWaiting = (wdesc: number) =>
    activity.object === "semaphore" ? queues.get(object)?.has(wdesc) : wdesc === first;
  const wdesc = [wptr, wptr | 1].find(isWaiting);
  if (wdesc !== undefined) return { wdesc, objects: [object], isSure: true };
  const wait = weighMentions(cpu, waiter);
  if (!wait || wait.isSure || Number.isNaN(first)) return wait;
  // The process has gone on, unless a variable has since changed. Mere pointers do not suggest that.
  return first !== NOT_PROCESS && wait.wdesc !== wptr ? wait : undefined;
}

function queueOf({ memory, model }: Cpu, semaphore: number): Set<number> {
  const queue = new Set<number>();
  const back = peek(memory, semaphore + Semaphore.Back, 4);
  let wdesc = peek(memory, semaphore + Semaphore.Front, 4);
  while (wdesc !== NOT_PROCESS && !queue.has(wdesc) && !queue.has(back)) {
    queue.add(wdesc);
    wdesc = peek(memory, (wdesc & ~3) + model.slots.link, 4);
  }
  return queue;
}

/**
 * Goes by the words alone. One of a link or event is no copy. A low-priority descriptor is odd, so
 * no pointer passes for it, and an ALT that has ended is no longer Waiting.
 */
function weighMentions(
  cpu: Cpu,
  { wptr, activity, mentions }: PossibleWaiter,
): ReportedWait | undefined {
  const wordAt = (address: number) => peek(cpu.memory, address, 4);
  const external = mentions.filter((address) => isExternal(cpu, address));
  if (external.length > 0 && activity !== ALT) {
    return { wdesc: wordAt(external[0]), objects: external, isSure: true };
  }
  const wdesc = mentions.some((address) => wordAt(address) & 1) ? wptr | 1 : wptr;
  const named = mentions.filter((address) => wordAt(address) === wdesc);
  const objects = named
    .map((address) => address - PROCESS_WORD[activity.object])
    .filter((object) => activity.object !== "semaphore" || wordAt(object + Semaphore.Count) === 0);
  const isSure = activity === ALT && (wdesc !== wptr || named.length === external.length);
  return objects.length > 0 ? { wdesc, objects, isSure } : undefined;
}

function isExternal(cpu: Cpu, address: number): boolean {
  return address < Math.min(firstInternalChannel(cpu), MIN_VIRTUAL_CHANNEL);
}

function describe(
  cpu: Cpu,
  { instruction, activity }: PossibleWaiter,
  wait: ReportedWait,
  nameOf: ChannelNamer,
): string {
  const places = wait.objects
    .slice(0, MAX_PLACES)
    .map((address) =>
      isExternal(cpu, address) ? nameOf(address) : `the ${activity.object} at ${hex(address)}`,
    );
  if (wait.objects.length > MAX_PLACES) places.push(`${wait.objects.length - MAX_PLACES} more`);
  return (
    `  ${describeProcess(wait.wdesc)} ${wait.isSure ? "waits" : "may be waiting"} at ` +
    `${hex(instruction)} ${activity.phrase} ${places.join(activity === ALT ? " and " : " or ")}`
  );
}
