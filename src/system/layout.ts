/**
 * A system's parts and cables, before any part is made. Every thread lays out the whole system
 * alike, and then makes only its own parts. This is the one place where hardware is put together.
 */

import { InputError } from "../base/input-error.js";
import { entry } from "../base/lists.js";
import { setting } from "../base/setting.js";
import { MICROSECOND, type Part } from "../chip/part.js";
import { makeBallast } from "../chip/wasm-memory.js";
import { C100 } from "../control/c100.js";
import { C100Mode0 } from "../control/c100-mode-0.js";
import { C104, C104_CLINK0 } from "../control/c104.js";
import { expressCables, ExpressChain } from "../control/express-chain.js";
import { CodeCaches } from "../jit/code-cache.js";
import { C100_CLINK0, C100_OS_LINK0 } from "../links/c100/converters.js";
import type { LinkFault } from "../links/ds/link.js";
import { VCP_TIMINGS } from "../links/vcp/vcp.js";
import { Machine, type MachineOptions } from "../machine/machine.js";
import { findMode0Converters, Neighbours } from "../network/neighbours.js";
import type { Plan, PlannedProcessor } from "../network/plan.js";
import { ControlEnd } from "./boot/booter.js";
import type { ProgressListener } from "./boot/progress.js";
import { DsHostEnd } from "./parts/ds-host-end.js";
import type { EngineChip, LinkEngine } from "./parts/link-engine.js";
import { OsHostEnd } from "./parts/os-host-end.js";
import { OsLinks } from "./parts/os-links.js";
import type { ProcessorPart } from "./parts/processor-part.js";
import { GrowingSlices, RandomSlices } from "./parts/slice-lengths.js";
import { SoleProcessor } from "./parts/sole-processor.js";
import { SpeculativeProcessor } from "./parts/speculative-processor.js";
import { SteppingProcessor } from "./parts/stepping-processor.js";
import { T9000_CLINK0, T9000Links } from "./parts/t9000-links.js";
import { countProcessors, type SystemSpec } from "./spec.js";

/** In Mbit/s: that of an OS-Link to the host, and of one with no cable. */
const OS_LINK_SPEED = 20;
const MANY_PROCESSORS = 16;
const LINKS = [0, 1, 2, 3];
const CLINK0 = { processor: T9000_CLINK0, c104: C104_CLINK0, c100: C100_CLINK0 };

/** What opening a system adds to its spec. It is plain data, to be sent to workers. */
export interface LayoutOptions {
  /** The time from which the plan's faults count. */
  readonly faultOrigin?: number;
  /** The most that the host's JavaScript heap may hold. */
  readonly heapBytes?: number;
  /** With false, the parts' states are not hashed at the end. */
  readonly hashes?: boolean;
  /** Whether the processors record a timeline. */
  readonly timeline?: boolean;
  /** Whether every link of the host's node leads to a host, which has yet to open it. */
  readonly isBare?: boolean;
  /** Whether the host's C101 is in loop-back. */
  readonly isLoopedBack?: boolean;
  /** Whether the other parts carry on when a processor has halted. */
  readonly outlivesHalts?: boolean;
  /** For tests: processors go an instruction at a time, or run ahead by random amounts. */
  readonly slicing?: "step" | { readonly seed: number };
  readonly jitTuning?: MachineOptions["jitTuning"];
}

/** The number of a part. A device of the plan has its own; the host's parts come after those. */
export type Slot = number;

export interface Socket {
  readonly slot: Slot;
  readonly port: number;
}

export class Layout {
  readonly plan: Plan;
  readonly makers: (() => Part)[];
  readonly wires: (readonly [Socket, Socket])[] = [];
  /** By link of the host's node. */
  readonly hostSlots = new Map<number, Slot>();
  /** By T9000: the C100 in mode 0 that it is behind. */
  readonly converters: ReadonlyMap<Slot, Slot>;
  /** Whether other threads are running some of the parts. */
  hasWorkers = false;
  readonly ballast: ArrayBuffer | undefined;
  controllerSlot: Slot | undefined = undefined;
  private readonly processorCount: number;
  /** By device and link, in Mbit/s. */
  private readonly speeds: number[][];
  /** By device, the faults that befall what it sends, in order of time. */
  private readonly linkFaults = new Map<number, (LinkFault & { readonly link: number })[]>();
  /** The chips of a thread share their compiled code. */
  private readonly codeCaches: CodeCaches | undefined;

  constructor(
    readonly spec: SystemSpec,
    readonly options: LayoutOptions = {},
    private readonly onProgress?: ProgressListener,
  ) {
    const { plan } = spec;
    this.plan = plan;
    this.processorCount = countProcessors(plan);
    this.ballast = this.processorCount >= MANY_PROCESSORS ? makeBallast() : undefined;
    this.codeCaches = this.processorCount > 1 ? new CodeCaches() : undefined;
    this.speeds = plan.devices.map(() => LINKS.map(() => OS_LINK_SPEED));
    this.makers = plan.devices.map((_, device) => () => this.makeDevice(device));
    for (const { ends, speed } of plan.cables) {
      this.connect(ends[0].device, ends[0].link, ends[1].device, ends[1].link);
      for (const { device, link } of ends) this.speeds[device][link] = speed;
    }
    this.converters = findMode0Converters(plan);
    for (const [t9000, c100] of this.converters)
      this.connect(t9000, T9000_CLINK0, c100, C100_CLINK0);
    if (plan.faults.length > 0) this.placeFaults();
    this.layHostEnds();
    if (plan.controlChain.length > 0) this.layControlChain();
  }

