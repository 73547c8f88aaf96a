import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

const BUNDLE = "cli.cjs";
const BOOTABLE_NAME = /\.(btl|b[0-9ab][hsux])$/i;

/**
 * The build writes both files, and V8 ignores one that another version made. Either does for any
 * run, but a bootable starts sooner without the assembler's and the T9000's code to load.
 */
export function bytecodeFor(words: readonly string[]): string {
  return words.some((word) => BOOTABLE_NAME.test(word)) ? "bootable.bytecode" : "cli.bytecode";
}

/** Runs the command's CommonJS bundle, which is one function. */
export function runBundle(folder: string, require: NodeJS.Require): Script {
  const filename = join(folder, BUNDLE);
  const bytecode = join(folder, bytecodeFor(process.argv));
  const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
  const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
  script.runInThisContext()(require, filename);
  return script;
}
