/**
 * A running system, of one node or of many, as its host sees it. It drives the main thread's shard,
 * which any others follow.
 */

import { ExitStatus, type Ending } from "../base/ending.js";
import type { Clock, Threads } from "../base/platform.js";
import type { Report } from "../base/report.js";
import { section, type Description } from "../base/state.js";
import { COUNT, FLAG, oneOf, PART } from "../base/state-kinds.js";
import { cycleByTime, timeAfterCycle } from "../chip/cycle-time.js";
import { NEVER, TIME_ZERO } from "../chip/part.js";
import { MappedDevices } from "../devices/mapped-devices.js";
import type { Program } from "../formats/program.js";
import type { Machine, StopReason } from "../machine/machine.js";
import type { Guest, HostLink } from "../servers/guest.js";
import { explainDeadlock } from "./deadlock.js";
import { describeMissed, describeStruck } from "./fault-report.js";
import { DsHostEnd } from "./parts/ds-host-end.js";
import type { HostEnd } from "./parts/host-end.js";
import { OsHostEnd } from "./parts/os-host-end.js";
import type { ProcessorPart } from "./parts/processor-part.js";
import { joinHashes, makeReport } from "./report.js";
import type { Shard } from "./shard.js";
import { programOf, rootOf, type SystemSpec } from "./spec.js";
import { summarize, type DeviceSummary } from "./summary.js";
import type { Balancer } from "./threads/balancer.js";
import { Phase } from "./threads/exchange.js";
import { place } from "./threads/placement.js";
import type { Pool } from "./threads/pool.js";
import { gather, makeMainShare, makePool } from "./threads/sharing.js";

/** `run` pauses after about this long, so that signals and lost workers are noticed. */
const PAUSE_MILLISECONDS = 20;
const STEPS_PER_CLOCK_READING = 32;

export interface SystemNode {
  /** Its place in the plan. */
  readonly device: number;
  readonly name: string;
  readonly machine: Machine;
  readonly part: ProcessorPart;
  /** Absent if the node's code comes from another node. */
  readonly program: Program | undefined;
}

export class System implements Guest {
  readonly description: Description = SYSTEM;
  readonly spec: SystemSpec;
  /** Those that the main thread has made, in the plan's order. */
  readonly nodes: readonly SystemNode[];
  /** The node nearest the host. */
  readonly root: SystemNode;
  readonly link: HostLink;
  readonly devices: MappedDevices;
  /** The host's time, in nanoseconds and in the root's cycles. */
  now = TIME_ZERO;
  cycles = TIME_ZERO;
  /** While this is set, `run` soon returns "paused". */
  isPausing = false;
  /** Those of all the threads' devices, in the plan's order, once the run is over. */
  summaries: readonly DeviceSummary[] = [];
  /** Present while other threads run some of the parts. */
  pool: Pool | undefined = undefined;
  /** The most threads that it has used at once. */
  threads = 1;
  /** Present if the number of threads is to be chosen as it runs. */
  balancer: Balancer | undefined = undefined;
  /** Why `run` last returned, unless the host has since sent something. */
  private lastStop: StopReason = "limit";
  private isEnding = false;
  private readonly hostEnds: HostEnd[] = [];

  constructor(
    readonly shard: Shard,
    private readonly clock: Clock,
    private readonly host?: Threads,
  ) {
    const { spec, plan, options } = shard.layout;
    this.spec = spec;
    this.nodes = [...shard.processors].map(([device, part]) => {
      const { name } = plan.devices[device];
      return { device, name, part, machine: part.machine, program: programOf(spec, device) };
    });
    const rootDevice = rootOf(plan);
    this.root = this.nodes.find(({ device }) => device === rootDevice) as SystemNode;
    this.devices = new MappedDevices();
    this.link = this.openLink(options.isBare ? undefined : plan.host?.link);
    if (shard.bootBytes) this.link.send(shard.bootBytes);
  }

  get rootMachine(): Machine {
    this.rollBack([this.root]);
    return this.root.machine;
  }

  get seconds(): number {
    return this.cycles / (this.root.machine.clockMHz * 1e6);
  }

