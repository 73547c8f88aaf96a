import { range } from "../../base/lists.js";
import type { Port, Position } from "../../formats/network/description.js";

/** Consecutive links of one switch, any of which will do. */
export interface Bundle {
  readonly first: number;
  readonly count: number;
}

/** Switches, numbered from 0, the cables between them, and a deadlock-free way through. */
export interface Shape {
  /** One for each switch. */
  readonly positions: readonly Position[];
  readonly trunks: readonly (readonly [Port, Port])[];
  /** The first `homes` switches have terminals, on their links from 0 to `nodeLinks` − 1. */
  readonly homes: number;
  readonly nodeLinks: number;
  /** The switches among which universal routing chooses. */
  readonly intermediates: readonly number[];
  /** Inputs of the same lane route alike. */
  laneOf(input: number): number;
  towards(from: number, home: number, lane: number): Bundle | undefined;
  /** The first phase of universal routing. */
  towardsIntermediate(from: number, intermediate: number, lane: number): Bundle | undefined;
}

/** Cables two bundles together, link by link. */
export function trunksBetween(a: number, from: Bundle, b: number, to: Bundle): [Port, Port][] {
  return range(from.count).map((index) => [
    { device: a, link: from.first + index },
    { device: b, link: to.first + index },
  ]);
}
