/** `write-bytecode FOLDER ARGUMENTS...` runs the command, and keeps what V8 compiled meanwhile. */
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import v8 from "node:v8";
import { bytecodeFor, runBundle } from "../src/cli/bytecode.js";

// V8 refuses bytecode that was saved under other flags than it starts with.
v8.setFlagsFromString = () => {};

const folder = resolve(process.argv.splice(2, 1)[0]);
const script = runBundle(folder, createRequire(import.meta.url));
if (script.cachedDataRejected) throw new Error("V8 has refused the bytecode of the run before.");
process.on("exit", () =>
  writeFileSync(join(folder, bytecodeFor(process.argv)), script.createCachedData()),
);