  /** `cycles` lags behind the parts while `run` is paused. */
  get firstCycleNotBegun(): number {
    const { part, machine } = this.root;
    let time = this.shard.simulator.now;
    for (const node of this.nodes) time = Math.max(time, node.part.processorTime);
    return Math.max(this.cycles, machine.cycles, part.cycleAt(time)) + 1;
  }

  /** The time before this cycle is idle on every node. With no event to come, it is the present. */
  get nextEventCycle(): number {
    const { simulator, next, isWaiting } = this.shard;
    const time = Math.min(simulator.due, this.pool ? next : NEVER);
    if (isWaiting || time === NEVER) return this.cycles;
    return Math.max(this.cycles, this.cycleBefore(time));
  }

  get idleCycles(): number {
    const { idleCycles, cycles } = this.rootMachine;
    return idleCycles + (this.root.part.isIdle ? Math.max(0, this.cycles - cycles) : 0);
  }

  get isQuiet(): boolean {
    return this.lastStop === "idle";
  }

  get isWorkingElsewhere(): boolean {
    return this.shard.hasWorkedBefore(this.now);
  }

  cycleAt(seconds: number): number {
    return Math.ceil(seconds * this.root.machine.clockMHz * 1e6);
  }

  /** Begins to serve one of the root's links. With none, what is sent is lost. */
  openLink(link: number | undefined): HostLink {
    const { shard, root } = this;
    const { simulator, layout } = shard;
    const end = shard.parts[layout.hostSlots.get(link ?? -1) ?? -1] as HostEnd | undefined;
    if (end && link !== undefined) {
      root.part.beginLinkAccess();
      if (!layout.converters.has(root.device)) {
        root.part.links.connectHost(link, layout.plan.controlChain.includes(root.device));
      }
      end.open(this.now);
      simulator.wake(root.part);
      simulator.wake(end);
      this.hostEnds.push(end);
    }
    const isAwaited = (): boolean =>
      this.rootMachine.boot.isWaiting || root.part.links.isInputting(link ?? 0);
    return {
      send: (bytes) => {
        this.lastStop = "limit";
        end?.queue(bytes, this.now);
        if (end) simulator.wake(end);
      },
      take: () => end?.buffers.incoming.take() ?? new Uint8Array(),
      get unread() {
        return end ? end.unread - root.part.links.taken(link ?? 0) : 0;
      },
      get guestIsInputting() {
        return this.unread === 0 && isAwaited();
      },
    };
  }

  /** What happens does not depend on how a run is cut into calls. */
  run(untilCycle: number): StopReason {
    const { shard } = this;
    const { sole } = shard;
    if (sole) sole.limit = untilCycle;
    const stop = this.runUntil(Math.max(this.now, this.timeAt(untilCycle)));
    this.lastStop = stop;
    if (stop === "limit") this.idleUntil(untilCycle);
    else if (stop === "output") this.reach(shard.simulator.now);
    else if (stop === "halted" || stop === "idle") {
      this.reach(stop === "halted" ? shard.end : shard.last);
      if (sole) this.idleUntil(sole.machine.cycles);
    }
    return stop;
  }

  idleUntil(cycle: number): void {
    this.now = Math.max(this.now, this.timeAt(cycle));
    this.cycles = Math.max(this.cycles, cycle);
    this.reach(this.now);
  }

  /** Pulses the Reset pin of a chip whose links all lead to the host. */
  resetBareChip(): void {
    const { parts, simulator } = this.shard;
    const ends = parts.filter((part) => part instanceof DsHostEnd);
    this.root.part.beginLinkAccess();
    this.root.machine.reset();
    for (const end of ends) end.restart(this.now);
    for (const end of parts.filter((part) => part instanceof OsHostEnd)) {
      end.restart(this.root.part.now);
      simulator.wake(end);
    }
    // Both ends of each DS-Link begin afresh, so nothing that was on its way may arrive.
    for (const part of ends.length > 0 ? [this.root.part, ...ends] : []) {
      simulator.inboxOf(part).refill([]);
      simulator.wake(part);
    }
  }

