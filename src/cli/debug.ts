import type { Command } from "commander";
import { repeated } from "./flags.js";
import { addRunOptions } from "./run-options.js";
import type { DebugOptions } from "./debug-session.js";

const EXAMPLES = `
With commands in a file or on a pipe, the output is plain text. Otherwise a screen opens: press ?
there for its keys, or type :help for the commands.

Examples:
  t9000 debug programs/philosophers.tasm
  t9000 debug programs/networks/deadlock.yaml --ex continue
  echo "stepi 100" | t9000 debug programs/sieve.tasm`;

export function register(program: Command): void {
  const command = program
    .command("debug")
    .description("step through a program or a network, forward and backward")
    .usage("FILE [options] [-- guest arguments]")
    .argument("<file>", "anything that run takes")
    .argument("[arguments...]", "for the guest; put -- before any that begin with -")
    .option("--script <file>", "take the commands from a file")
    .option("--ex <command>", "do this command first; repeatable", repeated)
    .addHelpText("after", EXAMPLES);
  addRunOptions(command).action(async (file: string, args: string[], options: DebugOptions) => {
    const { debug } = await import("./debug-session.js");
    process.exitCode = await debug(file, args, options);
  });
}
