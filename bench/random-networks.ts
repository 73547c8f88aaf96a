/** Compares seeded random networks with the reference that steps: see docs/running-networks.md. */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { NETWORK_FILE } from "../test/support/random-network/network.js";
import { ONE_THREAD_WAYS, stopWorkers, Trial } from "../test/support/random-network/runs.js";
import { WORKER_WAYS, type Result, type Way } from "../test/support/random-network/runs.js";

const SHOWN_DIFFERENCES = 12;
const SEEDS_PER_LINE = 100;

const command = new Command("random-networks")
  .option("--seed <first>", "the first seed", Number, 0)
  .option("--count <count>", "how many networks", Number, 200)
  .option(
    "--workers-every <count>",
    "run one in so many on 2 and 4 workers, or none if 0",
    Number,
    10,
  )
  .option("--keep-going", "do not stop at the first network that differs")
  .option("--write <directory>", "put each network's files in a folder here")
  .parse();
const options = command.opts<{
  seed: number;
  count: number;
  workersEvery: number;
  keepGoing?: boolean;
  write?: string;
}>();
if (
  ![options.seed, options.count, options.workersEvery].every((n) => Number.isInteger(n) && n >= 0)
) {
  command.error("Give --seed, --count and --workers-every whole numbers.");
}

/** A line for each value that differs, under its path in the report. */
function differences(expected: unknown, actual: unknown, path = ""): string[] {
  if (!(expected instanceof Object && actual instanceof Object)) {
    const [wanted, got] = [expected, actual].map((value) => JSON.stringify(value));
    return wanted === got ? [] : [`${path}: ${got}, but ${wanted} when stepping`];
  }
  const [one, other] = [expected, actual].map((each) => new Map(Object.entries(each)));
  return [...new Set([...one.keys(), ...other.keys()])].flatMap((key) =>
    differences(one.get(key), other.get(key), path ? `${path}.${key}` : key),
  );
}

async function compare(trial: Trial, way: Way, reference: Result): Promise<boolean> {
  const lines = await trial.run(way).then(
    (result) => differences(reference, result),
    (error: unknown) => [error instanceof Error ? `${error.stack}` : String(error)],
  );
  if (lines.length === 0) return true;
  console.log(`Seed ${trial.seed}, ${way}:`);
  for (const line of lines.slice(0, SHOWN_DIFFERENCES)) console.log(`  ${line}`);
  return false;
}

function write({ seed, network, maxCycles }: Trial, directory: string): void {
  const folder = join(directory, `${seed}`);
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(network.files)) writeFileSync(join(folder, name), text);
  console.log(`t9000 run ${join(folder, NETWORK_FILE)} --max-cycles ${maxCycles}`);
}

const endings = new Map<string, number>();
const differing: number[] = [];
let done = 0;
while (done < options.count && (differing.length === 0 || options.keepGoing)) {
  const seed = options.seed + done;
  const trial = await Trial.create(seed);
  if (options.write) write(trial, options.write);
  const reference = await trial.run("step").catch((cause: unknown) => {
    throw new Error(`Seed ${seed} cannot be stepped.`, { cause });
  });
  endings.set(reference.outcome, (endings.get(reference.outcome) ?? 0) + 1);
  const ways = [...ONE_THREAD_WAYS, ...(seed % options.workersEvery === 0 ? WORKER_WAYS : [])];
  const verdicts: boolean[] = [];
  for (const way of ways) verdicts.push(await compare(trial, way, reference));
  if (verdicts.includes(false)) differing.push(seed);
  done++;
  if (done % SEEDS_PER_LINE === 0) console.log(`${done} in ${process.uptime().toFixed(0)} s`);
}
await stopWorkers();

const counts = [...endings].map(([outcome, count]) => `${count} by ${outcome}`);
console.log(`${done} networks ended: ${counts.join(", ")}.`);
console.log(differing.length === 0 ? "None differed." : `These differed: ${differing.join(" ")}`);
if (differing.length > 0) process.exitCode = 1;
