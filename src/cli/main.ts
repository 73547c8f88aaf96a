import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { isSystemError } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { ExitStatus } from "../base/ending.js";
import { spellSettingsAs } from "../base/setting.js";
import { register as registerAsm } from "./asm.js";
import { register as registerBuild } from "./build.js";
import { register as registerDebug } from "./debug.js";
import { register as registerDisasm } from "./disasm.js";
import { register as registerExamples } from "./examples.js";
import { FLAGS } from "./flags.js";
import { register as registerIserver } from "./iserver.js";
import { register as registerLink } from "./link.js";
import { register as registerNet } from "./net.js";
import { register as registerRun } from "./run.js";
import { tell } from "./tell.js";

spellSettingsAs(FLAGS);

const program = new Command("t9000")
  .description(manifest.description)
  .version(manifest.version)
  .enablePositionalOptions()
  .showHelpAfterError("Add --help to see the usage.")
  .addHelpText("after", "\nExamples:\n  t9000 examples sieve\n  t9000 run programs/hello.tasm")
  .exitOverride();

for (const register of [
  registerRun,
  registerDebug,
  registerExamples,
  registerBuild,
  registerAsm,
  registerDisasm,
  registerNet,
  registerIserver,
  registerLink,
]) {
  register(program);
}

program.parseAsync().catch((error: unknown) => {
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