  /**
   * Undoes what processors have run ahead, so that they can be looked at or changed. Each then
   * stands where it would if the run had gone an instruction at a time, or, unless the run has
   * stopped at its limit or for a debugger, as far beyond that as is certain.
   */
  rollBack(nodes = this.nodes): void {
    const { simulator } = this.shard;
    for (const { part } of nodes) {
      const hasHadTurn = simulator.rankOf(part) < simulator.rank;
      part.rollBackTo?.(Math.max(this.now, simulator.now + (hasHadTurn ? 1 : 0)));
      simulator.wake(part);
    }
  }

  /** To be called when chips have been changed from outside. */
  wake(): void {
    for (const { part } of this.nodes) {
      part.wake(this.now);
      this.shard.simulator.wake(part);
    }
  }

  /** Moves some parts to new threads, between turns. `loadOf` weighs the processors. */
  async spread(threads: number, loadOf?: (device: number) => number): Promise<void> {
    const { shard, host } = this;
    if (!host || this.pool) throw new RangeError("The system cannot be spread.");
    // In one thread, a meeting is over at once.
    if (shard.isWaiting) shard.meet(0);
    const share = makeMainShare(place(this.spec.plan, threads, loadOf), threads);
    this.pool = makePool(host, shard.layout, share, shard);
    this.threads = Math.max(this.threads, threads);
    await this.pool.start();
  }

  /** Undoes `spread`. */
  async gather(): Promise<void> {
    const { shard, pool, clock } = this;
    if (pool && (await gather(shard, pool, this.now, clock))) this.pool = undefined;
  }

  /** Brings every thread to the same end, and gathers what they have to tell. */
  async finish(ending: Ending): Promise<Ending> {
    const { pool } = this;
    const isStuck = this.isStuck(ending);
    while (!pool?.loss && !this.windDown(isStuck)) await this.clock.yieldToEventLoop();
    const summaries = summarize(this.shard, isStuck);
    for (const output of (await pool?.outputs) ?? []) summaries.push(...output.summaries);
    this.summaries = summaries.sort((one, other) => one.device - other.device);
    return pool?.loss ?? this.explain(ending, isStuck);
  }

  /** As `finish`, with one thread and a little at a time: call it until it gives the full account. */
  conclude(ending: Ending): Ending | undefined {
    const isStuck = this.isStuck(ending);
    if (!this.windDown(isStuck)) return undefined;
    this.summaries = summarize(this.shard, isStuck);
    return this.explain(ending, isStuck);
  }

  /** Undoes `conclude`, if that has been called. What was output meanwhile is still to be taken. */
  reopen(): boolean {
    if (!this.isEnding) return false;
    this.isEnding = false;
    this.shard.end = NEVER;
    for (const { part } of this.nodes) this.shard.endAfter(part.haltedAt);
    return true;
  }

  /** Of a run that has finished. */
  report(ending: Ending, hostSeconds: number): Report {
    return makeReport(this, this.summaries, ending, hostSeconds);
  }

  /** With one thread: of the state as it stands, whether or not the run is over. */
  reportNow(ending: Ending, hostSeconds: number): Report {
    this.rollBack();
    return makeReport(this, summarize(this.shard, false, true), ending, hostSeconds);
  }

  /** With one thread: as in a report. */
  stateHash(): string {
    this.rollBack();
    return joinHashes(this.spec.plan.devices.map((_, device) => this.shard.hashOf(device)));
  }

  /** A warning, if the run has ended too soon for some of its scheduled faults. */
  describeMissedFaults(): string | undefined {
    return describeMissed(this.spec.plan, this.sinceStart);
  }

  private get sinceStart(): number {
    return this.now - (this.shard.layout.options.faultOrigin ?? 0);
  }

  private timeAt(cycle: number): number {
    return timeAfterCycle(cycle, this.root.machine.clockMHz);
  }

  private cycleBefore(time: number): number {
    return cycleByTime(time, this.root.machine.clockMHz);
  }

  private reach(time: number): void {
    const { sole } = this.shard;
    this.now = Math.max(this.now, time);
    this.cycles = Math.max(this.cycles, this.cycleBefore(this.now));
    sole?.reach(this.now, this.cycles);
  }

  private runUntil(limit: number): StopReason {
    this.devices.isLive = true;
    try {
      return this.runEvents(limit);
    } finally {
      this.devices.isLive = false;
    }
  }

