#!/usr/bin/env node
/** The `t9000` executable. Commands that run a guest start from bytecode, which is quicker. */
import type { SystemError } from "../base/file-system.js";
import { adviceFor } from "../base/system-errors.js";
import { runBundle } from "./bytecode.js";

const QUICK_COMMANDS = ["run", "iserver", "build"];
/** `ExitStatus.BadInput`, whose module would slow every start. */
const BAD_INPUT = 4;

if (QUICK_COMMANDS.includes(process.argv[2])) runBundle(__dirname, require);
// The others may need packages that only an ES module can load.
else import(new URL("t9000.js", import.meta.url).href).catch(explain);

/** The modules are opened many at a time, which a limit of the host may not allow. */
function explain(error: SystemError): void {
  const advice = adviceFor(error.code);
  if (advice === undefined) throw error;
  process.stderr.write(`t9000: the command cannot be loaded (${error.code}). ${advice}\n`);
  process.exitCode = BAD_INPUT;
}
