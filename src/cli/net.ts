/** `t9000 net`: tools for descriptions of networks. */
import { InvalidArgumentError, Option, type Command } from "commander";
import type { Measurement, Trial } from "../analysis/traffic/measure.js";
import { PATTERNS, STAMP_BYTES } from "../analysis/traffic/patterns.js";
import { InputError } from "../base/input-error.js";
import { abridge, plural } from "../base/text.js";
import type { Plan } from "../network/plan.js";
import { nodeFiles } from "../platform/node-platform.js";
import { writeFile } from "./output-file.js";
import { print, printed, tell } from "./tell.js";

interface TrafficOptions extends Omit<Trial, "load" | "packetBytes"> {
  readonly loads: readonly number[];
  readonly size: number;
  readonly output?: string;
}

const LOADS = [10, 20, 30, 40, 50, 60, 80, 100];
const MOST_SHOWN = 10;

const EXAMPLES = `
Examples:
  t9000 net check farm.yaml
  t9000 net draw farm.yaml -o farm.svg
  t9000 net traffic farm.yaml --loads 10,50,100`;

export function register(program: Command): void {
  const net = program
    .command("net")
    .description("check, draw or load a network")
    .addHelpText("after", EXAMPLES);
  const tool = (name: string, description: string, example: string) =>
    net
      .command(name)
      .description(description)
      .argument("<file>", "a network file (.yaml), NDL, .map, spy.net or ispy listing")
      .addHelpText("after", `\nExample:\n  t9000 net ${name} ${example}`);

  tool("check", "prove that every route arrives, and warn of routing cycles", "farm.yaml").action(
    check,
  );
  tool("draw", "draw a network as SVG", "farm.yaml -o farm.svg")
    .option("-o, --output <file>", "the .svg file to write (default: standard output)")
    .action(draw);

  const pattern = new Option("--pattern <name>", "who sends to whom").choices(PATTERNS);
  const loads = new Option("--loads <list>", "offered loads, in percent of a link's rate");
  const purpose = "measure the switches' latency and throughput under synthetic load";
  tool("traffic", purpose, "farm.yaml --loads 10,50,100 -o load.svg")
    .addOption(pattern.default("uniform"))
    .addOption(loads.argParser(parseLoads).default(LOADS, LOADS.join()))
    .option("--size <bytes>", "data in each packet", whole(STAMP_BYTES, 4096), 64)
    .option("--packets <count>", "the length of each trial, in packet times", whole(10, 5000), 200)
    .option("--overhead <ns>", "the least gap between a node's packets", whole(0, 1e6), 0)
    .option("--seed <number>", "for the random choices", whole(0, 2 ** 31 - 1), 1)
    .option("-o, --output <file>", "also write the plot to this .svg file")
    .action(traffic);
}

/** The readers are loaded only now, to keep them out of other commands' start-up. */
async function readPlan(path: string): Promise<Plan> {
  const { readDescription } = await import("../network/read.js");
  const { makePlan } = await import("../network/make-plan.js");
  const plan = makePlan(nodeFiles, readDescription(nodeFiles, path));
  for (const warning of plan.warnings) tell(`t9000: warning: ${warning}`);
  return plan;
}

/** This also keeps a slip from overwriting the description or a program. */
function checkSvgName(path: string | undefined): void {
  if (path === undefined || /\.svg$/i.test(path)) return;
  throw new InputError(`${path}: the picture is SVG. Give it a name that ends in .svg.`);
}

async function draw(path: string, { output }: { readonly output?: string }): Promise<void> {
  checkSvgName(output);
  const { drawPlan } = await import("../network/draw.js");
  const picture = drawPlan(await readPlan(path));
  if (output === undefined) print(picture);
  else await writeFile(output, picture);
}

async function check(path: string): Promise<void> {
  const plan = await readPlan(path);
  const { checkRoutes, linkName, strandedProcessors } = await import("../network/check.js");
  const { routes, longest, failures, cycle } = checkRoutes(plan);
  if (failures.length > 0) {
    throw new InputError(`${path}: some routes do not arrive. Mend the labels.\n${list(failures)}`);
  }
  const lines = [`${path}: ${inventory(plan)}.`];
  if (routes > 0) {
    lines.push(`All ${routes} routes arrive, none passing more than ${plural(longest, "C104")}.`);
    if (!cycle) lines.push("There is no routing cycle, so the switches cannot deadlock.");
  }
  print(`${lines.join("\n")}\n`);
  if (cycle) {
    const links = list(cycle.map((port) => linkName(plan, port)));
    tell(
      `t9000: warning: the routes can deadlock. A packet that holds one of these links may want ` +
        `the next, and the last leads to the first:\n${links}`,
    );
  }
  const stranded = strandedProcessors(plan).map(({ name }) => name);
  if (stranded.length > 0) {
    tell(`t9000: warning: no cables lead from the host to:\n${list(stranded)}`);
  }
}

function inventory({ devices, cables }: Plan): string {
  const parts = new Map<string, number>();
  let linkEnds = 0;
  for (const device of devices) {
    const part = device.kind === "processor" ? device.model : device.kind;
    const name = part === "classic" ? "classic chip" : part.toUpperCase();
    parts.set(name, (parts.get(name) ?? 0) + 1);
    if (device.kind === "processor") linkEnds += device.virtualLinks.length;
  }
  parts.set("cable", cables.length);
  if (linkEnds > 0) parts.set("virtual link", linkEnds / 2);
  return [...parts].map(([name, number]) => plural(number, name)).join(", ");
}

function list(items: readonly string[]): string {
  return `  ${abridge(items, MOST_SHOWN, "and ").join("\n  ")}`;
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
    if (measurements.length === 0) print(`${charts.TABLE_HEADING}\n`);
    measurements.push(measurement);
    print(`${charts.tableRow(measurement)}\n`);
    await printed();
  }
  print(`\n${charts.textPlot(measurements)}\n`);
  await printed();
  warn(measurements);
  if (output !== undefined) await writeFile(output, charts.svgPlot(measurements));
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
