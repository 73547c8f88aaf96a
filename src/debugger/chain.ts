/** Who waits for whom, within a chip and across a network. */

import { EVENTS, MIN_VIRTUAL_CHANNEL } from "../cpu/channels.js";
import type { DebuggedChip, RemoteChannel } from "./chip.js";
import type { Process } from "./inspect/processes.js";
import type { ChannelUse, FutureUse } from "./inspect/future-uses.js";
import type { ProcessWait } from "./inspect/waits.js";

/** How many waiting processes are tried as the start of a ring. */
const MAX_STARTS = 256;

export interface ChainMember {
  readonly chip: DebuggedChip;
  readonly process: Process;
}

/** A process that could end a wait, were it to reach an instruction. */
export interface Partner extends ChainMember {
  readonly instruction: number;
}

export interface ChainStep extends ChainMember {
  readonly partners: readonly Partner[];
  /** A process at the other end has already come to the same message, which is on its way. */
  readonly isUnderWay: boolean;
}

export interface Chain {
  /** Each waits for the next. */
  readonly steps: readonly ChainStep[];
  /** The step for which the last one waits, if the chain comes round to itself. */
  readonly ringStart?: number;
}

const NEEDS: Record<ProcessWait["kind"], ChannelUse> = {
  input: "output",
  alt: "output",
  resource: "output",
  output: "input",
  semaphore: "signal",
};

/** What, other than a process, can end its wait. */
export function outsideHelp({ chip, process }: ChainMember): string | undefined {
  const objects = process.wait?.objects ?? [];
  if (process.ticks !== undefined) return "only time";
  if (objects.some((object) => chip.farEnds.get(object) === "host")) return "the host";
  const hasEvent = objects.some((object) => object >= EVENTS && object < MIN_VIRTUAL_CHANNEL);
  return hasEvent ? "an event" : undefined;
}

function farEndOf(chip: DebuggedChip, object: number): Exclude<RemoteChannel, "host"> | undefined {
  const far = chip.isExternal(object) ? chip.farEnds.get(object) : { chip, channel: object };
  return far === "host" ? undefined : far;
}

function isUnderWay({ chip, process: { wait } }: ChainMember): boolean {
  return (wait?.objects ?? []).some((object) => {
    const far = chip.isExternal(object) ? farEndOf(chip, object) : undefined;
    return far?.chip.processes.some((other) => other.wait?.objects.includes(far.channel));
  });
}

function partnersOf({ chip, process }: ChainMember): Partner[] {
  const { wait } = process;
  if (!wait) return [];
  const partners = new Map<Process, Partner>();
  for (const far of wait.objects.flatMap((object) => farEndOf(chip, object) ?? [])) {
    const helps = ({ use, object }: FutureUse) =>
      use === NEEDS[wait.kind] && object === far.channel;
    for (const other of far.chip.processes) {
      const use = other !== process && far.chip.futureUsesOf(other).find(helps);
      if (use)
        partners.set(other, { chip: far.chip, process: other, instruction: use.instruction });
    }
  }
  // One that can run is the likeliest to help.
  const waits = (partner: Partner) => Number(partner.process.state === "waiting");
  return [...partners.values()].sort((one, other) => waits(one) - waits(other));
}

/** Follows each process's first partner, until a wait can end without one. */
export function chainFrom(start: ChainMember): Chain {
  const steps: ChainStep[] = [];
  for (let member: ChainMember | undefined = start; member;) {
    const { chip, process }: ChainMember = member;
    const ringStart = steps.findIndex((step) => step.process === process);
    if (ringStart >= 0) return { steps, ringStart };
    const partners = partnersOf(member);
    const step: ChainStep = { chip, process, partners, isUnderWay: isUnderWay(member) };
    steps.push(step);
    member = step.isUnderWay || outsideHelp(step) ? undefined : step.partners.at(0);
  }
  return { steps };
}

/** The best account of a deadlock: a ring, without those that merely wait on it, or the longest chain. */
export function findCause(chips: readonly DebuggedChip[]): Chain | undefined {
  const seen = new Set<Process>();
  let longest: Chain | undefined;
  for (const chip of chips) {
    for (const process of chip.processes) {
      if (seen.has(process) || seen.size >= MAX_STARTS) continue;
      const chain = chainFrom({ chip, process });
      const { steps, ringStart } = chain;
      if (ringStart !== undefined) return { steps: steps.slice(ringStart), ringStart: 0 };
      for (const step of steps) seen.add(step.process);
      if (steps.length > (longest?.steps.length ?? 0)) longest = chain;
    }
    if (seen.size >= MAX_STARTS) break;
  }
  return longest;
}
