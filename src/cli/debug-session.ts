/** Joins a debugging session to this process's terminal, or to a script and its standard streams. */
import { fstatSync, readFileSync } from "node:fs";
import { InputError } from "../base/input-error.js";
import { formatRows } from "../base/table.js";
import { grouped, jsonText } from "../base/text.js";
import { MAX_LINE_LENGTH } from "../debugger/commands/table.js";
import { nodeFiles, nodeHost, nodePlatform } from "../platform/node-platform.js";
import { GuestTerminal } from "../tui/guest-terminal.js";
import { runScript, SharedConsole, type Script } from "../debugger/script.js";
import { DebugSession } from "../debugger/session.js";
import { openTarget, type DebugTarget } from "../debugger/target/debug-target.js";
import { readBinaryFile } from "../formats/binary-file.js";
import { decodeText } from "../formats/text.js";
import type { Console } from "../base/console.js";
import { type Ending, failure, ExitStatus } from "../base/ending.js";
import { ProcessConsole } from "../platform/process-console.js";
import { checkOutputName, OutputFile } from "./output-file.js";
import { toSettings, type RunFlags } from "./run-options.js";
import { onSignals, raiseInterrupt } from "./signals.js";
import { tell } from "./tell.js";

const NOTICE_MILLISECONDS = 1000;

export interface DebugOptions extends RunFlags {
  readonly script?: string;
  readonly ex?: readonly string[];
}

type Open = (console: Console) => Promise<DebugSession>;

/** Returns the exit status. */
export async function debug(file: string, args: string[], options: DebugOptions): Promise<number> {
  let session: DebugSession | undefined;
  let summarize = () => {};
  let stopListening = () => {};
  let status = 0;
  const ended = new AbortController();
  const end = (signal: Ending) => {
    status = signal.status;
    session?.end();
    ended.abort();
  };
  const open: Open = async (console) => {
    const settings = { ...toSettings(options), args, replay: options.replay };
    const target = await openTarget(file, settings, nodePlatform(console));
    session = new DebugSession(target, nodeHost);
    summarize = await startSummary(target, file, options);
    // Until now there was nothing to tidy, so a signal could end a long boot or build at once.
    stopListening = onSignals(end);
    return session;
  };
  const { script, ex = [] } = options;
  const hasTerminal = process.stdin.isTTY && process.stdout.isTTY && process.env.TERM !== "dumb";
  const hasScreen = hasTerminal && script === undefined;
  let failures: number;
  let losses: string[];
  try {
    failures = hasScreen
      ? await onScreen(open, ex, ended.signal)
      : await inPlainText(open, options, ended.signal);
    summarize();
  } finally {
    stopListening();
    losses = session?.target.close() ?? [];
    for (const loss of losses) tell(`t9000: ${loss}`);
  }
  return status || (failures + losses.length > 0 ? ExitStatus.BadInput : 0);
}

/** Returns what delivers `--report` and `--stats`, which tell of the place where the session ends. */
async function startSummary(
  target: DebugTarget,
  file: string,
  options: DebugOptions,
): Promise<() => void> {
  const { report: path, stats, script = [], board = [], network = [] } = options;
  const inUse = [file, script, board, network].flat();
  if (path !== undefined) checkOutputName(path, inUse);
  const output = path === undefined ? undefined : await OutputFile.open(path, "report");
  return () => {
    if (!output && !stats) return;
    const ending =
      target.ending ?? failure(ExitStatus.Limit, "The debugger left the run unfinished.");
    const report = target.system.reportNow(ending, process.uptime());
    if (stats) {
      const { outcome, status, instructions, cycles, emulatedSeconds, stateHash } = report;
      const rows = {
        outcome: `${outcome}, status ${status}`,
        instructions: grouped(instructions),
        cycles: grouped(cycles),
        "emulated time": `${emulatedSeconds.toFixed(6)} s`,
        "state hash": stateHash,
      };
      tell(formatRows(rows));
    }
    output?.write(`${jsonText(report, 2)}\n`);
    output?.close();
    if (output?.failure) throw output.failure;
  };
}

async function onScreen(open: Open, first: readonly string[], ended: AbortSignal): Promise<number> {
  const terminal = new GuestTerminal();
  // A large network takes a while to boot.
  const explainDelay = () => tell("t9000: running to the first instruction…");
  const notice = setTimeout(explainDelay, NOTICE_MILLISECONDS);
  const session = await open(terminal).finally(() => clearTimeout(notice));
  // React reads this as it loads, and is several times quicker for it.
  process.env.NODE_ENV ??= "production";
  const { showScreen } = await import("../tui/show.js");
  await showScreen(session, terminal, first, ended);
  return 0;
}

async function inPlainText(open: Open, options: DebugOptions, ended: AbortSignal): Promise<number> {
  const { script, ex = [] } = options;
  const commands: Script =
    script === undefined
      ? { name: "stdin", lines: linesOfStdin(ended) }
      : { name: script, lines: readScript(script) };
  const streams = new ProcessConsole(raiseInterrupt);
  const console = new SharedConsole(streams, script !== undefined);
  try {
    const session = await open(console);
    const failures = await runScript(session, console, { name: "--ex", lines: ex });
    return failures + (await runScript(session, console, commands));
  } finally {
    streams.close();
  }
}

function readScript(path: string): string[] {
  const status = nodeFiles.stat(path);
  if (status?.kind === "file" && status.size === 0) return [];
  const text = decodeText(readBinaryFile(nodeFiles, path));
  if (text.includes("\0"))
    throw new InputError(`${path}: this is not text. A script has one command on each line.`);
  return text.split("\n");
}

/** Each line is given as it comes, so that another program can hold a conversation. */
async function* linesOfStdin(ended: AbortSignal): AsyncIterable<string> {
  if (fstatSync(0).isFile()) return yield* decodeText(readFileSync(0)).split("\n");
  ended.addEventListener("abort", () => process.stdin.push(null));
  let pending = Buffer.alloc(0);
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    pending = Buffer.concat([pending, chunk]);
    // UTF-16, which has zero bytes, cannot be cut at a newline's byte. It is read whole.
    const end = pending.includes(0) ? 0 : pending.lastIndexOf("\n") + 1;
    if (end > 0) yield* decodeText(pending.subarray(0, end)).split("\n").slice(0, -1);
    pending = pending.subarray(end);
    if (pending.length > MAX_LINE_LENGTH * MAX_LINE_LENGTH)
      throw new InputError("stdin: this is not a list of commands, one on each line.");
  }
  yield* decodeText(pending).split("\n");
}
