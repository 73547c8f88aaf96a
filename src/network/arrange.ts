/** Gives the boxes of a drawing their columns and rows. */
import type { Position } from "../formats/network/description.js";
import { chunks } from "../base/lists.js";

/** A chain no longer than this is drawn in one line. */
const SHORTEST_BAND = 7;

/**
 * Boxes with no position go in layers by their distance from the first box, left to right. A long
 * run of layers folds back and forth, so that a pipeline is drawn as a snake.
 */
export function arrange(
  given: ReadonlyMap<number, Position | undefined>,
  neighbours: ReadonlyMap<number, readonly number[]>,
): Map<number, Position> {
  const positions = new Map<number, Position>();
  for (const [box, position] of given) if (position) positions.set(box, position);
  const layers = layersOf(
    [...given.keys()].filter((box) => !positions.has(box)),
    neighbours,
  );
  const tallest = Math.max(1, ...layers.map((layer) => layer.length));
  const across = Math.max(SHORTEST_BAND, Math.ceil(Math.sqrt(layers.length * tallest)));
  let top = Math.max(-1, ...[...positions.values()].map(([, row]) => row)) + 1;
  chunks(layers, across).forEach((band, number) => {
    const height = Math.max(...band.map((layer) => layer.length));
    band.forEach((layer, step) => {
      const column = number % 2 === 0 ? step : across - 1 - step;
      const first = top + Math.floor((height - layer.length) / 2);
      layer.forEach((box, row) => positions.set(box, [column, first + row]));
    });
    top += height;
  });
  return positions;
}

function layersOf(boxes: number[], neighbours: ReadonlyMap<number, readonly number[]>): number[][] {
  const waiting = new Set(boxes);
  const layers: number[][] = [];
  for (const root of waiting) {
    waiting.delete(root);
    for (let layer = [root]; layer.length > 0;) {
      layers.push(layer);
      layer = layer.flatMap((box) => neighbours.get(box)?.filter((n) => waiting.delete(n)) ?? []);
    }
  }
  return layers;
}
