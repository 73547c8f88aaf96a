import type { Command } from "commander";
import { addAnalysisOptions } from "./analysis-options.js";
import { addRunOptions, addSavingOptions, type RunFlags } from "./run-options.js";
import { runInProcess } from "./run-in-process.js";

const EXAMPLES = `
Examples:
  t9000 run programs/hello.tasm
  t9000 run programs/sieve.tasm --stats --profile sieve.json
  t9000 run primes.occ --toolset d7205a.tar.gz
  t9000 run ring.btl --network ring.net --workers 2
  t9000 run minix.btl --max-cycles 1e9 --save minix.t9snap
  t9000 run oc.btl --env ISEARCH=libs/ -- prog.occ -t8`;

export function register(program: Command): void {
  const command = program
    .command("run")
    .description("run a transputer program, and serve its input and output")
    .usage("FILE [options] [-- guest arguments]")
    .argument(
      "<file>",
      "a link bootable (.btl), linked unit (.lku), assembly (.tasm), image, ROM, network (.yaml), snapshot, recording, or occam or C source",
    )
    .argument("[arguments...]", "for the guest; put -- before any that begin with -")
    .addHelpText("after", EXAMPLES);
  addAnalysisOptions(addSavingOptions(addRunOptions(command))).action(
    (file: string, args: string[], options: RunFlags) => runInProcess(file, options, { args }),
  );
}
