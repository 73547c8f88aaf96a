/** Runs a system forward under its probes, a turn at a time, and puts it back to checkpoints. */

import type { Ending } from "../../base/ending.js";
import { loadState, saveState } from "../../base/state.js";
import type { Session } from "../../system/session.js";
import type { System } from "../../system/system.js";
import type { Checkpoint } from "./history.js";
import { compare, type Moment } from "./moment.js";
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
  moment: Moment;
  private readonly probes: readonly Probe[];
  private pausing: Probe[] = [];
  private readonly system: System;
  /** The image that was last captured or restored, with which the next shares what it can. */
  private latest: unknown;

  constructor(private readonly session: Session) {
    const { system } = session;
    this.system = system;
    session.pauseCycles = TURN_CYCLES;
    // The screen and a library's caller may look at the nodes whenever the run gives way.
    session.onFlush = () => system.rollBack();
    this.probes = system.nodes.map(({ machine }, node) => {
      const probe: Probe = new Probe(node, machine, () => {
        if (!this.pausing.includes(probe)) this.pausing.push(probe);
        machine.isPausing = true;
        system.isPausing = true;
        machine.cpu.requestExit();
      });
      return probe;
    });
    this.moment = this.findMoment(false);
  }

  arm(stops: readonly StopCondition[], goal?: NodeGoal): void {
    this.takeResult();
    for (const probe of this.probes) {
      probe.arm(stops, probe.node === goal?.node ? goal : undefined, !goal);
    }
  }

  disarm(): void {
    this.system.rollBack();
    for (const probe of this.probes) probe.arm([], undefined, false);
  }

  /** Gives a promise if it must wait, and then nothing has run. */
  turn(): TurnResult | Promise<void> {
    const { session } = this;
    try {
      const wait = session.ending ? undefined : session.turn();
      if (wait) return wait;
      if (session.ending && this.pausing.length === 0)
        this.ending = this.system.conclude(session.ending);
    } catch (error) {
      throw session.wrapError(error);
    }
    return this.look();
  }

  capture(): Checkpoint {
    const { moment, session, system } = this;
    this.latest = saveState(session, this.latest);
    const machines = system.nodes.map(({ machine }) => machine);
    const counts = machines.map(({ instructions, cycles }) => ({ instructions, cycles }));
    const events = system.shard.sole ? 0 : system.shard.simulator.events;
    const work = counts.reduce((sum, each) => sum + each.instructions, EVENT_WORK * events);
    return { image: this.latest, moment, counts, replies: session.replies, work };
  }

  restore({ image, moment }: Checkpoint): void {
    loadState(this.session, image);
    this.latest = image;
    this.takeResult();
    for (const probe of this.probes) probe.forget();
    this.ending = undefined;
    this.session.waitingSince = undefined;
    this.moment = moment;
  }

  /** Only the node that has paused is rolled back, since a condition may well let the run go on. */
  private look(): TurnResult {
    const moment = this.findMoment(this.pausing.some((probe) => probe.isBeforeInstruction));
    if (compare(moment, this.moment) > 0) this.moment = moment;
    return this.takeResult();
  }

  private findMoment(isPoised: boolean): Moment {
    const { system } = this;
    const { sole, simulator, end } = system.shard;
    if (sole) {
      const { instructions, cycles } = sole.machine;
      return { time: 0, rank: 0, instructions, cycles, isPoised };
    }
    const time = Math.max(system.now, this.ending ? end : 0);
    if (time > simulator.now) return { time, rank: -1, instructions: 0, cycles: 0, isPoised };
    const { now, rank } = simulator;
    // With one thread, parts are added in the plan's order.
    const node = system.nodes.find(({ device }) => device === rank);
    if (node) system.rollBack([node]);
    const { instructions = 0, cycles = 0 } = node?.machine ?? {};
    return { time: now, rank, instructions, cycles, isPoised };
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
