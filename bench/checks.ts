/** The checks of the conformance run. */
import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Report } from "../src/base/report.js";
import {
  type CorpusProgram,
  findFault,
  inTemporaryDirectory,
  prepare,
  PROGRAMS,
  SAMPLES,
  SOURCES,
} from "./corpus.js";
import {
  type Emulator,
  type Job,
  type Outcome,
  runCommand,
  runT4,
  runT9000,
  t4Path,
  T9000,
} from "./emulators.js";
import { runFpgen } from "./fpgen.js";
import { toolJob, unpackToolsets } from "./toolsets.js";

export interface Check {
  readonly name: string;
  /** Left out of a quick run. */
  readonly isLong?: boolean;
  /** Throws if it fails. May return a figure worth showing. */
  run(): string | undefined;
}

const ENGINES = ["jit", "interpreter"];
const DATE = "1994-04-11T17:44:04Z";

/** The interpreter would take many minutes over the longest programs, so it does this much. */
const COMPARED_CYCLES_OF_LONG_PROGRAMS = 1e9;

/** What comstime's source gives as measured on a real T800 at 20 MHz. */
const REAL_COMSTIME_NS = 15_049;
const COMSTIME_TOLERANCE = 0.15;
/** It prints the clock ticks that each run of this many iterations took. */
const COMSTIME_ITERATIONS = 20_000;
const LOW_PRIORITY_TICK_NS = 64_000;

function runWithReport(job: Job, options: readonly string[]): [Outcome, Report] {
  const outcome = runT9000(job, [...options, "--date", DATE, "--report", "report.json"]);
  const path = join(job.directory, "report.json");
  const text = existsSync(path) ? readFileSync(path, "utf8") : "";
  assert(text !== "", `no report; status ${outcome.status}: ${outcome.stderr}`);
  return [outcome, JSON.parse(text) as Report];
}

function compareEngines(run: (options: string[]) => [Outcome, Report]): string {
  const [jit, interpreter] = ENGINES.map((engine) => {
    const [{ stdout }, { status, instructions, cycles, stateHash }] = run(["--engine", engine]);
    return { status, instructions, cycles, stateHash, stdout };
  });
  assert.deepEqual(jit, interpreter);
  return `${jit.cycles} cycles`;
}

export function sampleChecks(): Check[] {
  const units = readdirSync(SAMPLES).filter((file) => file.endsWith(".lku"));
  return units.map((unit) => {
    const name = unit.replace(".lku", "");
    const run = (options: string[]) =>
      inTemporaryDirectory((directory) => {
        const job = { directory, file: join(SAMPLES, unit) };
        const [outcome, report] = runWithReport(job, ["--cpu", "t9000", ...options]);
        assert.equal(outcome.status, 0, outcome.stderr);
        assert.equal(outcome.stdout, readFileSync(join(SAMPLES, `${name}.expected`), "latin1"));
        return [outcome, report] satisfies [Outcome, Report];
      });
    return { name: `sample/${name}`, run: () => compareEngines(run) };
  });
}

function runProgram(corpus: string, program: CorpusProgram, options: string[]): Outcome {
  return inTemporaryDirectory((directory) => {
    const job = prepare(corpus, program, directory);
    const outcome = runT9000(job, options);
    const fault = findFault(program, job, outcome);
    assert(fault === undefined, fault);
    return outcome;
  });
}

function programChecks(corpus: string, program: CorpusProgram): Check[] {
  const { name, chip, isLong, isBenchmark } = program;
  const limit = isLong ? ["--max-cycles", String(COMPARED_CYCLES_OF_LONG_PROGRAMS)] : [];
  const runOnEngine = (options: string[]) =>
    inTemporaryDirectory((directory) =>
      runWithReport(prepare(corpus, program, directory), [...options, ...limit]),
    );
  return [
    { name: `${name}/default`, isLong, run: () => void runProgram(corpus, program, []) },
    {
      name: `${name}/${chip}`,
      isLong,
      run: () => void runProgram(corpus, program, ["--cpu", chip]),
    },
    {
      name: `${name}/engines`,
      isLong: isLong ?? isBenchmark,
      run: () => compareEngines(runOnEngine),
    },
  ];
}

