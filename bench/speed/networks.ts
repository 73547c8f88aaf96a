/** The studies of networks. Each prints its figure beside the target. */
import assert from "node:assert/strict";
import { runCommand, runT4, runTogether, t9000Command, T9000 } from "../emulators.js";
import { COUNTING, HEAT, mandelbrotFarm, raytracer, ring } from "./network-members.js";
import { TIMING_CASES, WORD, type NetworkMember } from "./network-members.js";
import { timeStepsBack } from "./step-back.js";
import { alternate, findRelease, median, printRow, times } from "./study.js";
import type { Setting, Study } from "./study.js";

const REPORT_USAGE = `data:text/javascript,import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => console.error("\\nusage", JSON.stringify(process.resourceUsage())))`;

const LARGE_FARM = mandelbrotFarm(1024);

interface Cost {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly megabytes: number;
}

interface Run {
  readonly member: NetworkMember;
  readonly options?: readonly string[];
  /** Another build's `t9000.cjs`. */
  readonly build?: string;
}

function measurer(setting: Setting, { member, options, build = T9000 }: Run): () => Cost {
  const job = member.prepare(setting);
  const [node, , ...args] = t9000Command(job, options);
  return () => {
    const outcome = runCommand([node, "--import", REPORT_USAGE, build, ...args], job);
    assert.equal(outcome.status, 0, outcome.stderr);
    member.check?.(job, outcome);
    const text = /^usage (.*)$/m.exec(outcome.stderr)?.[1] ?? "";
    const usage = JSON.parse(text) as NodeJS.ResourceUsage;
    const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
    return { seconds: outcome.seconds, cpuSeconds, megabytes: usage.maxRSS / 1024 };
  };
}

function printHeading(first: string, second: string): void {
  printRow("", first, second, "ratio", "target", "ratio of CPU".padStart(14));
}

function printRatio(name: string, one: number, other: number, ...rest: string[]): void {
  printRow(name, one.toFixed(2), other.toFixed(2), times(one / other), ...rest);
}

/** Runs the two in turn, and prints the first's time as a multiple of the second's. */
function compare(setting: Setting, name: string, runs: readonly [Run, Run], target: string): void {
  const measurers = runs.map((run) => measurer(setting, run));
  const rounds = Array.from({ length: setting.rounds }, () => measurers.map((take) => take()));
  const medians = (figure: keyof Cost): number[] =>
    runs.map((_, column) => median(rounds.map((costs) => costs[column][figure])));
  const [[one, other], [oneCpu, otherCpu]] = [medians("seconds"), medians("cpuSeconds")];
  printRatio(name, one, other, target, times(oneCpu / otherCpu).padStart(14));
}

function study(name: string, title: string, run: Study["run"]): Study {
  return { name, title, group: "networks", isLong: true, run };
}

function againstRelease(name: string, members: readonly NetworkMember[], target: string): Study {
  return study(name, "how many times as fast as T9000_RELEASE", (setting) => {
    const build = findRelease();
    printHeading("release, s", "this, s");
    for (const member of members) {
      compare(setting, member.name, [{ member, build }, { member }], target);
    }
  });
}

function raytracers(setting: Setting): void {
  const lone = raytracer(1).prepare(setting);
  const [onEight, onEighty] = [8, 80].map((nodes) =>
    measurer(setting, { member: raytracer(nodes) }),
  );
  const [peer, eight, eighty] = alternate(
    setting.rounds,
    () => runT4(setting.t4, lone).seconds,
    () => onEight().seconds,
    () => onEighty().seconds,
  );
  printRow("", "t4, s", "this, s", "ratio", "target");
  printRatio("8 nodes", peer, eight, "≥ 4");
  printRatio("80 nodes", peer, eighty, "≥ 1");
}

/** Two cores seldom do twice the work of one, so two independent runs show what can be gained. */
async function twoWorkers(setting: Setting): Promise<void> {
  const job = COUNTING.prepare(setting);
  const [alone, shared] = ["1", "2"].map((count) => t9000Command(job, ["--workers", count]));
  const trials = [[alone], [shared], [alone, alone]];
  const seconds = trials.map((): number[] => []);
  for (let round = 0; round < setting.rounds; round++) {
    for (const [index, commands] of trials.entries()) {
      seconds[index].push(await runTogether(commands, job));
    }
  }
  const [one, two, pair] = seconds.map(median);
  printRow("", "in turn, s", "at once, s", "gain", "target");
  printRatio("two independent runs", 2 * one, pair);
  printRatio("two workers", one, two);
  printRow("the workers' share of that", "", "", `${((50 * pair) / two).toFixed(0)} %`, "≥ 85 %");
}

function defaultWorkers(setting: Setting): void {
  printHeading("default, s", "one, s");
  const large = [LARGE_FARM, ring(1024), raytracer(8), raytracer(80)];
  for (const member of [...TIMING_CASES, HEAT, WORD, COUNTING, ...large]) {
    compare(setting, member.name, [{ member }, { member, options: ["--workers", "1"] }], "≤ 1.1");
  }
}

function rings(setting: Setting): void {
  printHeading("4,096, s", "1,024, s");
  compare(
    setting,
    "booting, and three laps",
    [{ member: ring(4096) }, { member: ring(1024) }],
    "≤ 5",
  );
}

function memory(setting: Setting): void {
  const { megabytes } = measurer(setting, { member: ring(32), options: ["--memory", "256M"] })();
  printRow("", "peak MB", "target");
  printRow("32 nodes of 256M", megabytes.toFixed(0), "< 150");
}

async function stepBack(setting: Setting): Promise<void> {
  const job = mandelbrotFarm(64, 384).prepare(setting);
  const builds = [findRelease(), T9000];
  const seconds = builds.map((): number[] => []);
  for (let round = 0; round < setting.rounds; round++) {
    for (const [index, build] of builds.entries()) {
      seconds[index].push(await timeStepsBack(build, job));
    }
  }
  const [before, now] = seconds.map(median);
  printRow("", "release, s", "this, s", "ratio", "target");
  printRatio("a farm of 64", before, now, "≥ 1");
}

export const NETWORK_STUDIES: readonly Study[] = [
  againstRelease("timing-cases", TIMING_CASES, "≥ 1"),
  againstRelease("heat", [HEAT], "≥ 1.2"),
  againstRelease("word", [WORD], "≥ 2"),
  againstRelease("large-farm", [LARGE_FARM], "≥ 2.5"),
  study("raytracers", "scene 1, and how many times as fast as t4 on one node", raytracers),
  study("two-workers", "on a farm that only computes", twoWorkers),
  study("default-workers", "their time as a multiple of one worker's", defaultWorkers),
  study("rings", "the cost of four times the T9000s", rings),
  study("memory", "a ring of T9000s whose RAM is nearly untouched", memory),
  study("step-back", "the first after a run forward, beside T9000_RELEASE", stepBack),
];
