/** The parts of a network that one thread runs. Without a `Share`, it is the whole network. */

import { MICROSECOND, NEVER, type Part } from "../chip/part.js";
import { Phase, type Exchange } from "./threads/exchange.js";
import type { HostEnd } from "./parts/host-end.js";
import type { Layout, Slot, Socket } from "./layout/layout.js";
import { ProcessorPart } from "./parts/processor-part.js";
import { Simulator, type Receiver } from "./events/simulator.js";
import { Track } from "./parts/track.js";
import { showsWorkBefore, withWork } from "./threads/work-log.js";

/** A run goes on for this long after whatever ends it, since another thread may be that far on. */
export const GRACE = MICROSECOND;

/** A slice with this many busy cycles is work, and not just passing on a poll. */
const WORKING_CYCLES = 2000;

export interface Share {
  readonly exchange: Exchange;
  readonly thread: number;
  /** The thread of each device. The host's parts are in thread 0. */
  readonly placement: readonly number[];
}

export class Shard {
  readonly simulator = new Simulator();
  /** By slot, with gaps for those of other threads. */
  readonly parts: readonly (Part | undefined)[];
  readonly processors = new Map<Slot, ProcessorPart>();
  readonly tracks = new Map<Slot, Track>();
  readonly host: HostEnd | undefined;
  /** No event runs at or after this time. A processor that halts brings it forward. */
  end = NEVER;
  /** The whole network's next event and its last, as of the last meeting. */
  next = 0;
  last = 0;
  private readonly complainers: readonly Pick<HostEnd, "complaint">[];
  private workLog = 0;
  private hasPosted = false;
  private readonly receivers: readonly (Receiver | undefined)[];
  private readonly exchange: Exchange | undefined;

  constructor(
    readonly layout: Layout,
    private readonly share?: Share,
  ) {
    const { simulator } = this;
    this.exchange = share?.exchange;
    this.parts = layout.makers.map((make, slot) =>
      this.threadOf(slot) === (share?.thread ?? 0) ? simulator.add(make()) : undefined,
    );
    this.receivers = this.parts.map((part) => part && simulator.receiverOf(part));
    this.parts.forEach((part, slot) => part instanceof ProcessorPart && this.watch(slot, part));
    this.host = this.parts[layout.hostSlot ?? -1] as HostEnd | undefined;
    this.complainers = this.parts.filter((part): part is HostEnd => !!part && "complaint" in part);
    for (const { ends, delay } of layout.wires) {
      this.plug(ends[0], ends[1], delay);
      this.plug(ends[1], ends[0], delay);
    }
  }

  /** Why the run cannot go on, as the host's own parts see it. */
  get complaint(): string | undefined {
    for (const { complaint } of this.complainers) if (complaint !== undefined) return complaint;
    return undefined;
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
    this.last = simulator.now;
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

  private threadOf(slot: Slot): number {
    return this.share?.placement.at(slot) ?? 0;
  }

  private plug(near: Socket, far: Socket, delay: number): void {
    const part = this.parts[near.slot];
    if (!part) return;
    const receiver =
      this.receivers[far.slot] ?? this.exchange?.receiverAt(this.threadOf(far.slot), far.slot);
    if (receiver) this.simulator.connectOut(part, near.port, receiver, far.port, delay);
  }

  private watch(slot: Slot, part: ProcessorPart): void {
    const { plan, options } = this.layout;
    const track = options.trackEvents ? new Track(part.machine, options.trackEvents) : undefined;
    const isRoot = slot === plan.host?.device;
    this.processors.set(slot, part);
    if (track) this.tracks.set(slot, track);
    part.watcher = {
      halted: (time) => (this.end = Math.min(this.end, time + GRACE)),
      ran: (busyCycles) => {
        if (busyCycles > WORKING_CYCLES && !isRoot) this.workLog = withWork(this.workLog, part.now);
      },
      sent: track?.noteMessage.bind(track),
    };
  }
}
