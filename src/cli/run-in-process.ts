/** Runs a program on this process's standard streams, and leaves its exit status. */
import { type Ending, failure, ExitStatus } from "../base/ending.js";
import { nodeClock, nodeHost, nodePlatform } from "../platform/node-platform.js";
import { expectShortLivedObjects, limitInlining } from "../platform/v8-tuning.js";
import { resolve } from "../project/resolve.js";
import { startSession } from "../project/start.js";
import { MALFORMED_PACKET } from "../servers/iserver/protocol.js";
import type { Session } from "../system/session.js";
import type { Settings } from "../system/settings.js";
import { debugHint } from "./debug-hint.js";
import { Outputs, type OutputOptions } from "./outputs.js";
import { ProgressConsole } from "./progress.js";
import { toSettings } from "./run-options.js";
import { tell } from "./tell.js";

const LARGE_NETWORK_DEVICES = 256;

const SIGNAL_NUMBERS = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 } as const;
type SignalName = keyof typeof SIGNAL_NUMBERS;

export async function runInProcess(
  file: string,
  options: OutputOptions,
  extra: Settings,
): Promise<void> {
  const { stats, report, profile, trace, timeline, save, record, replay } = options;
  // Only the interpreter can be traced, and the engines give the same results.
  const engine = trace === undefined ? options.engine : "interpreter";
  const settings = { ...toSettings(options), ...extra, engine };
  const resolved = await resolve(file, { ...settings, replay, warn: tell }, nodeHost);
  const started = nodeClock.milliseconds();
  const stopBy = (signal: SignalName): void => {
    const message = signal === "SIGINT" ? "Interrupted." : `Stopped by ${signal}.`;
    session.stop(failure(ExitStatus.Signal + SIGNAL_NUMBERS[signal], message));
  };
  const streams = new ProgressConsole(() => stopBy("SIGINT"));
  let session: Session;
  try {
    session = startSession(resolved, nodePlatform(streams), {
      hashes: stats === true || report !== undefined,
      timeline: timeline !== undefined,
      oneThread: (profile ?? trace ?? save ?? record) !== undefined,
      onProgress: streams.showOpening,
    });
  } finally {
    streams.erase();
  }
  const { system } = session;
  const outputs = await Outputs.open(session, file, options, resolved.saved !== undefined);
  if (system.spec.isNetwork) {
    for (const warning of system.spec.plan.warnings) tell(`t9000: warning: ${warning}`);
    streams.follow(system);
    if (system.spec.plan.devices.length >= LARGE_NETWORK_DEVICES) expectShortLivedObjects();
  }
  // With a trace, which flushes too, the engine is the interpreter.
  if (system.shard.sole && engine !== "interpreter") {
    session.onFlush = () => limitInlining(nodeClock.milliseconds() - started);
  }

  const signals = Object.keys(SIGNAL_NUMBERS);
  for (const signal of signals) process.on(signal, stopBy);
  let ending: Ending | undefined;
  try {
    ending = await session.run().finally(() => streams.close());
    announce(ending);
    const hint = options.cpu === undefined ? system.root.program?.hint : undefined;
    if (hint && isGuestFault(ending)) tell(hint);
    if (isDebuggable(ending) && !extra.serverWords) {
      tell(debugHint(file, options, extra.args ?? [], session, resolved.saved !== undefined));
    }
    outputs.deliver(ending, (nodeClock.milliseconds() - started) / 1000);
  } finally {
    for (const loss of outputs.close()) if (loss.message !== ending?.message) announce(loss);
    for (const signal of signals) process.off(signal, stopBy);
  }
}

/** A program on the wrong chip may halt, deadlock, spin, or send the host nonsense. */
function isGuestFault(ending: Ending): boolean {
  const isNonsense = ending.message?.startsWith(MALFORMED_PACKET) ?? false;
  return isDebuggable(ending) || ending.outcome === "limit" || isNonsense;
}

function isDebuggable({ outcome, status }: Ending): boolean {
  return outcome === "deadlock" || (outcome === "error" && status === ExitStatus.ErrorHalt);
}

function announce({ status, message }: Ending): void {
  process.exitCode = status;
  if (message !== undefined) tell(`t9000: ${message}`);
}
