/** Trees and folded Clos networks. A packet climbs and then descends, so no cycle forms. */
import { C104_LINKS, type Port, type Position } from "../../formats/network/description.js";
import { chunks, range } from "../../base/lists.js";
import { type Bundle, type Shape, trunksBetween } from "./shape.js";

const HALF = C104_LINKS / 2;

interface SwitchStage {
  readonly index: number;
  readonly level: number;
  /** The leaves below it, inclusive. */
  readonly low: number;
  readonly high: number;
  readonly up: Bundle;
  readonly children: Neighbour[];
  readonly parents: Neighbour[];
}

interface Neighbour {
  readonly stage: SwitchStage;
  readonly bundle: Bundle;
}

class Stages {
  readonly leaves: SwitchStage[];
  private readonly all: SwitchStage[] = [];
  private readonly trunks: [Port, Port][] = [];

  constructor(
    leaves: number,
    private readonly nodeLinks: number,
    upLinks: number,
  ) {
    const up = { first: nodeLinks, count: upLinks };
    this.leaves = range(leaves).map((leaf) => this.add({ level: 0, low: leaf, high: leaf, up }));
  }

  /** Puts switches above the children, with `width` cables from each child to each. */
  cover(children: readonly SwitchStage[], width: number, upLinks: number): SwitchStage[] {
    const [{ level, low, up }] = children;
    const { high } = children[children.length - 1];
    return chunks(range(up.count), width).map(({ 0: offset, length: count }) => {
      const own = { first: C104_LINKS - upLinks, count: upLinks };
      const parent = this.add({ level: level + 1, low, high, up: own });
      children.forEach((child, index) => {
        const rising = { first: child.up.first + offset, count };
        const falling = { first: index * width, count };
        child.parents.push({ stage: parent, bundle: rising });
        parent.children.push({ stage: child, bundle: falling });
        this.trunks.push(...trunksBetween(child.index, rising, parent.index, falling));
      });
      return parent;
    });
  }

  /** Under universal routing, only the random header climbs. */
  shape(isUniversal: boolean, place = spreadOut): Shape {
    const { all, trunks, nodeLinks, leaves } = this;
    const leadsTo = (stage: SwitchStage, top: number): boolean =>
      stage.index === top || stage.parents.some((parent) => leadsTo(parent.stage, top));
    return {
      positions: all.map((stage) => place(stage, all)),
      trunks,
      homes: leaves.length,
      nodeLinks,
      intermediates: all.filter((stage) => stage.parents.length === 0).map(({ index }) => index),
      laneOf: () => 0,
      towards: (from, leaf) => {
        const { low, high, children, up } = all[from];
        if (leaf < low || leaf > high) return isUniversal ? undefined : up;
        return children.find(({ stage }) => leaf <= stage.high)?.bundle;
      },
      towardsIntermediate: (from, top) =>
        all[from].parents.find(({ stage }) => leadsTo(stage, top))?.bundle,
    };
  }

  private add(stage: Pick<SwitchStage, "level" | "low" | "high" | "up">): SwitchStage {
    const added = { ...stage, index: this.all.length, children: [], parents: [] };
    this.all.push(added);
    return added;
  }
}

/** Switches above the same leaves share the room above them. */
function spreadOut(stage: SwitchStage, all: readonly SwitchStage[]): Position {
  const { level, low, high } = stage;
  const peers = all.filter((other) => other.level === level && other.low === low);
  const share = (peers.indexOf(stage) + 0.5) / peers.length;
  return [low - 0.5 + share * (high - low + 1), all[all.length - 1].level - level];
}

/** Side by side, the pods of three levels would make a ribbon, so they go one below another. */
function stacked(stage: SwitchStage, all: readonly SwitchStage[]): Position {
  const { level, low } = stage;
  const peers = all.filter((other) => other.level === level && other.low === low);
  const podRow = 1 + 2 * Math.floor(low / HALF);
  if (level === 0) return [low % HALF, podRow + 1];
  if (level === 1) return [peers.indexOf(stage), podRow];
  return [(HALF - 1) / 2 + (peers.indexOf(stage) - (peers.length - 1) / 2) / 2, 0];
}

export function treeShape(leaves: number, nodeLinks: number, width: number, fanout: number): Shape {
  const stages = new Stages(leaves, nodeLinks, width);
  for (let level = stages.leaves; level.length > 1;) {
    level = chunks(level, fanout).flatMap((children) => stages.cover(children, width, width));
  }
  return stages.shape(false);
}

/** Two levels serve up to 32 leaves, and three up to 512. */
export const MOST_CLOS_LEAVES = HALF * C104_LINKS;

export function closShape(leaves: number, nodeLinks: number, isUniversal: boolean): Shape {
  const stages = new Stages(leaves, nodeLinks, Math.min(nodeLinks, C104_LINKS - nodeLinks));
  const crown = (children: SwitchStage[]) =>
    stages.cover(children, Math.floor(C104_LINKS / children.length), 0);
  if (leaves > C104_LINKS) {
    const pods = chunks(stages.leaves, HALF).map((pod) => stages.cover(pod, 1, HALF));
    pods[0].forEach((_, middle) => crown(pods.map((pod) => pod[middle])));
    return stages.shape(isUniversal, stacked);
  }
  if (leaves > 1) crown(stages.leaves);
  return stages.shape(isUniversal);
}