function checkComstime(corpus: string): string {
  const [program] = PROGRAMS.filter(({ name }) => name === "comstime");
  const { stdout } = runProgram(corpus, program, ["--cpu", "t800"]);
  const timings = stdout.trim().split(/\s+/).map(Number);
  const ticks = timings.reduce((sum, timing) => sum + timing) / timings.length;
  const nanoseconds = Math.round((ticks * LOW_PRIORITY_TICK_NS) / COMSTIME_ITERATIONS);
  const error = nanoseconds / REAL_COMSTIME_NS - 1;
  const figure = `${nanoseconds} ns, ${(100 * error).toFixed(1)} % from a real T800-20`;
  assert(Math.abs(error) <= COMSTIME_TOLERANCE, figure);
  return figure;
}

const BUILDS = [
  {
    toolset: "occam",
    source: "primes.occ",
    commands: [
      "oc primes.occ -t8 -h -o primes.tco",
      "ilink primes.tco hostio.lib convert.lib -f occam8.lnk -t8 -h -o primes.lku",
      "icollect primes.lku -t -o primes.btl",
    ],
    results: ["primes.btl", "primes.lku"],
    args: [],
    prints: "168 primes, sum 76127\n",
  },
  {
    toolset: "c",
    source: "squares.c",
    commands: [
      "icc squares.c -t8 -o squares.tco",
      "ilink squares.tco -f startup.lnk -t8 -h -o squares.lku",
      "icollect squares.lku -t -o squares.btl",
    ],
    results: ["squares.btl"],
    // The first 24 squares are the only ones whose sum is a square.
    args: ["24"],
    prints: "sum 4900, root 70.000000\n",
  },
] as const;

function checkBuild(corpus: string, build: (typeof BUILDS)[number], unpacked: string): string {
  const toolset = unpackToolsets(corpus, unpacked)[build.toolset];
  const buildWith = (emulator: Emulator, directory: string): Map<string, Buffer> => {
    cpSync(join(SOURCES, build.source), join(directory, build.source));
    for (const command of build.commands) {
      const { status, stdout, stderr } = emulator(toolJob(toolset, directory, command));
      assert.equal(status, 0, `${command}: status ${status}: ${stdout}${stderr}`);
    }
    return new Map(
      readdirSync(directory).map((file) => [file, readFileSync(join(directory, file))]),
    );
  };

  inTemporaryDirectory((directory) => {
    buildWith(runT9000, directory);
    for (const file of build.results) {
      const { status, stdout, stderr } = runT9000({ directory, file, args: build.args });
      assert.deepEqual(
        { file, status, stdout, stderr },
        { file, status: 0, stdout: build.prints, stderr: "" },
      );
    }
  });
  const t4 = t4Path(corpus);
  if (!t4) return "not compared with t4, which is built only for x86-64 Linux";
  // icollect copies some of its own stack into a bootable, so the chip and the command line
  // must be as under t4.
  const onT414: Emulator = (job) =>
    runCommand(
      [process.execPath, T9000, "iserver", "--cpu", "t414", "-sb", job.file, ...(job.args ?? [])],
      job,
    );
  const ours = inTemporaryDirectory((directory) => buildWith(onT414, directory));
  const theirs = inTemporaryDirectory((directory) => buildWith((job) => runT4(t4, job), directory));
  assert.deepEqual([...ours.keys()], [...theirs.keys()]);
  for (const [file, bytes] of theirs)
    assert(ours.get(file)?.equals(bytes), `${file} differs from t4's`);
  return `${ours.size - 1} files the same as under t4`;
}

export function corpusChecks(corpus: string): Check[] {
  return [
    ...PROGRAMS.flatMap((program) => programChecks(corpus, program)),
    { name: "comstime/timing", run: () => checkComstime(corpus) },
    ...BUILDS.map((build) => ({
      name: `toolset/${build.toolset}`,
      run: () => inTemporaryDirectory((unpacked) => checkBuild(corpus, build, unpacked)),
    })),
  ];
}

export function fpgenCheck(directory: string): Check {
  const run = (): string => {
    const tallies = runFpgen(directory).flatMap(({ untrapped, trapped }) => [untrapped, trapped]);
    const failures = tallies.flatMap((tally) => tally.failures);
    const total = (field: "passed" | "disputed") =>
      tallies.reduce((sum, tally) => sum + tally[field], 0);
    assert(failures.length === 0, `${failures.length} cases fail, the first being ${failures[0]}`);
    assert(total("passed") > 0, `${directory} holds no .fptest files`);
    return `${total("passed")} cases; ${total("disputed")} more follow IEEE 754 where FPgen does not`;
  };
  return { name: "fpgen", run };
}