  /** Adds a part that is not in the plan. It runs in the main thread. */
  private add(make: () => Part): Slot {
    return this.makers.push(make) - 1;
  }

  private connect(one: Slot, onePort: number, other: Slot, otherPort: number): void {
    this.wires.push([
      { slot: one, port: onePort },
      { slot: other, port: otherPort },
    ]);
  }

  private layHostEnds(): void {
    const { host, devices } = this.plan;
    if (!host) return;
    const { isBare, isLoopedBack } = this.options;
    const c100 = this.converters.get(host.device);
    const isDsLink =
      (devices[host.device] as PlannedProcessor).model === "t9000" && c100 === undefined;
    if (isLoopedBack && !isDsLink) {
      throw new InputError(
        `Loop-back is a mode of the C101, and this host has an OS-Link. ` +
          `Cable it straight to a T9000, as ${setting("cpu")} t9000 does.`,
      );
    }
    for (const link of isBare ? LINKS : [host.link]) {
      const slot = this.add(() =>
        isDsLink ? new DsHostEnd(isLoopedBack) : new OsHostEnd(OS_LINK_SPEED),
      );
      this.hostSlots.set(link, slot);
      if (c100 === undefined) this.connect(slot, 0, host.device, link);
      else {
        this.connect(slot, 0, c100, C100_OS_LINK0 + link);
        this.connect(c100, link, host.device, link);
      }
    }
  }

  private layControlChain(): void {
    const { plan } = this;
    this.controllerSlot = this.add(() => new ControlEnd(plan));
    const express = this.add(() => new ExpressChain(plan.controlChain.length));
    const devices = plan.controlChain.map((at) => [at, CLINK0[plan.devices[at].kind]] as const);
    for (const cable of expressCables(this.controllerSlot, express, devices))
      this.connect(...cable);
  }

  private makeDevice(device: number): Part {
    const planned = this.plan.devices[device];
    const faults = this.linkFaults.get(device) ?? [];
    this.onProgress?.({ stage: "building", share: device / this.plan.devices.length });
    if (planned.kind === "processor") {
      const part = this.makeProcessor(device, planned);
      for (const { link, ...fault } of faults) part.links.scheduleFault(link, fault);
      return part;
    }
    if (planned.kind === "c104") {
      const chip = new C104();
      for (const { link, ...fault } of faults) chip.schedule(link, fault);
      return chip;
    }
    const osSpeeds = LINKS.map((n) => this.speeds[device].at(C100_OS_LINK0 + n) ?? OS_LINK_SPEED);
    const isChained = this.plan.controlChain.includes(device);
    const chip = isChained ? new C100(2, osSpeeds) : new C100Mode0(osSpeeds);
    for (const { link, ...fault } of faults) {
      const { ds, os } = chip.pairs[link % C100_OS_LINK0];
      if (link < C100_OS_LINK0) ds.link.schedule(fault);
      else os.scheduleFault(fault);
    }
    const { host } = this.plan;
    if (host && this.converters.get(host.device) === device) {
      for (const link of this.hostSlots.keys()) chip.pairs[link].os.connectHost();
    }
    return chip;
  }

  private makeProcessor(device: number, planned: PlannedProcessor): ProcessorPart {
    const { plan, codeCaches } = this;
    const { model, clockMHz, memoryBytes, board, timing } = planned;
    const { engine, timedAs } = this.spec.settings;
    const chip = { model, clockMHz, memoryBytes, board, timing };
    const machine = new Machine({
      ...chip,
      engine,
      timedAs,
      isOneOfMany: this.processorCount >= MANY_PROCESSORS,
      heapSharing: { chips: this.processorCount, heapBytes: this.options.heapBytes },
      canUndo: this.processorCount > 1,
      jitTuning: { ...this.options.jitTuning, codeCaches },
    });
    if (plan.controlChain.includes(device)) machine.attachControl();
    const makeLinks = (owner: EngineChip): LinkEngine =>
      machine.model.isT9000
        ? new T9000Links(owner, VCP_TIMINGS[plan.vcpTiming])
        : new OsLinks(owner, this.speeds[device]);
    const halt = plan.faults.find((fault) => fault.kind === "halt" && fault.device === device);
    const haltAt = (this.options.faultOrigin ?? 0) + (halt?.nanoseconds ?? Infinity);
    const lastCycle = Math.ceil((haltAt * clockMHz) / MICROSECOND);
    if (this.processorCount === 1) return new SoleProcessor(machine, makeLinks, lastCycle);
    const { slicing } = this.options;
    if (slicing === "step") return new SteppingProcessor(machine, makeLinks, lastCycle);
    const lengths = slicing
      ? new RandomSlices(slicing.seed + device)
      : new GrowingSlices(machine, this);
    return new SpeculativeProcessor(machine, makeLinks, lastCycle, lengths);
  }

  /** A cut has two ends. */
  private placeFaults(): void {
    const neighbours = new Neighbours(this.plan);
    for (const fault of this.plan.faults) {
      if (fault.kind === "halt") continue;
      const { kind, port, nanoseconds } = fault;
      const at = (this.options.faultOrigin ?? 0) + nanoseconds;
      const far = neighbours.beyond(port);
      const ends = kind === "cut" && typeof far === "object" ? [port, far] : [port];
      for (const { device, link } of ends) {
        entry(this.linkFaults, device, () => []).push({ link, kind, at });
      }
    }
  }
}
