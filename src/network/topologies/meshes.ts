/** Grids, tori and hypercubes. A packet corrects its highest dimension first, so no cycle forms. */
import type { Position } from "../../formats/network/description.js";
import { range } from "../../base/lists.js";
import { type Bundle, type Shape, trunksBetween } from "./shape.js";

export interface Mesh {
  readonly size: readonly number[];
  readonly wraps: boolean;
  readonly nodeLinks: number;
  readonly width: number;
  /** Universal routing lays every cable twice, once for each phase. */
  readonly phases: 1 | 2;
}

/**
 * Shortest routes round a longer ring can deadlock, so it has two lanes: a packet changes to the
 * second at the hop that wraps round, and stays there.
 */
const LONGEST_SAFE_RING = 3;

interface Axis {
  readonly length: number;
  readonly stride: number;
  readonly wraps: boolean;
  /** By phase, then backward or forward, then lane. */
  readonly bundles: Bundle[][][];
}

export function meshShape({ size, wraps, nodeLinks, width, phases }: Mesh): Shape {
  let [switches, link] = [1, nodeLinks];
  const take = (): Bundle => {
    link += width;
    return { first: link - width, count: width };
  };
  const axes = size
    .filter((length) => length > 1)
    .map((length): Axis => {
      const lanes = () => range(wraps && length > LONGEST_SAFE_RING ? 2 : 1).map(take);
      // In a line of two, a switch has only one neighbour.
      const bundles = range(phases).map(() => {
        const backward = lanes();
        return [backward, length === 2 ? backward : lanes()];
      });
      const stride = switches;
      switches *= length;
      return { length, stride, wraps: wraps && length > 2, bundles };
    });
  const downward = axes.toReversed();

  const step = (phase: number) => (from: number, to: number, lane: number) => {
    for (const axis of downward) {
      const [here, there] = [coordinate(axis, from), coordinate(axis, to)];
      if (here === there) continue;
      const isShorterRound = axis.wraps && 2 * Math.abs(there - here) > axis.length;
      const isForward = there > here !== isShorterRound;
      const lanes = axis.bundles[phase][Number(isForward)];
      const wrapsNow = here === (isForward ? axis.length - 1 : 0);
      return lanes[wrapsNow || lane === lanes.at(-1)?.first ? lanes.length - 1 : 0];
    }
    return undefined;
  };
  return {
    positions: range(switches).map((index) => position(axes, index)),
    trunks: axes.flatMap((axis) => range(switches).flatMap((from) => trunksAhead(axis, from))),
    homes: switches,
    nodeLinks,
    intermediates: range(switches),
    laneOf: (input) => secondLaneOnward(axes, input),
    towards: step(0),
    towardsIntermediate: step(phases - 1),
  };
}

function coordinate({ stride, length }: Axis, index: number): number {
  return Math.floor(index / stride) % length;
}

function trunksAhead(axis: Axis, from: number): Shape["trunks"] {
  const isLast = coordinate(axis, from) === axis.length - 1;
  if (isLast && !axis.wraps) return [];
  const to = from + axis.stride * (isLast ? 1 - axis.length : 1);
  return axis.bundles.flatMap(([backward, forward]) =>
    forward.flatMap((bundle, lane) => trunksBetween(from, bundle, to, backward[lane])),
  );
}

/** For an input in a second lane, the link by which that lane goes on. Otherwise −1. */
function secondLaneOnward(axes: readonly Axis[], input: number): number {
  for (const sides of axes.flatMap((axis) => axis.bundles)) {
    const side = sides.findIndex(
      ([, second]) => second && input >= second.first && input < second.first + second.count,
    );
    if (side >= 0) return sides[1 - side][1].first;
  }
  return -1;
}

/** Dimensions are drawn across and down by turns. */
function position(axes: readonly Axis[], index: number): Position {
  const place = [0, 0];
  const scale = [1, 1];
  axes.forEach((axis, dimension) => {
    place[dimension % 2] += coordinate(axis, index) * scale[dimension % 2];
    scale[dimension % 2] *= axis.length;
  });
  return [place[0], place[1]];
}
