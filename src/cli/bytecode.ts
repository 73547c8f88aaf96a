import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

const BUNDLE = "cli.cjs";
/** The build writes it. V8 ignores one that another version made. */
export const BYTECODE = "cli.bytecode";

/** Runs the command's CommonJS bundle, which is one function. */
export function runBundle(folder: string, require: NodeJS.Require): Script {
  const [filename, bytecode] = [join(folder, BUNDLE), join(folder, BYTECODE)];
  const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
  const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
  script.runInThisContext()(require, filename);
  return script;
}
