import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { isSystemError } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { ExitStatus } from "../base/ending.js";
import { spellSettingsAs } from "../base/setting.js";
import { FLAGS } from "./flags.js";
import { tell } from "./tell.js";

type CommandLoader = () => Promise<{ register(program: Command): void }>;

/** Carries out this process's command line, and leaves its exit status. */
export function runCommandLine(commands: readonly CommandLoader[]): void {
  spellSettingsAs(FLAGS);
  // All has been written by then, and it is quicker to go than to take the heap apart.
  process.once("beforeExit", () => process.exit());
  parse(commands).catch((error: unknown) => {
    process.exitCode = explain(error);
  });
}

async function parse(commands: readonly CommandLoader[]): Promise<void> {
  const program = new Command("t9000")
    .description(manifest.description)
    .version(manifest.version)
    .enablePositionalOptions()
    .showHelpAfterError("Add --help to see the usage.")
    .addHelpText("after", "\nExamples:\n  t9000 examples sieve\n  t9000 run programs/hello.tasm")
    .exitOverride();
  for (const load of commands) (await load()).register(program);
  await program.parseAsync();
}

/** Says what went wrong, and gives the exit status. */
function explain(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : ExitStatus.BadInput;
  if (isSystemError(error) && error.code === "EPIPE") return ExitStatus.ClosedPipe;
  if (error instanceof InputError || isSystemError(error)) {
    tell(`t9000: ${error.message}`);
    return ExitStatus.BadInput;
  }
  console.error("t9000: a fault in the emulator itself. Please report it, with this:\n", error);
  return ExitStatus.InternalError;
}