  private runEvents(limit: number): StopReason {
    const { shard, clock } = this;
    const { sole, controller } = shard;
    const pauseAt = clock.milliseconds() + PAUSE_MILLISECONDS;
    // Until they hear of the new limit, other threads would stand by while this one ran.
    if (this.pool && this.lastStop === "limit" && !shard.isWaiting) shard.post(limit);
    for (let steps = 1; ; steps++) {
      if (shard.isWaiting) {
        if (!shard.meet(PAUSE_MILLISECONDS)) return "paused";
        const stop = this.verdict(limit);
        if (stop) return stop;
      } else if (!shard.step(limit)) shard.post(limit);
      else if (sole?.stop) {
        const { stop } = sole;
        sole.stop = undefined;
        return stop;
      } else if (this.hasOutput && !this.isEnding) return "output";
      else if (controller?.driver.failure !== undefined && !shard.layout.options.outlivesHalts) {
        shard.endAfter(shard.simulator.now);
      }
      if (this.isPausing) return "paused";
      if (steps % STEPS_PER_CLOCK_READING === 0 && clock.milliseconds() > pauseAt) return "paused";
    }
  }

  private get hasOutput(): boolean {
    for (const { buffers } of this.hostEnds) if (buffers.incoming.length > 0) return true;
    return false;
  }

  /** Another thread may have run a little past the limit, and that must not show. */
  private verdict(limit: number): StopReason | undefined {
    const { next, last, end } = this.shard;
    if (next < Math.min(limit, end)) return undefined;
    if (end <= limit) return "halted";
    return next === NEVER && end === NEVER && last < limit ? "idle" : "limit";
  }

  /** To be called until it says that every thread has come to the end. */
  private windDown(isStuck: boolean): boolean {
    const { shard } = this;
    if (shard.sole) return true;
    if (!this.isEnding) shard.endAfter(Math.max(this.now, shard.simulator.now));
    this.isEnding = true;
    if (this.runUntil(NEVER) === "paused") return false;
    shard.post(NEVER, isStuck ? Phase.Stuck : Phase.Over);
    return true;
  }

  private isStuck({ status, outcome }: Ending): boolean {
    return this.isQuiet && status <= ExitStatus.Deadlock && outcome !== "exit";
  }

  /** Other threads know some of what there is to say of a network, so it is said last. */
  private explain(ending: Ending, isStuck: boolean): Ending {
    const { plan, isNetwork } = this.spec;
    if (
      this.lastStop === "halted" &&
      ending.status === ExitStatus.ErrorHalt &&
      ending.outcome === "error"
    ) {
      const lines = [this.describeHalt(), ...describeStruck(plan, this.sinceStart)];
      return { ...ending, message: lines.join("\n") };
    }
    if (!isStuck || !isNetwork) return ending;
    const lines = [ending.message, explainDeadlock(plan, this.summaries, this.sinceStart)];
    return { ...ending, message: lines.join("\n") };
  }

  private describeHalt(): string | undefined {
    const halts = this.summaries.flatMap(({ name, halt }) => (halt ? [{ name, ...halt }] : []));
    if (halts.length === 0) return this.shard.controller?.driver.failure;
    const { name, message } = halts.reduce((first, one) => (one.time < first.time ? one : first));
    return this.spec.isNetwork ? `Node ${name}: ${message}` : message;
  }
}

const FIELDS = section(System, "system", 1, {
  shard: ["parts", PART],
  devices: ["devices", PART],
  now: ["time", COUNT],
  cycles: ["cycles", COUNT],
  lastStop: ["lastStop", oneOf("limit", "output", "event", "idle", "halted", "paused")],
  isEnding: ["isEnding", FLAG],
});

/** What has been run ahead is no part of the state. */
const SYSTEM: Description = {
  save(system: System, earlier) {
    system.rollBack();
    return FIELDS.save(system, earlier);
  },
  hash(system: System, digest) {
    system.rollBack();
    FIELDS.hash(system, digest);
  },
  load(saved, system: System) {
    for (const { part } of system.nodes) part.forgetCheckpoint?.();
    system.shard.simulator.rank = 0;
    return FIELDS.load(saved, system);
  },
};
