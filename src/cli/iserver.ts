import { existsSync } from "node:fs";
import type { Command } from "commander";
import { nodeFiles } from "../platform/node-platform.js";
import { findDosFile } from "../servers/iserver/sandbox.js";
import { addAnalysisOptions } from "./analysis-options.js";
import { parseIserverFlags } from "./iserver-flags.js";
import { runInProcess } from "./run-in-process.js";
import { addRunOptions, parseSize, type RunFlags } from "./run-options.js";

const FLAGS = `
iserver's flags, after - or / and in any case:
  -sb FILE   boot FILE and serve it
  -sc FILE   copy FILE to the link; needs -ss
  -ss        serve the guest's requests
  -se        stop if the Error flag is set
  -sa        peek memory before booting, for CORE
  -sp N      peek N kilobytes (default: 8)
  -sr, -si, -sz, -sl NAME
             accepted, and have no effect
Every other word goes to the guest. IBOARDSIZE gives the default --memory.

Example:
  t9000 iserver -se -sb oc.btl prog.occ -t8`;

export function register(program: Command): void {
  const command = program
    .command("iserver")
    .description("run a program with the flags of INMOS's iserver, for old makefiles")
    .usage("[options] -sb FILE [guest arguments]")
    .argument("[words...]")
    .allowUnknownOption()
    // The INMOS tools take -h for themselves.
    .helpOption("--help")
    .addHelpText("after", FLAGS);
  addAnalysisOptions(addRunOptions(command)).action((words: string[], options: RunFlags) => {
    if (words.length === 0) command.help({ error: true });
    const { file, guestWords, stopOnError, coreBytes } = parseIserverFlags(words);
    const path = existsSync(file) ? file : (findDosFile(nodeFiles, file) ?? file);
    return runInProcess(
      path,
      { memory: boardSize(), ...options },
      { args: guestWords, serverWords: ["iserver", ...words], stopOnError, coreBytes },
    );
  });
}

/** The least memory that a classic chip can have, and that holds what IBOARDSIZE promises. */
function boardSize(): number | undefined {
  try {
    return 2 ** Math.ceil(Math.log2(parseSize(process.env.IBOARDSIZE ?? "")));
  } catch {
    return undefined;
  }
}
