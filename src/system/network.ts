/** A network as its host sees it. It drives the main thread's shard, which any others follow. */

import { MICROSECOND, NEVER } from "../chip/part.js";
import { NOT_PROCESS } from "../chip/words.js";
import { LINK_INPUTS } from "../cpu/channels.js";
import type { Cpu } from "../cpu/cpu.js";
import type { Guest } from "../servers/guest.js";
import { wallMilliseconds } from "../servers/pacer.js";
import type { LinkEnd, Machine, StopReason } from "../machine/machine.js";
import { Phase } from "./threads/exchange.js";
import { rootOf } from "./threads/placement.js";
import type { ProcessorPart } from "./parts/processor-part.js";
import { GRACE, type Shard } from "./shard.js";

/** `run` pauses after about this long, so that signals and lost workers are noticed. */
const PAUSE_MILLISECONDS = 20;
const STEPS_PER_GLANCE = 32;

export class Network implements Guest {
  /** The processor nearest the host. */
  readonly root: Machine;
  readonly cpu: Cpu;
  readonly clockMHz: number;
  readonly link: LinkEnd;
  /** The host's time. */
  now = 0;
  cycles = 0;
  /** Whether nothing can happen until the host sends something. */
  isQuiet = false;
  isPausing = false;
  private readonly rootPart: ProcessorPart;
  private isEnding = false;

  constructor(readonly shard: Shard) {
    const { host, simulator, processors, layout } = shard;
    const rootPart = (this.rootPart = processors.get(rootOf(layout.plan)) as ProcessorPart);
    ({ cpu: this.cpu, clockMHz: this.clockMHz } = this.root = rootPart.machine);
    this.link = {
      send: (bytes) => {
        this.isQuiet = false;
        host?.send(bytes, this.now);
        if (host) simulator.wake(host);
      },
      take: () => host?.take() ?? new Uint8Array(),
      get unread() {
        return host?.unread ?? 0;
      },
      get guestIsInputting() {
        const { boot, memory } = rootPart.machine;
        const channel = LINK_INPUTS + 4 * (layout.plan.host?.link ?? 0);
        return this.unread === 0 && (boot.isWaiting || memory.loadWord(channel) !== NOT_PROCESS);
      },
    };
  }

  get idleCycles(): number {
    const { state, machine } = this.rootPart;
    return machine.idleCycles + (state.isIdle ? Math.max(0, this.cycles - machine.cycles) : 0);
  }

  get errorFlag(): boolean {
    return this.root.errorFlag;
  }

  get isWorkingElsewhere(): boolean {
    return this.shard.hasWorkedBefore(this.now);
  }

  run(untilCycle: number): StopReason {
    const { shard } = this;
    const limit = Math.max(this.now, Math.ceil((untilCycle * MICROSECOND) / this.clockMHz));
    const stop = this.runUntil(limit);
    this.isQuiet = stop === "idle";
    if (stop === "limit") this.idleUntil(untilCycle);
    else if (stop === "output") this.reach(shard.simulator.now);
    else if (stop !== "paused") this.reach(stop === "halted" ? shard.end : shard.last);
    return stop;
  }

  idleUntil(cycle: number): void {
    this.reach(Math.ceil((cycle * MICROSECOND) / this.clockMHz));
    this.cycles = Math.max(this.cycles, cycle);
  }

  /** Brings every thread to the same end. It is to be called until it says that they are there. */
  windDown(isStuck: boolean): boolean {
    const { shard } = this;
    if (!this.isEnding)
      shard.end = Math.min(shard.end, Math.max(this.now, shard.simulator.now) + GRACE);
    this.isEnding = true;
    if (this.runUntil(NEVER) === "paused") return false;
    shard.post(NEVER, isStuck ? Phase.Stuck : Phase.Over);
    return true;
  }

  /** Other threads know some of what there is to say, so these two are left until the run is over. */
  describeHalt(): string {
    return "";
  }

  describeWaits(): string {
    return "";
  }

  private reach(time: number): void {
    this.now = Math.max(this.now, time);
    this.cycles = Math.max(this.cycles, Math.floor((this.now * this.clockMHz) / MICROSECOND));
  }

  private runUntil(limit: number): StopReason {
    const { shard, isEnding } = this;
    const { host } = shard;
    const pauseAt = wallMilliseconds() + PAUSE_MILLISECONDS;
    for (let steps = 1; ; steps++) {
      if (shard.isWaiting) {
        if (!shard.meet(PAUSE_MILLISECONDS)) return "paused";
        const stop = this.verdict(limit);
        if (stop) return stop;
      } else if (!shard.step(limit)) shard.post(limit);
      else if (host?.hasOutput) {
        if (!isEnding) return "output";
        host.take();
      } else if (shard.complaint !== undefined) {
        shard.end = Math.min(shard.end, shard.simulator.now + GRACE);
      }
      if (this.isPausing) return "paused";
      if (steps % STEPS_PER_GLANCE === 0 && wallMilliseconds() > pauseAt) return "paused";
    }
  }

  /** Another thread may have run a little past the limit, and that must not show. */
  private verdict(limit: number): StopReason | undefined {
    const { next, last, end } = this.shard;
    if (next < Math.min(limit, end)) return undefined;
    if (end <= limit) return "halted";
    return next === NEVER && end === NEVER && last < limit ? "idle" : "limit";
  }
}
