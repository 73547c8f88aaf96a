import { inspect } from "node:util";
import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { OutputError } from "../base/console.js";
import { isSystemError } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { ExitStatus } from "../base/ending.js";
import { spellSettingsAs } from "../base/setting.js";
import { adviceFor, isOutOfMemory, OUT_OF_MEMORY } from "../base/system-errors.js";
import { drainOutput, takeOutputFailures } from "../platform/process-output.js";
import { processArguments } from "../platform/process-words.js";
import { FLAGS } from "./flags.js";
import { hasHadSignal, Interruption } from "./signals.js";
import { print, tell } from "./tell.js";

/** After a signal, a reader that takes nothing for this long is not waited for. */
const PATIENCE_MILLISECONDS = 1000;

type CommandLoader = () => Promise<{ register(program: Command): void }>;

/** Carries out this process's command line, and leaves its exit status. */
export function runCommandLine(commands: readonly CommandLoader[]): void {
  spellSettingsAs(FLAGS);
  // All has been written by then, and it is quicker to go than to take the heap apart.
  process.once("beforeExit", () => process.exit());
  void parse(commands)
    .catch((error: unknown) => {
      process.exitCode = explain(error);
    })
    .then(finishOutput);
}

async function parse(commands: readonly CommandLoader[]): Promise<void> {
  const program = new Command("t9000")
    .description(manifest.description)
    .version(manifest.version)
    .enablePositionalOptions()
    .showHelpAfterError("Add --help to see the usage.")
    .addHelpText("after", "\nExamples:\n  t9000 examples sieve\n  t9000 run programs/hello.tasm")
    .configureOutput({ writeOut: print, writeErr: (text) => tell(text.replace(/\n$/, "")) })
    .exitOverride();
  for (const load of commands) (await load()).register(program);
  await program.parseAsync(processArguments(), { from: "user" });
}

/** Waits for slow readers, and reports any loss that the command has not. */
async function finishOutput(): Promise<void> {
  const isInterrupted = hasHadSignal();
  const patience = isInterrupted ? PATIENCE_MILLISECONDS : Infinity;
  await drainOutput(patience);
  // A reader that has had enough, such as `head`, is no fault.
  const losses = takeOutputFailures().filter(({ isClosedPipe }) => !isClosedPipe);
  for (const { message } of losses) tell(`t9000: ${message}`);
  if (losses.length > 0 && !isInterrupted) process.exitCode = ExitStatus.BadInput;
  await drainOutput(patience);
  // Whatever was interrupted, such as a build, may still be running.
  if (isInterrupted) process.exit();
}

/** Says what went wrong, and gives the exit status. */
function explain(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : ExitStatus.BadInput;
  if (error instanceof Interruption) {
    tell(`t9000: ${error.message}`);
    return error.ending.status;
  }
  if (error instanceof OutputError && error.isClosedPipe) return ExitStatus.ClosedPipe;
  const message = describe(error);
  if (message !== undefined) {
    tell(`t9000: ${message}`);
    return ExitStatus.BadInput;
  }
  tell(`t9000: a fault in the emulator itself. Please report it, with this:\n${inspect(error)}`);
  return ExitStatus.InternalError;
}

/** Undefined unless the cause lies with the user's files or with the host. */
function describe(error: unknown): string | undefined {
  if (error instanceof InputError || error instanceof OutputError) return error.message;
  if (isOutOfMemory(error)) return OUT_OF_MEMORY;
  if (!isSystemError(error)) return undefined;
  const advice = adviceFor(error.code);
  return advice === undefined ? error.message : `${error.message}. ${advice}`;
}
