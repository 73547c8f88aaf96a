import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { isSystemError } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { ExitStatus } from "../base/ending.js";
import { spellSettingsAs } from "../base/setting.js";
import { FLAGS } from "./flags.js";
import { tell } from "./tell.js";

spellSettingsAs(FLAGS);

const program = new Command("t9000")
  .description(manifest.description)
  .version(manifest.version)
  .enablePositionalOptions()
  .showHelpAfterError("Add --help to see the usage.")
  .addHelpText("after", "\nExamples:\n  t9000 examples sieve\n  t9000 run programs/hello.tasm")
  .exitOverride();

const COMMANDS = [
  () => import("./run.js"),
  () => import("./debug.js"),
  () => import("./examples.js"),
  () => import("./build.js"),
  () => import("./asm.js"),
  () => import("./disasm.js"),
  () => import("./net.js"),
  () => import("./iserver.js"),
  () => import("./link.js"),
];

/** `run` starts sooner for being loaded alone. Other commands may list or call the rest. */
async function main(): Promise<void> {
  const needed = process.argv[2] === "run" ? COMMANDS.slice(0, 1) : COMMANDS;
  for (const load of needed) (await load()).register(program);
  await program.parseAsync();
}

main().catch((error: unknown) => {
  process.exitCode = explain(error);
});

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
