/** What the parts of the benchmark share. */
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Report } from "../../src/base/report.js";
import { runProbed, runT9000, type Job, type Outcome } from "../emulators.js";

export interface Setting {
  readonly corpus: string;
  readonly t4: string;
  readonly rounds: number;
  /** An empty directory. */
  readonly scratch: string;
  /** Parts of the names of the programs that were asked for. With none, all are. */
  readonly programs: readonly string[];
}

export interface Study {
  readonly name: string;
  readonly title: string;
  /** A name that selects it together with others. */
  readonly group?: string;
  /** It runs only when it is named. */
  readonly isLong?: boolean;
  run(setting: Setting): void | Promise<void>;
}

/** The command of the last release. */
export function findRelease(): string {
  const release = resolve(process.env.T9000_RELEASE ?? "", "dist", "t9000.cjs");
  if (!process.env.T9000_RELEASE || !existsSync(release)) {
    throw new Error("Set T9000_RELEASE to a checkout of the last release, and build that.");
  }
  return release;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Takes the measurements in turn, round after round, and gives the median of each. */
export function alternate(rounds: number, ...measurements: (() => number)[]): number[] {
  const results = Array.from({ length: rounds }, () => measurements.map((measure) => measure()));
  return measurements.map((_, column) => median(results.map((row) => row[column])));
}

export const times = (ratio: number): string => `${ratio.toFixed(2)}×`;

export function printRow(name: string, ...cells: string[]): void {
  console.log(name.padEnd(28) + cells.map((cell) => cell.padStart(12)).join(""));
}

export function runWithReport(
  job: Job,
  options: readonly string[] = [],
): Outcome & { report: Report } {
  const path = join(job.directory, "report.json");
  const outcome = runT9000(job, [...options, "--report", path]);
  return { ...outcome, report: JSON.parse(readFileSync(path, "utf8")) as Report };
}

const REPORT_PEAK = `data:text/javascript,process.on("exit", () =>
  console.error("\\npeak", process.resourceUsage().maxRSS))`;

/** In a run of its own, since asking would slow a timed one. */
export function peakMegabytes(job: Job): number {
  const { stderr } = runProbed(REPORT_PEAK, job);
  return Number(/^peak (\d+)$/m.exec(stderr)?.[1]) / 1024;
}
