/** The parts of a system that one thread runs. Without a `Share`, it is the whole system. */

import { hashState, loadState, saveState, section, type Description } from "../base/state.js";
import { each, FLAG, NUMBER, PART, TIME } from "../base/state-kinds.js";
import { MICROSECOND, NEVER, TIME_ZERO, type Part } from "../chip/part.js";
import type { ControlEnd } from "./boot/booter.js";
import { loadProgram } from "./boot/load.js";
import { loadBehindConverter } from "./boot/mode-0.js";
import { layOutNode } from "./boot/node-layout.js";
import { Simulator, type Receiver } from "./events/simulator.js";
import type { Layout, Slot, Socket } from "./layout.js";
import { ProcessorPart } from "./parts/processor-part.js";
import { SoleProcessor } from "./parts/sole-processor.js";
import { UNDISTURBED_RUN } from "./parts/speculative-processor.js";
import { MAX_TIMELINE_EVENTS, Track } from "./parts/track.js";
import { countProcessors, programOf } from "./spec.js";
import { Phase, type Exchange } from "./threads/exchange.js";
import { emptyWorkLog, logPeriod, logWork, showsWorkBefore } from "./threads/work-log.js";

/** A run goes on for this long after whatever ends it, since another thread may be that far on. */
const GRACE = MICROSECOND;

export interface Share {
  readonly exchange: Exchange;
  readonly thread: number;
  /** The thread of each device. The host's parts are in thread 0. */
  readonly placement: readonly number[];
}

/** A part on its way to another thread. */
export type SavedPart = readonly [Slot, unknown];

export class Shard {
  readonly description: Description = SHARD;
  readonly simulator = new Simulator();
  /** By slot, with gaps for those of other threads. */
  readonly parts: (Part | undefined)[];
  readonly processors = new Map<Slot, ProcessorPart>();
  readonly tracks = new Map<Slot, Track>();
  /** The system's processor, if it has only one. */
  readonly sole: SoleProcessor | undefined;
  readonly controller: ControlEnd | undefined;
  /** What the host must send for the root's program to start. */
  readonly bootBytes: Uint8Array | undefined = undefined;
  /** No event runs at or after this time. A processor that halts brings it forward. */
  end = NEVER;
  /** The whole network's next event and its last, as of the last meeting. */
  next = TIME_ZERO;
  last = TIME_ZERO;
  private readonly workLog = emptyWorkLog();
  private readonly grace: number;
  private hasPosted = false;
  private readonly receivers: readonly (Receiver | undefined)[];
  private exchange: Exchange | undefined;
  /** Parts that were made here, and that other threads are running. */
  private readonly lent = new Map<Slot, Part>();

  constructor(
    readonly layout: Layout,
    private share?: Share,
  ) {
    const { simulator } = this;
    const { devices } = layout.plan;
    const hasClassicChip = devices.some((one) => one.kind === "processor" && one.model !== "t9000");
    this.grace = GRACE + (hasClassicChip ? UNDISTURBED_RUN : 0);
    this.setShare(share);
    this.parts = layout.makers.map((make, slot) =>
      this.threadOf(slot) === (share?.thread ?? 0) ? simulator.add(make()) : undefined,
    );
    this.receivers = this.parts.map((part) => part && simulator.receiverOf(part));
    this.sole = this.parts.find((part) => part instanceof SoleProcessor);
    this.controller = this.parts[layout.controllerSlot ?? -1] as ControlEnd | undefined;
    for (const [one, other] of layout.wires) {
      this.plug(one, other);
      this.plug(other, one);
    }
    const timelineEvents = Math.floor(MAX_TIMELINE_EVENTS / countProcessors(layout.plan));
    for (const [slot, part] of this.parts.entries()) {
      if (!(part instanceof ProcessorPart)) continue;
      this.processors.set(slot, part);
      this.bootBytes = this.load(slot, part) ?? this.bootBytes;
      if (layout.options.timeline) this.tracks.set(slot, new Track(part.machine, timelineEvents));
      this.watch(slot, part);
    }
  }

  /** Ends the run soon after a time. With one processor there is no other thread to wait for. */
  endAfter(time: number): void {
    this.end = Math.min(this.end, this.sole ? time : time + this.grace);
  }

  /** Once the run has ended, brings every processor to that time, back or forward. */
  settle(): void {
    if (this.sole || this.end === NEVER) return;
    for (const part of this.processors.values()) {
      part.rollBackTo?.(this.end);
      part.idleUntil(this.end);
      this.simulator.wake(part);
    }
  }

  hashOf(slot: Slot): string {
    return hashState(this.simulator.stateOf(this.parts[slot] as Part));
  }

  /** Begins to share a system that has been whole. Gives each other thread's parts. */
  lend(share: Share): SavedPart[][] {
    const { simulator } = this;
    const saved = Array.from({ length: share.exchange.threads }, (): SavedPart[] => []);
    this.setShare(share);
    for (const [slot, part] of this.parts.entries()) {
      const thread = this.threadOf(slot);
      if (!part || thread === 0) continue;
      saved[thread].push(this.savePart(slot, part, simulator.now));
      simulator.forward(part, this.receiverElsewhere(slot));
      this.lent.set(slot, part);
      this.parts[slot] = undefined;
      this.processors.delete(slot);
    }
    return saved;
  }

  /** For a worker, just after a meeting. From `limit` the host may act. */
  giveBack(limit: number): SavedPart[] {
    const time = Math.max(this.simulator.now, Math.min(this.next, limit));
    return this.parts.flatMap((part, slot) => (part ? [this.savePart(slot, part, time)] : []));
  }

