/** Runs a system forward under its probes, a turn at a time, and puts it back to checkpoints. */

import type { Ending } from "../../base/ending.js";
import { loadState, saveState } from "../../base/state.js";
import type { Session } from "../../system/session.js";
import type { System } from "../../system/system.js";
import type { Checkpoint } from "./history.js";
import { compareCounts, type Moment } from "./moment.js";
import { Probe, type CandidateHit, type Goal } from "./probe.js";
import type { StopCondition } from "./target.js";

/** Some milliseconds of the host's time, even an instruction at a time. */
const TURN_CYCLES = 100_000;
/** An event of a network costs the host about as much as this many instructions. */
const EVENT_WORK = 500;

export type NodeGoal = Goal & { readonly node: number };

/** What a turn came upon. */
export interface TurnResult {
  readonly candidates: readonly CandidateHit[];
  readonly hasArrived: boolean;
}

export class ForwardExecutor {
  /** The full account of the run's end, once it has come. */
  ending: Ending | undefined;
  /** The node that stands just before an instruction. */
  private poised: number | undefined;
  private readonly probes: readonly Probe[];
  /** Each pause within a network's event makes the simulator count that event again. */
  private pauses = 0;
  /** The node whose slice is paused. */
  private running: number | undefined;
  private pausing: Probe[] = [];
  private readonly system: System;
  /** The image that was last captured or restored, with which the next shares what it can. */
  private latest: unknown;

  constructor(private readonly session: Session) {
    const { system } = session;
    this.system = system;
    session.pauseCycles = TURN_CYCLES;
    this.probes = system.nodes.map(({ machine }, node) => {
      const probe: Probe = new Probe(node, machine, () => {
        if (!this.pausing.includes(probe)) this.pausing.push(probe);
        machine.isPausing = true;
        system.isPausing = true;
        machine.cpu.requestExit();
      });
      return probe;
    });
    this.findRunning();
  }

  get moment(): Moment {
    const { events, running, poised, system } = this;
    if (running === undefined) return { events, instructions: -1, cycles: 0, isPoised: false };
    const { instructions, cycles } = system.nodes[running].machine;
    return { events, instructions, cycles, isPoised: poised !== undefined };
  }

  arm(stops: readonly StopCondition[], goal?: NodeGoal): void {
    this.takeResult();
    for (const probe of this.probes) {
      probe.arm(stops, probe.node === goal?.node ? goal : undefined, !goal);
    }
  }

  disarm(): void {
    for (const probe of this.probes) probe.arm([], undefined, false);
  }

  /** Gives a promise if it must wait, and then nothing has run. */
  turn(): TurnResult | Promise<void> {
    const { session, moment, events } = this;
    try {
      const wait = session.ending ? undefined : session.turn();
      if (wait) return wait;
      if (session.ending && this.pausing.length === 0)
        this.ending = this.system.conclude(session.ending);
    } catch (error) {
      throw session.wrapError(error);
    }
    return this.look(moment, events);
  }

  capture(): Checkpoint {
    const { moment, pauses, session } = this;
    const machines = this.system.nodes.map(({ machine }) => machine);
    const counts = machines.map(({ instructions, cycles }) => ({ instructions, cycles }));
    const work = counts.reduce((sum, each) => sum + each.instructions, EVENT_WORK * this.events);
    this.latest = saveState(session, this.latest);
    return { image: this.latest, moment, counts, replies: session.replies, pauses, work };
  }

  restore({ image, moment, pauses }: Checkpoint): void {
    loadState(this.session, image);
    this.latest = image;
    this.takeResult();
    for (const probe of this.probes) probe.forget();
    this.pauses = pauses;
    this.ending = undefined;
    this.session.waitingSince = undefined;
    this.findRunning();
    this.poised = moment.isPoised ? this.running : undefined;
  }

  /** One processor's own counts say where a run is, and how many events it has depends on its pauses. */
  private get events(): number {
    const { sole, simulator } = this.system.shard;
    return sole ? 0 : simulator.events - this.pauses;
  }

  private look(before: Moment, events: number): TurnResult {
    const poised = this.pausing.find((probe) => probe.isBeforeInstruction)?.node;
    const hasStepped = this.events !== events;
    if (hasStepped) this.findRunning();
    if (hasStepped && this.running !== undefined) this.pauses++;
    const hasMoved = compareCounts(this.moment, before) !== 0;
    if (hasMoved || poised !== undefined) this.poised = poised;
    return this.takeResult();
  }

  private findRunning(): void {
    const { shard, nodes } = this.system;
    const paused = shard.sole ? 0 : nodes.findIndex(({ part }) => part.isPaused);
    this.running = paused < 0 ? undefined : paused;
  }

  private takeResult(): TurnResult {
    const { pausing, system } = this;
    const candidates = pausing.flatMap((probe) => probe.candidates);
    const hasArrived = pausing.some((probe) => probe.hasArrived);
    for (const probe of pausing.splice(0)) {
      probe.clear();
      system.nodes[probe.node].machine.isPausing = false;
      system.isPausing = false;
    }
    return { candidates, hasArrived };
  }
}
