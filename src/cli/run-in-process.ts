/** Runs a program on this process's standard streams, and leaves its exit status. */
import { SECOND } from "../chip/part.js";
import { type Ending, failure, Status } from "../base/ending.js";
import { type IserverSettings, launch, type Settings } from "../system/launch.js";
import { wallMilliseconds } from "../servers/pacer.js";
import { MALFORMED_PACKET } from "../servers/iserver/protocol.js";
import type { NetworkSession } from "../system/network-session.js";
import type { Target } from "../project/target.js";
import type { AnalysisOptions } from "./analysis-options.js";
import { debugHint } from "./debug-hint.js";
import { ProgressConsole } from "./progress.js";
import { type RunOptions, type SavingOptions, toSettings } from "./run-options.js";
import type { SavedSubject } from "./saving.js";
import { tell } from "./tell.js";
import { Views } from "./views.js";

const SIGNAL_NUMBERS = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 } as const;
type Signal = keyof typeof SIGNAL_NUMBERS;
type Options = RunOptions & AnalysisOptions & SavingOptions;

export async function runInProcess(
  target: Target,
  options: Options,
  extra: Settings & IserverSettings,
): Promise<void> {
  const started = wallMilliseconds();
  const stopBy = (signal: Signal): void => {
    const message = signal === "SIGINT" ? "Interrupted." : `Stopped by ${signal}.`;
    subject.session.stop(failure(Status.Signal + SIGNAL_NUMBERS[signal], message));
  };
  const streams = new ProgressConsole(() => stopBy("SIGINT"));
  const settings = { ...toSettings(options), ...extra };
  // Only the interpreter can be traced, and the engines give the same results.
  if (options.trace !== undefined) settings.engine = "interpreter";
  const subject = await start(target, streams, settings, options);
  const { program, session, network } = subject;
  if (network) showNetwork(network, streams);
  let views: Views;
  try {
    views = new Views(subject, options);
  } catch (error) {
    await subject.network?.abandon();
    throw error;
  }

  const signals = Object.keys(SIGNAL_NUMBERS);
  for (const signal of signals) process.on(signal, stopBy);
  let ending: Ending | undefined;
  try {
    ending = await session.run().finally(() => streams.close());
    announce(ending);
    if (options.cpu === undefined && program?.doubt && isGuestFault(ending)) tell(program.doubt);
    if (isDebuggable(ending) && !extra.words) {
      const file = (target.kind === "network" && target.bootable) || target;
      const isSaved = target.kind === "saved" || options.replay !== undefined;
      tell(debugHint(file.path, options, extra.args ?? [], session.server, isSaved));
    }
    views.deliver(ending, (wallMilliseconds() - started) / 1000);
  } catch (error) {
    throw subject.blame?.(error) ?? error;
  } finally {
    for (const loss of subject.losses ?? []) announce(failure(Status.BadInput, loss));
    for (const loss of views.close()) if (loss.message !== ending?.message) announce(loss);
    for (const signal of signals) process.off(signal, stopBy);
  }
}

async function start(
  target: Target,
  streams: ProgressConsole,
  settings: Settings & IserverSettings,
  { stats, report, timeline, save, record, replay }: Options,
): Promise<SavedSubject> {
  const wants = {
    hashes: stats === true || report !== undefined,
    timeline: timeline !== undefined,
  };
  if (target.kind === "saved" || (save ?? record ?? replay) !== undefined) {
    const { startSaving } = await import("./saving.js");
    return startSaving(target, streams, { ...settings, save, record, replay }, wants);
  }
  if (target.kind !== "network") {
    return { ...launch(target, streams, settings), program: target, paths: [target.path] };
  }
  const { launchNetwork } = await import("../system/launch-network.js");
  const session = await launchNetwork(target, streams, settings, wants);
  const { plan, network, setting } = session;
  const paths = [target, target.bootable ?? [], plan.programs].flat().map(({ path }) => path);
  return { machine: network.root, session, network: session, program: setting.program, paths };
}

function showNetwork({ plan, network }: NetworkSession, streams: ProgressConsole): void {
  for (const warning of plan.warnings) tell(`t9000: warning: ${warning}`);
  if (process.stderr.isTTY && process.env.TERM !== "dumb") {
    streams.describe = () =>
      ` [${(network.now / SECOND).toFixed(3)} s emulated in ${process.uptime().toFixed(0)} s]`;
  }
}

/** A program on the wrong chip may halt, deadlock, spin, or send the host nonsense. */
function isGuestFault(ending: Ending): boolean {
  const isNonsense = ending.message?.startsWith(MALFORMED_PACKET) ?? false;
  return isDebuggable(ending) || ending.outcome === "limit" || isNonsense;
}

function isDebuggable({ outcome, status }: Ending): boolean {
  return outcome === "deadlock" || (outcome === "error" && status === Status.ErrorHalt);
}

function announce({ status, message }: Ending): void {
  process.exitCode = status;
  if (message !== undefined) tell(`t9000: ${message}`);
}
