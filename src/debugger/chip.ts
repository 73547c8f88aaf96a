/** A node of the target, with the names that its program and its wiring give to things. */

import type { Symbols } from "../analysis/symbols.js";
import { entry } from "../base/lists.js";
import { hex } from "../chip/words.js";
import { EVENTS, firstInternalChannel, MIN_VIRTUAL_CHANNEL } from "../cpu/channels.js";
import { describeExternalChannel } from "../machine/halt-report.js";
import type { Machine } from "../machine/machine.js";
import { listProcesses, type Process } from "./inspect/processes.js";
import { futureUsesOf, type FutureUse } from "./inspect/future-uses.js";
import type { TargetNode } from "./target/target.js";

/** The other end of an external channel. */
export type RemoteChannel = { readonly chip: DebuggedChip; readonly channel: number } | "host";

export class DebuggedChip {
  readonly index: number;
  readonly name: string;
  readonly machine: Machine;
  readonly device: number;
  /** These two are filled in from the plan. */
  readonly channelNames = new Map<number, string>();
  readonly farEnds = new Map<number, RemoteChannel>();
  private found: Process[] | undefined;
  private readonly futureUses = new Map<number, FutureUse[]>();

  constructor(
    { index, name, machine, device }: TargetNode,
    readonly symbols: Symbols,
  ) {
    this.index = index;
    this.name = name;
    this.machine = machine;
    this.device = device;
  }

  /** Finding them takes a search of memory, so they are kept until `forget`. */
  get processes(): readonly Process[] {
    this.found ??= listProcesses(this.machine);
    return this.found;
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

export function isEvent(channel: number): boolean {
  return channel >= EVENTS && channel < MIN_VIRTUAL_CHANNEL;
}
