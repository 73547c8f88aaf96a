/** Runs a system forward under its probes, a turn at a time, and puts it back to checkpoints. */

import type { Ending } from "../../base/ending.js";
import type { System } from "../../system/snapshot/system.js";
import type { Checkpoint } from "./history.js";
import type { Moment } from "./moment.js";
import { Probe, type Finding, type Goal } from "./probe.js";
import type { Stop } from "./target.js";

/** Some milliseconds of the host's time, even an instruction at a time. */
const TURN_CYCLES = 100_000;
/** An event of a network costs the host about as much as this many instructions. */
const EVENT_WORK = 500;

export type NodeGoal = Goal & { readonly node: number };

/** What a turn came upon. */
export interface Sighting {
  readonly findings: readonly Finding[];
  readonly hasArrived: boolean;
}

export class Driver {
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
  private readonly slices: readonly { readonly isPaused: boolean }[];

  constructor(readonly system: System) {
    const { session, guest, nodes, network } = system;
    session.pauseCycles = TURN_CYCLES;
    this.slices = [...(network?.network.shard.processors.values() ?? [])];
    this.probes = nodes.map(({ machine }, node) => {
      const probe: Probe = new Probe(node, machine, () => {
        if (!this.pausing.includes(probe)) this.pausing.push(probe);
        machine.isPausing = guest.isPausing = true;
        machine.cpu.attend();
      });
      return probe;
    });
    this.findRunning();
  }

  get moment(): Moment {
    const { running, poised, system } = this;
    if (running === undefined) return [this.events, -1, 0, 0];
    const { instructions, cycles } = system.nodes[running].machine;
    return [this.events, instructions, cycles, poised === undefined ? 0 : 1];
  }

  arm(stops: readonly Stop[], goal?: NodeGoal): void {
    this.takeSighting();
    for (const probe of this.probes) {
      probe.arm(stops, probe.node === goal?.node ? goal : undefined, !goal);
    }
  }

  disarm(): void {
    for (const probe of this.probes) probe.arm([], undefined, false);
  }

  /** Gives a promise if it must wait, and then nothing has run. */
  turn(): Sighting | Promise<void> {
    const { session } = this.system;
    const { moment, events } = this;
    try {
      const wait = session.ending ? undefined : session.turn();
      if (wait) return wait;
      if (session.ending && this.pausing.length === 0)
        this.ending = session.conclude(session.ending);
    } catch (error) {
      throw this.system.blame(error);
    }
    return this.look(moment, events);
  }

  capture(): Checkpoint {
    const { moment, pauses, system } = this;
    const counts = system.nodes.map(({ machine: { instructions, cycles } }) => ({
      instructions,
      cycles,
    }));
    const work = counts.reduce((sum, each) => sum + each.instructions, EVENT_WORK * this.events);
    return {
      image: system.state.capture(),
      moment,
      counts,
      replies: system.session.replies,
      pauses,
      work,
    };
  }

  restore({ image, moment, pauses }: Checkpoint): void {
    this.system.state.restore(image);
    this.takeSighting();
    for (const probe of this.probes) probe.forget();
    this.pauses = pauses;
    this.ending = this.system.session.waitingSince = undefined;
    this.findRunning();
    this.poised = moment[3] === 1 ? this.running : undefined;
  }

  private get events(): number {
    return (this.system.network?.network.shard.simulator.events ?? 0) - this.pauses;
  }

  private look(before: Moment, events: number): Sighting {
    const poised = this.pausing.find((probe) => probe.isBeforeInstruction)?.node;
    const hasStepped = this.events !== events;
    if (hasStepped) this.findRunning();
    if (hasStepped && this.running !== undefined) this.pauses++;
    const { moment } = this;
    const hasMoved = [0, 1, 2].some((part) => moment[part] !== before[part]);
    if (hasMoved || poised !== undefined) this.poised = poised;
    return this.takeSighting();
  }

  private findRunning(): void {
    const paused = this.slices.findIndex(({ isPaused }) => isPaused);
    this.running = !this.system.network ? 0 : paused < 0 ? undefined : paused;
  }

  private takeSighting(): Sighting {
    const { pausing, system } = this;
    const findings = pausing.flatMap((probe) => probe.findings);
    const hasArrived = pausing.some((probe) => probe.hasArrived);
    for (const probe of pausing.splice(0)) {
      probe.clear();
      system.nodes[probe.node].machine.isPausing = system.guest.isPausing = false;
    }
    return { findings, hasArrived };
  }
}
