/** Measurements as a table, as plots in characters, and as SVG. */

import { range } from "../../base/lists.js";
import { MICROSECOND } from "../../chip/part.js";
import { meanOf, percentileOf, type Measurement } from "./measure.js";

const MEGABYTE = 1e6;

/** A quantity against offered load. Both axes start at 0, and the load ends at 100%. */
interface Chart {
  readonly title: string;
  readonly top: number;
  /** As shares of the two axes, in order of load. */
  readonly points: readonly (readonly [x: number, y: number])[];
}

const COLUMNS: Record<string, (measurement: Measurement) => number> = {
  "offered %": ({ load }) => 100 * load,
  "carried %": ({ accepted }) => 100 * accepted,
  "MB/s": ({ throughput }) => throughput / MEGABYTE,
  "mean µs": ({ latencies }) => meanOf(latencies) / MICROSECOND,
  "median µs": ({ latencies }) => percentileOf(latencies, 50) / MICROSECOND,
  "99% µs": ({ latencies }) => percentileOf(latencies, 99) / MICROSECOND,
};

const COLUMN_WIDTH = 11;

export const TABLE_HEADING = rowOf(Object.keys(COLUMNS));

export function tableRow(measurement: Measurement): string {
  const values = Object.values(COLUMNS).map((column) => column(measurement));
  return rowOf(values.map((value) => (Number.isNaN(value) ? "-" : value.toFixed(1))));
}

function rowOf(cells: readonly string[]): string {
  return cells.map((cell) => cell.padStart(COLUMN_WIDTH)).join("");
}

function chartsOf(measurements: readonly Measurement[]): Chart[] {
  const chart = (title: string, column: string): Chart => {
    const valued = measurements
      .map((measurement) => [measurement.load, COLUMNS[column](measurement)])
      .filter(([, value]) => !Number.isNaN(value))
      .sort(([one], [other]) => one - other);
    const top = roundUp(Math.max(1, ...valued.map(([, value]) => value)));
    return { title, top, points: valued.map(([load, value]) => [load, value / top]) };
  };
  return [chart("Throughput, MB/s", "MB/s"), chart("Mean latency, µs", "mean µs")];
}

/** To an axis's end that divides well. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 1.5, 2, 3, 4, 5, 6, 8].find((step) => step * power >= value) ?? 10);
}

const [ROWS, WIDTH, MARGIN] = [10, 30, 6];

/** The two charts side by side, in 80 columns. */
export function textPlot(measurements: readonly Measurement[]): string {
  const [left, right] = chartsOf(measurements).map(textChart);
  return left
    .map((line, row) => `${line.padEnd(MARGIN + WIDTH + 4)}${right[row]}`.trimEnd())
    .join("\n");
}

function textChart({ title, top, points }: Chart): string[] {
  const grid = range(ROWS + 1).map((row) =>
    row === ROWS ? ["└", ..."─".repeat(WIDTH)] : ["│", ..." ".repeat(WIDTH)],
  );
  for (const [x, y] of points) grid[ROWS - Math.round(y * ROWS)][Math.round(x * WIDTH)] = "●";
  const labelOf = (row: number): string =>
    row % (ROWS / 2) === 0 ? `${(top * (ROWS - row)) / ROWS} ` : "";
  const indent = " ".repeat(MARGIN);
  return [
    indent + title,
    ...grid.map((cells, row) => labelOf(row).padStart(MARGIN) + cells.join("")),
    `${indent}0${"offered load".padStart(20)}${"100%".padStart(WIDTH - 20)}`,
  ];
}

const [PANEL_WIDTH, PANEL_HEIGHT, PADDING, TICKS] = [320, 220, 60, 5];
const INK = "#1f5fa8";

export function svgPlot(measurements: readonly Measurement[]): string {
  const [step, height] = [PANEL_WIDTH + 1.5 * PADDING, PANEL_HEIGHT + 2 * PADDING];
  const panels = chartsOf(measurements).flatMap((chart, index) => [
    `<g transform="translate(${PADDING + index * step} ${PADDING})">`,
    ...svgChart(chart),
    "</g>",
  ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${2 * step} ${height}" ` +
      `width="${2 * step}" font-family="sans-serif" font-size="12" text-anchor="middle">`,
    `<rect width="100%" height="100%" fill="white"/>`,
    ...panels,
    "</svg>\n",
  ].join("\n");
}

function svgChart({ title, top, points }: Chart): string[] {
  const across = (x: number): string => (x * PANEL_WIDTH).toFixed(1);
  const down = (y: number): string => ((1 - y) * PANEL_HEIGHT).toFixed(1);
  const ticks = range(TICKS + 1).map((tick) => {
    const [x, y] = [across(tick / TICKS), down(tick / TICKS)];
    return (
      `<path d="M0 ${y}H${PANEL_WIDTH}M${x} 0V${PANEL_HEIGHT}" stroke="#ddd"/>` +
      `<text x="-6" y="${y}" dy="4" text-anchor="end">${(top * tick) / TICKS}</text>` +
      `<text x="${x}" y="${PANEL_HEIGHT + 18}">${(100 * tick) / TICKS}</text>`
    );
  });
  const line = points.map(([x, y]) => `${across(x)},${down(y)}`).join(" ");
  return [
    `<text x="${across(0.5)}" y="-16" font-size="15">${title}</text>`,
    `<text x="${across(0.5)}" y="${PANEL_HEIGHT + 40}">Offered load, %</text>`,
    ...ticks,
    `<polyline points="${line}" fill="none" stroke="${INK}" stroke-width="2"/>`,
    ...points.map(([x, y]) => `<circle cx="${across(x)}" cy="${down(y)}" r="3" fill="${INK}"/>`),
  ];
}
