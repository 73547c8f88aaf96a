import type { Command } from "commander";
import { nodeFiles } from "../platform/node-platform.js";
import { isLastFlag } from "../servers/iserver/command-words.js";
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
  -st        give all the later words to the guest
  -sr, -si, -sm, -sz, -sz1, -sz2, -sk N, -sl NAME
             accepted, and have no effect
Every other word goes to the guest. IBOARDSIZE gives the default --memory.
With /sb or /sc the host is DOS, unless the guest's options all begin with -.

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
  passOnAfterLastFlag(command);
  addAnalysisOptions(addRunOptions(command)).action((words: string[], options: RunFlags) => {
    if (words.length === 0) command.help({ error: true });
    const { file, hostOs, guestWords, stopOnError, coreBytes } = parseIserverFlags(words, exists);
    const path = findFile(file) ?? file;
    return runInProcess(
      path,
      { memory: boardSize(), hostOs, ...options },
      { args: guestWords, serverWords: ["iserver", ...words], stopOnError, coreBytes },
    );
  });
}

function findFile(name: string): string | undefined {
  return nodeFiles.stat(name) ? name : findDosFile(nodeFiles, name);
}

function exists(name: string): boolean {
  return findFile(name) !== undefined;
}

/** After `-st`, not even our own options are looked for. */
function passOnAfterLastFlag(command: Command): void {
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (words) => {
    const end = words.findIndex(isLastFlag) + 1 || words.length;
    const { operands, unknown } = parseOptions(words.slice(0, end));
    // Commander looks for --help among the unknown words.
    if (end === words.length || unknown.includes("--help")) return { operands, unknown };
    return { operands: [...operands, ...unknown, ...words.slice(end)], unknown: [] };
  };
}

/** The least memory that a classic chip can have, and that holds what IBOARDSIZE promises. */
function boardSize(): number | undefined {
  try {
    return 2 ** Math.ceil(Math.log2(parseSize(process.env.IBOARDSIZE ?? "")));
  } catch {
    return undefined;
  }
}
