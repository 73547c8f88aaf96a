/** A node of the target, with the names that its program and its wiring give to things. */

import { readCollectorMap } from "../analysis/collector-map.js";
import { symbolsOfNode, type Symbols } from "../analysis/symbols.js";
import type { FileSystem } from "../base/file-system.js";
import { entry } from "../base/lists.js";
import { hex } from "../chip/words.js";
import {
  firstInternalChannel,
  LINK_INPUTS,
  LINK_OUTPUTS,
  MIN_VIRTUAL_CHANNEL,
} from "../cpu/channels.js";
import { describeExternalChannel } from "../machine/halt-report.js";
import type { Machine } from "../machine/machine.js";
import type { Plan, PlannedProcessor } from "../network/plan.js";
import type { SystemNode, System } from "../system/system.js";
import { listProcesses, type Process } from "./inspect/processes.js";
import { futureUsesOf, type FutureUse } from "./inspect/future-uses.js";

/** The other end of an external channel. */
export type RemoteChannel = { readonly chip: DebuggedChip; readonly channel: number } | "host";

export class DebuggedChip {
  readonly name: string;
  readonly machine: Machine;
  readonly device: number;
  /** These two are filled in from the plan. */
  readonly channelNames = new Map<number, string>();
  readonly farEnds = new Map<number, RemoteChannel>();
  private found: Process[] | undefined;
  private readonly futureUses = new Map<number, FutureUse[]>();

  constructor(
    readonly index: number,
    { name, machine, device }: SystemNode,
    readonly symbols: Symbols,
  ) {
    this.name = name;
    this.machine = machine;
    this.device = device;
  }

  /** Finding them takes a search of memory, so they are kept until `forget`. */
  get processes(): readonly Process[] {
    this.found ??= listProcesses(this.machine);
    return this.found;
  }

  /** Its place in `processes`, or −1. The running process is found without that list. */
  indexOf(process: Process | undefined): number {
    return this.processes.findIndex(({ wptr }) => wptr === process?.wptr);
  }

  futureUsesOf(process: Process): readonly FutureUse[] {
    return entry(this.futureUses, process.wptr, () => futureUsesOf(process.space, process));
  }

  /** To be called whenever the machine has changed. */
  forget(): void {
    this.found = undefined;
    this.futureUses.clear();
  }

  isExternal(channel: number): boolean {
    return channel < firstInternalChannel(this.machine.cpu);
  }

  /** A place in the code, or a channel. */
  nameValue(word: number): string | undefined {
    return this.symbols.nameAt(word) ?? this.channelNames.get(word);
  }

  nameChannel(channel: number): string {
    if (!this.isExternal(channel)) return `channel ${hex(channel)}`;
    const name = this.channelNames.get(channel);
    if (name !== undefined) return name;
    if (channel < MIN_VIRTUAL_CHANNEL) return describeExternalChannel(channel);
    return `virtual link ${(channel - MIN_VIRTUAL_CHANNEL) >> 3} ${channel & 4 ? "out" : "in"}`;
  }

  /** The name, and what is at the other end. */
  describeChannel(channel: number): string {
    const far = this.farEnds.get(channel);
    return this.nameChannel(channel) + (far ? ` (${nameFarEnd(far, "the host")})` : "");
  }
}

export function nameFarEnd(far: RemoteChannel, host: string): string {
  return far === "host" ? host : `${far.chip.name}'s ${far.chip.nameChannel(far.channel)}`;
}

/** Gives each node its symbols, and joins the ends of its channels. */
export function chipsOf(files: FileSystem, { nodes, spec }: System): DebuggedChip[] {
  const mapped = spec.bootable && readCollectorMap(files, spec.bootable.path);
  const chips = nodes.map(
    (node, index) => new DebuggedChip(index, node, mapped?.get(index) ?? symbolsOfNode(spec, node)),
  );
  wire(spec.plan, new Map(chips.map((chip) => [chip.device, chip])));
  return chips;
}

function wire(plan: Plan, chips: ReadonlyMap<number, DebuggedChip>): void {
  const join = (device: number, channel: number, farDevice: number, farChannel: number) => {
    const chip = chips.get(farDevice);
    if (chip) chips.get(device)?.farEnds.set(channel, { chip, channel: farChannel });
  };
  for (const [device, chip] of chips) {
    if (plan.host?.device === device) {
      chip.farEnds.set(LINK_OUTPUTS + 4 * plan.host.link, "host");
      chip.farEnds.set(LINK_INPUTS + 4 * plan.host.link, "host");
    }
    const processor = plan.devices[device] as PlannedProcessor;
    nameChannels(chip, processor);
    processor.virtualLinks.forEach(({ peer }, number) => {
      const [near, far] = [number, peer.virtualLink].map((end) => MIN_VIRTUAL_CHANNEL + 8 * end);
      join(device, near, peer.device, far + 4);
      join(device, near + 4, peer.device, far);
    });
  }
  for (const [near, far] of plan.cables.flatMap(({ ends }) => [ends, [ends[1], ends[0]]])) {
    join(near.device, LINK_OUTPUTS + 4 * near.link, far.device, LINK_INPUTS + 4 * far.link);
    join(near.device, LINK_INPUTS + 4 * near.link, far.device, LINK_OUTPUTS + 4 * far.link);
  }
}

function nameChannels(chip: DebuggedChip, processor: PlannedProcessor): void {
  for (const argument of processor.arguments) {
    const { kind, name } = argument;
    const channels =
      kind === "channel" ? [argument.channel] : kind === "channels" ? argument.channels : [];
    channels.forEach((channel, index) => {
      if (channel.kind === "internal") return;
      chip.channelNames.set(channel.address, kind === "channel" ? name : `${name}[${index}]`);
    });
  }
}
