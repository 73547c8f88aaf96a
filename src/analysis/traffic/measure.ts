/** The latency and throughput of a fabric under synthetic load. */

import { InputError } from "../../base/input-error.js";
import { MICROSECOND, NEVER, SECOND } from "../../chip/part.js";
import { C101 } from "../../links/c101.js";
import { T9000_LINK } from "../../links/ds/link.js";
import { CONTROL_BITS, DATA_BITS, FLIT } from "../../links/ds/tokens.js";
import type { Plan } from "../../network/plan.js";
import { Simulator } from "../../system/events/simulator.js";
import { layFabric } from "./fabric.js";
import { destinationsOf, type Pattern } from "./patterns.js";
import { fork, type Random } from "./random.js";
import { TrafficNode } from "./traffic-node.js";

export interface Trial {
  readonly pattern: Pattern;
  /** What each node offers, as a share of what its link can carry. At 1 it never rests. */
  readonly load: number;
  readonly packetBytes: number;
  /** The length of the measurement, as the packets that the slowest link could carry in it. */
  readonly packets: number;
  /** The least time between one packet and the next from a node, in nanoseconds. */
  readonly overhead: number;
  readonly seed: number;
}

export interface Measurement {
  readonly load: number;
  /** Data delivered, in bytes a second, and as a share of what the nodes' links can carry. */
  readonly throughput: number;
  readonly accepted: number;
  /** From a header's sending to its terminator's arrival, in nanoseconds, in rising order. */
  readonly latencies: Float64Array;
  /** Whether packets blocked one another for good. */
  readonly isDeadlocked: boolean;
  /** Whether a switch dropped packets that it could not route. */
  readonly hasLosses: boolean;
  readonly events: number;
}

/** The network first fills for this share of the measurement, after its links have started. */
const WARM_UP_SHARE = 0.25;
const START_UP_PACKETS = 4;
const START_UP_TIME = 20 * MICROSECOND;

export function measure(plan: Plan, trial: Trial): Measurement {
  const { load, packetBytes, overhead } = trial;
  const random = { seed: trial.seed };
  const targets = targetsOf(plan, trial.pattern, random);
  const timeOf = (speed: number): number => packetTime(plan, packetBytes, speed);
  const speeds = plan.cables.filter(({ kind }) => kind === "ds").map(({ speed }) => speed);
  const slowest = timeOf(Math.min(...new Set(speeds)));
  const duration = Math.round(trial.packets * slowest);
  const warmUp = Math.round(START_UP_TIME + START_UP_PACKETS * slowest + WARM_UP_SHARE * duration);

  const simulator = new Simulator();
  const adaptors: C101<TrafficNode>[] = [];
  let capacity = 0;
  const switches = layFabric(simulator, plan, (terminal, speed) => {
    const target = targets.get(terminal);
    const interval = load < 1 ? timeOf(speed) / load : 0;
    const source = { ...(target ?? SILENT), packetBytes, interval, warmUp };
    const node = new TrafficNode({ ...source, overhead: target ? overhead : NEVER }, fork(random));
    if (target) capacity += duration / timeOf(speed);
    return adaptors[adaptors.push(new C101(node, 0, T9000_LINK)) - 1];
  });
  // The switches' registers are written at once, without a control chain.
  for (const [device, chip] of switches)
    simulator.wake(chip.configure(plan.devices[device].writes));
  simulator.run(warmUp + duration);

  const latencies = Float64Array.from(adaptors.flatMap(({ driver }) => driver.latencies));
  return {
    load,
    throughput: (latencies.length * packetBytes * SECOND) / duration,
    accepted: latencies.length / capacity,
    latencies: latencies.sort(),
    isDeadlocked: simulator.due === NEVER,
    hasLosses: [...switches.values()].some(({ unit }) => unit.errors.length > 0),
    events: simulator.events,
  };
}

export function meanOf(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function percentileOf(sorted: Float64Array, percent: number): number {
  return sorted.at(Math.floor(((sorted.length - 1) * percent) / 100)) ?? NaN;
}

const SILENT = { headers: [], destinations: { favourite: 0, share: 0 } };

/** A terminal sends to those of its own fabric. One that has no label takes no part. */
function targetsOf(plan: Plan, pattern: Pattern, random: Random) {
  const labelled = plan.terminals.filter(({ header }) => header.length > 0);
  if (labelled.length < 2) {
    throw new InputError(
      `${plan.path}: traffic needs two or more nodes on C104 switches. Add a topology.`,
    );
  }
  const fabrics = [...new Set(labelled.map(({ fabric }) => fabric))];
  return new Map(
    fabrics.flatMap((number) => {
      const members = labelled.filter(({ fabric }) => fabric === number);
      const headers = members.map(({ header }) => header);
      return destinationsOf(pattern, members.length, random).map(
        (destinations, node) => [members[node], { headers, destinations }] as const,
      );
    }),
  );
}

/** A packet's time on a wire, with the FCTs for one like it that comes the other way (§13.3). */
function packetTime({ terminals }: Plan, bytes: number, speed: number): number {
  const tokens = bytes + terminals.reduce((most, { header }) => Math.max(most, header.length), 0);
  const bits = DATA_BITS * tokens + CONTROL_BITS + (CONTROL_BITS * (tokens + 1)) / FLIT;
  return (bits * MICROSECOND) / speed;
}
