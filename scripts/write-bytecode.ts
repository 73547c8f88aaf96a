/** `write-bytecode FOLDER ARGUMENTS...` runs the command, and keeps what V8 compiled meanwhile. */
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { bytecodeFor, runBundle } from "../src/cli/bytecode.js";

const folder = resolve(process.argv.splice(2, 1)[0]);
const script = runBundle(folder, createRequire(import.meta.url));
process.on("exit", () =>
  writeFileSync(join(folder, bytecodeFor(process.argv)), script.createCachedData()),
);
