/** Explains a network's deadlock: who waits for whom. */

import type { Memory } from "../chip/memory.js";
import { NOT_PROCESS } from "../chip/words.js";
import { EVENTS, LINK_OUTPUTS } from "../cpu/channels.js";
import { Vl, VLCB_BASE, vlcbAt } from "../links/vcp/vlcb.js";
import { describeExternalChannel, describeProcess } from "../machine/halt-report.js";
import { NO_WAITS } from "../machine/wait-report.js";
import type { Channel, ChannelDirection, Plan, PlannedProcessor } from "../network/plan.js";
import { describeStruck, faultsStruck } from "./fault-report.js";
import type { Neighbours } from "../network/neighbours.js";
import type { ProcessorPart } from "./parts/processor-part.js";

/** Finding a chip's processes takes a search of its memory, so only the first few are searched. */
const MOST_SEARCHED = 16;
const MOST_LISTED = 64;
const MOST_GUARDS = 3;

const SIDES = [
  { word: Vl.InputWdesc, phrase: "to input from", near: "input", far: "output" },
  { word: Vl.OutputWdesc, phrase: "to output to", near: "output", far: "input" },
] as const;

export interface Waits {
  readonly lines: string;
  /** The devices at the far ends of the channels that it waits on. */
  readonly awaited: readonly number[];
}

interface VirtualWait {
  readonly wdesc: number;
  readonly phrase: string;
  readonly channel: string;
  readonly peer: number;
}

export function findWaits(
  plan: Plan,
  device: number,
  { machine }: ProcessorPart,
  neighbours: Neighbours,
): Waits {
  const portOf = (address: number) => ({ device, link: (address >> 2) & 3 });
  const nameOf = (address: number): string => {
    const name = describeExternalChannel(address);
    if (address >= EVENTS) return name;
    return `${name} (${neighbours.nameBeyond(portOf(address)) ?? "no cable"})`;
  };
  const channels = Array.from({ length: 8 }, (_, index) => LINK_OUTPUTS + 4 * index).filter(
    (address) => machine.memory.loadWord(address) !== NOT_PROCESS,
  );
  const awaited = channels.flatMap((address) => {
    const far = neighbours.beyond(portOf(address));
    return typeof far === "object" ? [far.device] : [];
  });
  const virtual = machine.control?.holdsProcessor ? [] : virtualWaits(plan, device, machine.memory);
  const rank = plan.devices.slice(0, device).filter(({ kind }) => kind === "processor").length;
  const isSearched = rank < MOST_SEARCHED || machine.boot.isWaiting;
  const processes = describeVirtualWaits(virtual);
  const lines = [
    ...processes.slice(0, MOST_SEARCHED),
    ...(processes.length > MOST_SEARCHED ? [`  and ${processes.length - MOST_SEARCHED} more`] : []),
    ...(isSearched
      ? [machine.describeWaits(nameOf)].filter((text) => text !== NO_WAITS || virtual.length === 0)
      : channels.map((address) => `  a process waits on ${nameOf(address)}`)),
  ];
  return {
    lines: lines.join("\n") || "  No process waits on a link.",
    awaited: [...awaited, ...virtual.map(({ peer }) => peer)],
  };
}

/** The VLCBs that the plan set up name the processes that wait on them. */
function virtualWaits(plan: Plan, device: number, memory: Memory): VirtualWait[] {
  const node = plan.devices[device] as PlannedProcessor;
  return node.virtualLinks.flatMap(({ peer }, number) =>
    SIDES.flatMap(({ word, phrase, near, far }) => {
      const wdesc = memory.loadWord(vlcbAt(number) + word);
      if (wdesc < VLCB_BASE) return [];
      const own = nameChannel(node, number, near);
      const other = nameChannel(
        plan.devices[peer.device] as PlannedProcessor,
        peer.virtualLink,
        far,
      );
      return [{ wdesc, phrase, channel: `${own} (${other})`, peer: peer.device }];
    }),
  );
}

/** A line for each process. Only in an ALT does one wait on several channels. */
function describeVirtualWaits(waits: readonly VirtualWait[]): string[] {
  const byProcess = new Map<number, VirtualWait[]>();
  for (const wait of waits) {
    if (!byProcess.get(wait.wdesc)?.push(wait)) byProcess.set(wait.wdesc, [wait]);
  }
  return [...byProcess].map(([wdesc, own]) => {
    const channels = own.slice(0, MOST_GUARDS).map(({ channel }) => channel);
    if (own.length > MOST_GUARDS) channels.push(`${own.length - MOST_GUARDS} more`);
    const phrase = own.length > 1 ? "in an ALT on" : own[0].phrase;
    return `  ${describeProcess(wdesc)} waits ${phrase} ${channels.join(" and ")}`;
  });
}

function nameChannel(node: PlannedProcessor, number: number, direction: ChannelDirection): string {
  const isIt = (channel: Channel) =>
    channel.kind === "virtual" && channel.virtualLink === number && channel.direction === direction;
  for (const argument of node.arguments) {
    if (argument.kind === "channel" && isIt(argument.channel))
      return `${node.name}.${argument.name}`;
    const index = argument.kind === "channels" ? argument.channels.findIndex(isIt) : -1;
    if (index >= 0) return `${node.name}.${argument.name}[${index}]`;
  }
  return `${node.name}'s virtual link ${number}`;
}

export function explainDeadlock(
  plan: Plan,
  summaries: readonly { readonly device: number; readonly waits?: Waits }[],
  elapsed: number,
): string {
  const nameOf = (device: number) => plan.devices[device].name;
  const faults = faultsStruck(plan, elapsed);
  const isHalted = (device: number) =>
    faults.some((fault) => fault.kind === "halt" && fault.device === device);
  const waiting = new Map(
    summaries.flatMap(({ device, waits }) => (waits && !isHalted(device) ? [[device, waits]] : [])),
  );
  const nodes = [...waiting].map(([device, { lines }]) => `Node ${nameOf(device)}:\n${lines}`);
  const ring = findRing(waiting)?.map(nameOf);
  return [
    ...describeStruck(plan, elapsed),
    ...(ring ? [`These nodes each wait for the next: ${ring.join(" -> ")}.`] : []),
    ...nodes.slice(0, MOST_LISTED),
    ...(nodes.length > MOST_LISTED ? [`And ${nodes.length - MOST_LISTED} more nodes.`] : []),
  ].join("\n");
}

/** A ring among the nodes that each wait for just one other, which is therefore what they lack. */
function findRing(waiting: ReadonlyMap<number, Waits>): number[] | undefined {
  const seen = new Set<number>();
  for (let device of waiting.keys()) {
    const path: number[] = [];
    while (!seen.has(device)) {
      seen.add(device);
      const awaited = new Set(waiting.get(device)?.awaited);
      if (awaited.size !== 1) break;
      path.push(device);
      [device] = awaited;
    }
    if (path.includes(device)) return [...path.slice(path.indexOf(device)), device];
  }
  return undefined;
}
