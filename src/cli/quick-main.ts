/** The commands that start from bytecode. Each starts sooner without the others. */
import { runCommandLine } from "./command-line.js";

const COMMANDS = {
  run: () => import("./run.js"),
  iserver: () => import("./iserver.js"),
  build: () => import("./build.js"),
};

runCommandLine([COMMANDS[process.argv[2] as keyof typeof COMMANDS]]);
