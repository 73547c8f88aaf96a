/** Runs a program as a whole process, under t9000 or under t4. */
import { spawn, spawnSync, type SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, mkdtempSync, openSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const T9000 = fileURLToPath(new URL("../dist/t9000.cjs", import.meta.url));
const TIMEOUT_MILLISECONDS = 15 * 60_000;

export interface Job {
  readonly directory: string;
  /** Absolute, or within `directory`. */
  readonly file: string;
  /** What t4 must be told. t9000 is not, unless its options say so. */
  readonly chip?: "t414" | "t800";
  readonly args?: readonly string[];
  readonly stdin?: string;
  readonly env?: Readonly<Record<string, string>>;
}

export interface Outcome {
  /** `null` if it was killed. */
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
  /** Wall time of the whole process. */
  readonly seconds: number;
}

export type Emulator = (job: Job) => Outcome;

export function t9000Command(job: Job, options: readonly string[] = []): string[] {
  return [process.execPath, T9000, "run", job.file, ...options, "--", ...(job.args ?? [])];
}

export function t4Path(corpus: string): string | undefined {
  const path = join(corpus, "bin", "t4lnx64");
  return process.platform === "linux" && process.arch === "x64" && existsSync(path)
    ? path
    : undefined;
}

export function t4Command(t4: string, job: Job): string[] {
  return [t4, ...(job.chip === "t800" ? ["-s8"] : []), "-sb", job.file, ...(job.args ?? [])];
}

export function runT9000(job: Job, options: readonly string[] = []): Outcome {
  return runCommand(t9000Command(job, options), job);
}

/** Runs with a module loaded first, which can measure the process from inside. */
export function runProbed(probe: string, job: Job, options: readonly string[] = []): Outcome {
  const [node, ...rest] = t9000Command(job, options);
  return runCommand([node, "--import", probe, ...rest], job);
}

/** t4 hangs at the end of its input, so give it only programs that exit. */
export function runT4(t4: string, job: Job): Outcome {
  return runCommand(t4Command(t4, job), job);
}

/** Starts a command with its input in a file, so that all is there before the first poll for a key. */
function withInput<T>(job: Job, start: (options: SpawnOptions) => T): T {
  const scratch = mkdtempSync(join(tmpdir(), "t9000-stdin-"));
  writeFileSync(join(scratch, "stdin"), job.stdin ?? "", "latin1");
  const stdin = openSync(join(scratch, "stdin"), "r");
  try {
    return start({
      cwd: job.directory,
      env: { PATH: process.env.PATH, IBOARDSIZE: "#200000", ...job.env },
      stdio: [stdin, "pipe", "pipe"],
      timeout: TIMEOUT_MILLISECONDS,
      killSignal: "SIGKILL",
    });
  } finally {
    closeSync(stdin);
    rmSync(scratch, { recursive: true });
  }
}

export function runCommand([command, ...args]: readonly string[], job: Job): Outcome {
  return withInput(job, (options) => {
    const started = performance.now();
    const { status, stdout, stderr, error } = spawnSync(command, args, {
      ...options,
      encoding: "latin1",
      maxBuffer: 64 << 20,
    });
    const seconds = (performance.now() - started) / 1000;
    if (error) return { status: null, stdout: "", stderr: error.message, seconds };
    return { status, stdout, stderr, seconds };
  });
}

/** Starts some commands at once, and gives the seconds until the last has ended. */
export async function runTogether(commands: readonly string[][], job: Job): Promise<number> {
  const started = performance.now();
  const runs = commands.map(async ([command, ...args]) => {
    const child = withInput(job, (options) => spawn(command, args, options));
    child.stdout?.resume();
    child.stderr?.pipe(process.stderr);
    const [status] = await once(child, "close");
    if (status !== 0) throw new Error(`${job.file} ended with status ${status}.`);
  });
  await Promise.all(runs);
  return (performance.now() - started) / 1000;
}

/** For a program that never exits: it is timed until it prints something, and then killed. */
export async function runUntilPrinted(
  [command, ...args]: readonly string[],
  job: Job,
  lastWords: string,
): Promise<Outcome> {
  const started = performance.now();
  const child = withInput(job, (options) => spawn(command, args, options));
  const closed = once(child, "close");
  let stdout = "";
  for await (const chunk of child.stdout?.setEncoding("latin1") ?? []) {
    if ((stdout += chunk).includes(lastWords)) break;
  }
  const seconds = (performance.now() - started) / 1000;
  child.kill("SIGKILL");
  await closed;
  return { status: null, stdout, stderr: "", seconds };
}
