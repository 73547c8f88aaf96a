/** `t9000 net traffic`: a fabric's latency and throughput under synthetic load. */
import { InvalidArgumentError, Option, type Command } from "commander";
import type { Measurement } from "../analysis/traffic/measure.js";
import { PATTERNS, STAMP_BYTES, type Pattern } from "../analysis/traffic/patterns.js";
import { checkSvgName, NETWORK_ARGUMENT, readPlan } from "./net-plan.js";
import { print, tell } from "./tell.js";
import { writeFile } from "./write-file.js";

interface TrafficOptions {
  readonly pattern: Pattern;
  readonly loads: readonly number[];
  readonly size: number;
  readonly packets: number;
  readonly overhead: number;
  readonly seed: number;
  readonly output?: string;
}

const LOADS = [10, 20, 30, 40, 50, 60, 80, 100];

export function register(net: Command): void {
  const pattern = new Option("--pattern <name>", "who sends to whom").choices(PATTERNS);
  const loads = new Option("--loads <list>", "offered loads, in percent of a link's rate");
  net
    .command("traffic")
    .description("measure the switches' latency and throughput under synthetic load")
    .argument("<file>", NETWORK_ARGUMENT)
    .addOption(pattern.default("uniform"))
    .addOption(loads.argParser(parseLoads).default(LOADS, LOADS.join()))
    .option("--size <bytes>", "data in each packet", whole(STAMP_BYTES, 4096), 64)
    .option("--packets <count>", "the length of each trial, in packet times", whole(10, 5000), 200)
    .option("--overhead <ns>", "the least gap between a node's packets", whole(0, 1e6), 0)
    .option("--seed <number>", "for the random choices", whole(0, 2 ** 31 - 1), 1)
    .option("-o, --output <file>", "also write the plot to this .svg file")
    .addHelpText("after", "\nExample:\n  t9000 net traffic farm.yaml --loads 10,50,100 -o load.svg")
    .action(traffic);
}

function whole(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && +text >= least && +text <= most) return +text;
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

function parseLoads(text: string): number[] {
  const loads = text.split(",").map((load) => Number(load.trim().replace(/%$/, "")));
  if (loads.every((load) => load >= 0.1 && load <= 100)) return loads;
  throw new InvalidArgumentError("Give percentages from 0.1 to 100, such as 10,50,100.");
}

async function traffic(path: string, options: TrafficOptions): Promise<void> {
  const { output, loads, size, ...trial } = options;
  checkSvgName(output);
  const plan = await readPlan(path);
  const { measure } = await import("../analysis/traffic/measure.js");
  const charts = await import("../analysis/traffic/charts.js");
  const measurements: Measurement[] = [];
  for (const load of loads) {
    const measurement = measure(plan, { ...trial, load: load / 100, packetBytes: size });
    if (measurements.length === 0) await print(`${charts.TABLE_HEADING}\n`);
    measurements.push(measurement);
    await print(`${charts.tableRow(measurement)}\n`);
  }
  await print(`\n${charts.textPlot(measurements)}\n`);
  warn(measurements);
  if (output !== undefined) writeFile(output, charts.svgPlot(measurements));
}

function warn(measurements: readonly Measurement[]): void {
  const stuck = measurements.filter(({ isDeadlocked }) => isDeadlocked);
  if (stuck.length > 0) {
    const loads = stuck.map(({ load }) => `${+(100 * load).toFixed(1)}%`).join(", ");
    tell(`t9000: warning: the packets deadlocked at a load of ${loads}. Try t9000 net check.`);
  }
  if (measurements.some(({ hasLosses }) => hasLosses)) {
    tell(
      "t9000: warning: switches dropped packets that they could not route. Try t9000 net check.",
    );
  }
}
