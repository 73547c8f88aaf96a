/** Runs a program on this process's standard streams, and leaves its exit status. */
import { type Ending, ExitStatus } from "../base/ending.js";
import { nodeClock, nodeHost, nodePlatform } from "../platform/node-platform.js";
import { expectShortLivedObjects, limitInlining } from "../platform/v8-tuning.js";
import { resolve } from "../project/resolve.js";
import { startSession } from "../project/start.js";
import { MALFORMED_PACKET, NOT_A_PACKET } from "../servers/iserver/protocol.js";
import type { Session } from "../system/session.js";
import type { Settings } from "../system/settings.js";
import { debugHint } from "./debug-hint.js";
import { namesFiles, Outputs, type OutputOptions } from "./outputs.js";
import { ProgressConsole } from "./progress.js";
import { toSettings } from "./run-options.js";
import { interruptibly, Interruption, onSignals, raiseInterrupt } from "./signals.js";
import { tell } from "./tell.js";

const LARGE_NETWORK_DEVICES = 256;

interface OpenRun {
  readonly session: Session;
  readonly streams: ProgressConsole;
  readonly outputs: Outputs;
  readonly isResumed: boolean;
  readonly isSlowToEnd: boolean;
  /** By the host's clock. */
  readonly started: number;
}

export async function runInProcess(
  file: string,
  options: OutputOptions,
  extra: Settings,
): Promise<void> {
  let stop: (ending: Ending) => void;
  const interrupted = new Promise<never>((_, reject) => {
    stop = (ending) => reject(new Interruption(ending));
  });
  const stopListening = onSignals((ending) => stop(ending));
  try {
    const run = await Promise.race([open(file, options, extra), interrupted]);
    stop = (ending) => {
      run.streams.erase();
      if (run.isSlowToEnd) tell("t9000: stopping. The files will take some time to write.");
      run.session.stop(ending);
    };
    await runToEnd(run, file, options, extra);
  } finally {
    stopListening();
  }
}

async function open(file: string, options: OutputOptions, extra: Settings): Promise<OpenRun> {
  const { stats, report, profile, trace, timeline, save, record, replay } = options;
  // Only the interpreter can be traced, and the engines give the same results.
  const engine = trace === undefined ? options.engine : "interpreter";
  const settings = { ...toSettings(options), ...extra, engine };
  const resolved = await resolve(file, { ...settings, replay, warn: tell }, nodeHost);
  const started = nodeClock.milliseconds();
  const streams = new ProgressConsole(raiseInterrupt);
  const start = (): Session =>
    startSession(resolved, nodePlatform(streams), {
      hashes: stats === true || report !== undefined,
      timeline: timeline !== undefined,
      oneThread: (profile ?? trace ?? save ?? record) !== undefined,
      onProgress: streams.showOpening,
    });
  // A large network is slow to make. If files are wanted of it, a signal waits until it is made.
  const wantsFiles = namesFiles(options);
  const isLarge = resolved.spec.plan.devices.length >= LARGE_NETWORK_DEVICES;
  let session: Session;
  try {
    session = isLarge && !wantsFiles ? await interruptibly(start) : start();
  } finally {
    streams.erase();
  }
  const isResumed = resolved.saved !== undefined;
  const outputs = await Outputs.open(session, file, options, isResumed);
  const { system } = session;
  if (system.spec.isNetwork) {
    for (const warning of system.spec.plan.warnings) tell(`t9000: warning: ${warning}`);
    streams.follow(system);
    if (isLarge) expectShortLivedObjects();
  }
  // With a trace, which flushes too, the engine is the interpreter.
  if (system.shard.sole && engine !== "interpreter") {
    session.onFlush = () => limitInlining(nodeClock.milliseconds() - started);
  }
  return { session, streams, outputs, isResumed, started, isSlowToEnd: isLarge && wantsFiles };
}

async function runToEnd(
  { session, streams, outputs, isResumed, started }: OpenRun,
  file: string,
  options: OutputOptions,
  extra: Settings,
): Promise<void> {
  const { system } = session;
  let ending: Ending | undefined;
  try {
    ending = await session.run().finally(() => streams.close());
    announce(ending);
    const { program } = system.root;
    // A unit's hint is about the choice of chip.
    const hint = program?.kind === "unit" && options.cpu !== undefined ? undefined : program?.hint;
    if (hint && isGuestFault(ending)) tell(hint);
    if (isDebuggable(ending) && !extra.serverWords) {
      tell(debugHint(file, options, extra.args ?? [], session, isResumed));
    }
    outputs.deliver(ending, (nodeClock.milliseconds() - started) / 1000);
  } finally {
    for (const loss of outputs.close()) if (loss.message !== ending?.message) announce(loss);
  }
}

/** A program on the wrong chip may halt, deadlock, spin, or send the host nonsense. */
function isGuestFault(ending: Ending): boolean {
  const isNonsense = [MALFORMED_PACKET, NOT_A_PACKET].some((start) =>
    ending.message?.startsWith(start),
  );
  return isDebuggable(ending) || ending.outcome === "limit" || isNonsense;
}

function isDebuggable({ outcome, status }: Ending): boolean {
  return outcome === "deadlock" || (outcome === "error" && status === ExitStatus.ErrorHalt);
}

function announce({ status, message }: Ending): void {
  process.exitCode = status;
  if (message !== undefined) tell(`t9000: ${message}`);
}
