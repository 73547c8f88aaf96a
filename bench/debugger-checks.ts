/** Conformance checks that the debugger and snapshots leave a run exactly as `run` makes it. */
import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Report } from "../src/base/report.js";
import { below } from "../src/analysis/traffic/random.js";
import type { Check } from "./checks.js";
import { inTemporaryDirectory, prepare, PROGRAMS, SAMPLES } from "./corpus.js";
import { runCommand, T9000, type Job } from "./emulators.js";
import { runWithReport } from "./speed/study.js";

const DATE = ["--date", "1994-04-11"];
const TRIPS = 12;
/** Minix never exits. By this cycle it has obeyed all that is typed to it. */
const MINIX_CYCLES = "2e8";

interface Subject {
  readonly name: string;
  /** Each run needs a fresh directory, since Minix writes to its disk. */
  readonly jobIn: (directory: string) => Job;
  readonly options?: readonly string[];
  /** The run must print this. */
  readonly prints: string;
  /** Trips stay in this part of the run, in which every node has work to do. */
  readonly busy?: readonly [from: number, to: number];
}

function essence({ outcome, instructions, cycles, stateHash, nodes }: Report) {
  return { outcome, instructions, cycles, stateHash, nodes };
}

/** Each trip prints three hashes: before it, at its far end, and back again. */
function roundTrips({ cycles, nodes }: Report, [from, to]: readonly [number, number]): string[] {
  const random = { seed: 9000 };
  return Array.from({ length: TRIPS }, (_, trip) => {
    const node = below(random, nodes.length);
    const most = trip % 2 === 0 ? 10 : Math.ceil(nodes[node].instructions / 100);
    const steps = 1 + below(random, most);
    const cycle = Math.floor(from * cycles) + below(random, Math.floor((to - from) * cycles));
    const there = [`goto ${cycle}`, `node ${node}`];
    return [...there, "hash", `stepi ${steps}`, "hash", `reverse-stepi ${steps}`, "hash"];
  }).flat();
}

function check({ jobIn, options = [], prints, busy = [0, 0.8] }: Subject): string {
  const inFresh = <T>(work: (job: Job) => T): T =>
    inTemporaryDirectory((directory) => work(jobIn(directory)));
  const { stdout, report } = inFresh((job) => runWithReport(job, [...options, ...DATE]));
  assert(stdout.includes(prints), `did not print ${prints}`);

  inFresh((job) => {
    const [script, path] = ["script", "report"].map((name) => join(job.directory, name));
    writeFileSync(script, [...roundTrips(report, busy), "continue"].join("\n"));
    const words = ["debug", job.file, ...options, ...DATE, "--script", script, "--report", path];
    const debugged = runCommand([process.execPath, T9000, ...words], job);
    assert.equal(debugged.status, 0, debugged.stderr);
    const hashes = debugged.stdout.match(/^[0-9a-f]{16}$/gm) ?? [];
    assert.equal(hashes.length, 3 * TRIPS);
    for (let trip = 0; trip < TRIPS; trip++) {
      assert.equal(hashes[3 * trip + 2], hashes[3 * trip], `trip ${trip} came back elsewhere`);
    }
    assert(
      hashes.some((hash, at) => at % 3 === 1 && hash !== hashes[at - 1]),
      "no trip moved",
    );
    assert.deepEqual(essence(JSON.parse(readFileSync(path, "utf8")) as Report), essence(report));
  });

  inFresh((job) => {
    const halfway = ["--max-cycles", String(Math.floor(0.6 * report.cycles))];
    const first = runWithReport(job, [...DATE, ...halfway, "--save", "half.t9snap"]);
    assert.equal(first.report.outcome, "limit");
    const rest = runWithReport({ ...job, file: "half.t9snap", stdin: "" }, options);
    assert.deepEqual(essence(rest.report), essence(report));
    assert.equal(first.stdout + rest.stdout, stdout);
  });
  return `${TRIPS} round trips and a snapshot in ${report.cycles} cycles`;
}

export function debuggerChecks(corpus: string): Check[] {
  const [minix] = PROGRAMS.filter(({ name }) => name === "minix");
  const samples = readdirSync(SAMPLES)
    .filter((file) => file.endsWith(".lku"))
    .map((file): Subject => {
      const name = file.replace(".lku", "");
      const prints = readFileSync(join(SAMPLES, `${name}.expected`), "latin1");
      return { name, jobIn: (directory) => ({ directory, file: join(SAMPLES, file) }), prints };
    });
  const subjects: Subject[] = [
    ...samples,
    {
      name: "minix",
      jobIn: (directory) => prepare(corpus, minix, directory),
      options: ["--max-cycles", MINIX_CYCLES],
      prints: "login:",
    },
    {
      name: "c104-farm",
      jobIn: (directory) => ({ directory, file: join(SAMPLES, "../networks/farm.yaml") }),
      prints: "15 workers drew",
      busy: [0.2, 0.7],
    },
  ];
  return subjects.map((subject) => ({
    name: `debugger/${subject.name}`,
    isLong: !samples.includes(subject),
    run: () => check(subject),
  }));
}