  /** Makes the system whole again, after that same meeting. */
  takeBack(saved: readonly SavedPart[]): void {
    const { simulator } = this;
    // Another thread may have been a little behind this one.
    simulator.now = Math.min(simulator.now, this.next);
    simulator.rank = 0;
    for (const period of this.exchange?.workLogs.flat() ?? []) logPeriod(this.workLog, period);
    this.setShare(undefined);
    for (const [slot, part] of this.lent) {
      this.parts[slot] = part;
      if (part instanceof ProcessorPart) this.processors.set(slot, part);
      simulator.forward(part, undefined);
    }
    this.lent.clear();
    this.loadParts(saved);
  }

  loadParts(saved: readonly SavedPart[]): void {
    for (const [slot, state] of saved) {
      this.processors.get(slot)?.forgetCheckpoint?.();
      loadState(this.simulator.stateOf(this.parts[slot] as Part), state);
    }
  }

  /** How often it has met the other threads. */
  get rounds(): number {
    return this.exchange?.rounds ?? 0;
  }

  /** Whether this thread has ended its round, and not yet met the others. */
  get isWaiting(): boolean {
    return this.hasPosted;
  }

  /** Whether a processor other than the host's neighbour was busy a little before this time. */
  hasWorkedBefore(time: number): boolean {
    const logs = [this.workLog, ...(this.exchange?.workLogs ?? [])];
    return logs.some((log) => showsWorkBefore(log, time));
  }

  /** Runs the next event, if it is before `limit` and no other thread can come first. */
  step(limit: number): boolean {
    const horizon = this.exchange ? this.exchange.horizon : NEVER;
    return this.simulator.step(Math.min(limit, this.end, horizon));
  }

  /** Ends a round. From `limit` the host may act. */
  post(limit: number, phase = Phase.Running): void {
    const { simulator, end, workLog } = this;
    this.next = simulator.due;
    this.last = this.next === NEVER ? this.findLastActivity() : simulator.now;
    this.hasPosted = true;
    this.exchange?.post({ next: this.next, last: this.last, limit, end, phase, workLog });
  }

  /** Begins the next round. False if the others have not come in about this long. */
  meet(milliseconds: number): boolean {
    const { exchange } = this;
    if (exchange) {
      if (!exchange.meet(this.receivers, milliseconds)) return false;
      ({ next: this.next, last: this.last } = exchange.whole);
      this.end = Math.min(this.end, exchange.whole.end);
    }
    this.hasPosted = false;
    return true;
  }

  /** When the last processor fell idle need not have been an event. */
  private findLastActivity(): number {
    let last = this.simulator.lastActivity;
    for (const part of this.processors.values()) last = Math.max(last, part.processorTime);
    return last;
  }

  private setShare(share: Share | undefined): void {
    this.share = share;
    this.exchange = share?.exchange;
    this.layout.hasWorkers = share !== undefined;
  }

  /** No event may be left before the time. */
  private savePart(slot: Slot, part: Part, time: number): SavedPart {
    this.processors.get(slot)?.rollBackTo?.(time);
    return [slot, saveState(this.simulator.stateOf(part))];
  }

  private threadOf(slot: Slot): number {
    return this.share?.placement.at(slot) ?? 0;
  }

  private plug(near: Socket, far: Socket): void {
    const part = this.parts[near.slot];
    if (!part) return;
    const receiver = this.receivers[far.slot] ?? this.receiverElsewhere(far.slot);
    if (receiver) this.simulator.connectOut(part, near.port, receiver, far.port);
  }

  private receiverElsewhere(slot: Slot): Receiver | undefined {
    const { exchange, simulator } = this;
    if (!exchange) return undefined;
    const receiver = exchange.receiverAt(this.threadOf(slot), slot);
    return {
      accept(port, signal) {
        receiver.accept(port, signal);
        simulator.limit = Math.min(simulator.limit, exchange.horizon);
      },
    };
  }

  /** A node of the control chain is left to the controller. */
  private load(device: number, part: ProcessorPart): Uint8Array | undefined {
    const { spec, plan } = this.layout;
    const program = programOf(spec, device);
    if (this.layout.converters.has(device)) {
      const { writes } = plan.devices[device];
      const bytes = loadBehindConverter(part.machine, writes, program, layOutNode(spec, device));
      this.simulator.wake(part);
      return bytes;
    }
    if (!program) return undefined;
    // A bootable may hold the programs of many nodes, so its size is no guide.
    const isChained = plan.controlChain.includes(device);
    if (program.kind === "bootable" && (isChained || !this.sole)) return program.bytes;
    if (isChained) return undefined;
    const bytes = loadProgram(part.machine, program, layOutNode(spec, device), spec.settings.boot);
    this.simulator.wake(part);
    return bytes;
  }

  private watch(slot: Slot, part: ProcessorPart): void {
    const { plan, options } = this.layout;
    const track = this.tracks.get(slot);
    const isElsewhere = !this.sole && slot !== plan.host?.device;
    part.watcher = {
      halted: options.outlivesHalts ? undefined : (time) => this.endAfter(time),
      working: isElsewhere ? (time) => logWork(this.workLog, time) : undefined,
      sent: track?.noteMessage.bind(track),
    };
  }
}

const SHARD = section(Shard, "shard", 1, {
  simulator: ["simulator", PART],
  end: ["end", TIME],
  next: ["nextEvent", TIME],
  last: ["lastEvent", TIME],
  hasPosted: ["hasEndedRound", FLAG],
  workLog: ["periodsOfWork", each(NUMBER)],
});
