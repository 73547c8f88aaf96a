/**
 * A network's parts and cables, before any part is made. Every thread lays out the whole network
 * alike, and then makes only its own parts.
 */

import type { Part } from "../../chip/part.js";
import { CodeCaches } from "../../jit/code-cache.js";
import { Machine, type MachineOptions } from "../../machine/machine.js";
import type { Plan, PlannedProcessor } from "../../network/plan.js";
import type { HostEnd } from "../parts/host-end.js";
import type { EngineChip, LinkEngine } from "../parts/link-engine.js";
import { ProcessorPart } from "../parts/processor-part.js";

/** What a run adds to a plan. It is plain data, to be sent to workers. */
export interface NetworkOptions extends Pick<MachineOptions, "engine" | "timing" | "timedAs"> {
  /** In nanoseconds. */
  readonly quantum?: number;
  /** No processor starts an instruction after this time. */
  readonly stopAt?: number;
  /** The time from which the plan's faults count. */
  readonly faultOrigin?: number;
  /** With false, the nodes' states are not hashed at the end. */
  readonly hashes?: boolean;
  /** How many events each processor may record for a timeline. */
  readonly trackEvents?: number;
}

/** The number of a part. A device of the plan has its own; the host's parts come after those. */
export type Slot = number;

export interface Wire {
  readonly ends: readonly [Socket, Socket];
  readonly delay: number;
}

export interface Socket {
  readonly slot: Slot;
  readonly port: number;
}

export class Layout {
  readonly makers: (() => Part)[];
  readonly wires: Wire[] = [];
  hostSlot: Slot | undefined = undefined;
  /** The chips of a thread share their compiled code. */
  private readonly jitTuning = { codeCaches: new CodeCaches() };

  constructor(
    readonly plan: Plan,
    readonly options: NetworkOptions,
  ) {
    this.makers = new Array<() => Part>(plan.devices.length);
  }

  /** Says how a device of the plan is made. */
  define(device: number, make: () => Part): void {
    this.makers[device] = make;
  }

  /** Adds a part that is not in the plan, such as a controller. It runs in the main thread. */
  add(make: () => Part): Slot {
    return this.makers.push(make) - 1;
  }

  addHost(make: () => HostEnd): Slot {
    return (this.hostSlot = this.add(make));
  }

  connect(one: Slot, onePort: number, other: Slot, otherPort: number, delay = 0): void {
    const ends = [
      { slot: one, port: onePort },
      { slot: other, port: otherPort },
    ] as const;
    this.wires.push({ ends, delay });
  }

  /** For use in a maker: a processor of the plan, with its faults scheduled and nothing loaded. */
  makeProcessor<Links extends LinkEngine>(
    device: number,
    makeLinks: (chip: EngineChip) => Links,
  ): ProcessorPart<Links> {
    const { plan, options, jitTuning } = this;
    const { model, clockMHz, memoryBytes } = plan.devices[device] as PlannedProcessor;
    const { engine, timing, timedAs, quantum, stopAt = Infinity, faultOrigin = 0 } = options;
    const machine = new Machine({
      model,
      clockMHz,
      memoryBytes,
      engine,
      timing,
      timedAs,
      jitTuning,
      isNode: true,
    });
    const halt = plan.faults.find((fault) => fault.kind === "halt" && fault.device === device);
    const part = new ProcessorPart(machine, makeLinks, {
      quantum,
      stopAt: Math.min(stopAt, faultOrigin + (halt?.nanoseconds ?? Infinity)),
    });
    for (const { link, ...fault } of this.linkFaults(device)) part.links.scheduleFault(link, fault);
    return part;
  }

  /** The faults that befall what a device sends, in order of time. A cut has two ends. */
  linkFaults(device: number): { link: number; kind: "cut" | "corrupt"; at: number }[] {
    return this.plan.faults.flatMap((fault) => {
      if (fault.kind === "halt") return [];
      const { kind, port, nanoseconds } = fault;
      const at = (this.options.faultOrigin ?? 0) + nanoseconds;
      const cable = this.plan.cables.find(({ ends }) =>
        ends.some((end) => end.device === port.device && end.link === port.link),
      );
      const ends = kind === "cut" && cable ? cable.ends : [port];
      return ends.filter((end) => end.device === device).map(({ link }) => ({ link, kind, at }));
    });
  }
}
