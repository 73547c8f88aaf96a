/** The signals that end a command. Unless a command listens for them, they end it at once. */
import { runInNewContext } from "node:vm";
import { type Ending, ExitStatus, failure } from "../base/ending.js";
import { nodeClock } from "../platform/node-platform.js";

const SIGNAL_NUMBERS = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 } as const;
type SignalName = keyof typeof SIGNAL_NUMBERS;

/** Thrown when a signal comes before there is a run to end. */
export class Interruption extends Error {
  constructor(readonly ending: Ending) {
    super(ending.message);
  }
}

/** The first signal that a listener has heard. */
let heard: Ending | undefined;

export function hasHadSignal(): boolean {
  return heard !== undefined;
}

function hear(signal: SignalName): Ending {
  const message = signal === "SIGINT" ? "Interrupted." : `Stopped by ${signal}.`;
  const ending = failure(ExitStatus.Signal + SIGNAL_NUMBERS[signal], message);
  heard ??= ending;
  return ending;
}

/** Returns a function that stops listening. */
export function onSignals(listener: (ending: Ending) => void): () => void {
  const signals = Object.keys(SIGNAL_NUMBERS);
  const handle = (signal: SignalName): void => listener(hear(signal));
  for (const signal of signals) process.on(signal, handle);
  return () => signals.forEach((signal) => process.off(signal, handle));
}

/** A raw terminal raises no SIGINT of its own. */
export function raiseInterrupt(): void {
  process.emit("SIGINT", "SIGINT");
}

/** For a command's last, short step, which must not be left half done. */
export function holdingSignals(work: () => void): void {
  const stopListening = onSignals(() => {});
  try {
    work();
  } finally {
    stopListening();
  }
}

/** A listener is not called until the work gives way. This lets Ctrl-C break into it. */
export async function interruptibly<Result>(work: () => Result): Promise<Result> {
  await nodeClock.yieldToEventLoop();
  if (heard) throw new Interruption(heard);
  try {
    return runInNewContext("work()", { work }, { breakOnSigint: true, displayErrors: false });
  } catch (error) {
    const isInterrupted = (error as { code?: string }).code === "ERR_SCRIPT_EXECUTION_INTERRUPTED";
    throw isInterrupted ? new Interruption(hear("SIGINT")) : error;
  }
}
