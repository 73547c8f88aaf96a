/** `t9000 examples`: the programs that come with the package, wherever it is installed. */
import { cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join, parse } from "node:path";
import type { Command } from "commander";
import { isSystemError } from "../base/file-system.js";
import { InputError } from "../base/input-error.js";
import { cannotWrite } from "../base/system-errors.js";
import { formatTable } from "../base/table.js";
import { nodeFiles } from "../platform/node-platform.js";
import { holdingSignals } from "./signals.js";
import { print } from "./tell.js";

/** A row of the table in programs/README.md: a link to a file, and what it does. */
const ROW = /^\| \[.*?\]\((.+?)\)\s*\|\s*(.*?)\s*\|/gm;

const EXAMPLES = `
Examples:
  t9000 examples
  t9000 examples sieve --stats
  t9000 examples --copy my-programs`;

export function register(program: Command): void {
  program
    .command("examples")
    .description("list the example programs, run one, or copy them all")
    .argument("[name]", "the example to run")
    .argument("[options...]", "as for `t9000 run`")
    .option("--copy <dir>", "copy them all into a new directory")
    .passThroughOptions()
    .addHelpText("after", EXAMPLES)
    .action(async (name: string | undefined, options: string[], { copy }: { copy?: string }) => {
      const folder = join(nodeFiles.packageFolder, "programs");
      if (copy !== undefined) holdingSignals(() => copyAll(folder, copy));
      else if (name === undefined) list(folder);
      else await program.parseAsync(["run", find(folder, name), ...options], { from: "user" });
    });
}

function examplesIn(folder: string): { name: string; file: string; summary: string }[] {
  const rows = readFileSync(join(folder, "README.md"), "utf8").matchAll(ROW);
  return [...rows].map(([, file, summary]) => ({ name: parse(file).name, file, summary }));
}

function list(folder: string): void {
  const rows = examplesIn(folder).map(({ name, summary }) => [name, summary]);
  print(`${formatTable(rows, Infinity)}\n`);
}

function find(folder: string, wanted: string): string {
  const example = examplesIn(folder).find(({ name }) => name === parse(wanted).name.toLowerCase());
  if (example) return join(folder, example.file);
  throw new InputError(`There is no example called "${wanted}". \`t9000 examples\` lists them.`);
}

function copyAll(folder: string, to: string): void {
  if (nodeFiles.lstat(to))
    throw new InputError(`${to}: this exists already. Name a new directory.`);
  try {
    cpSync(folder, to, { recursive: true });
  } catch (error) {
    if (!isSystemError(error)) throw error;
    if (existsSync(to)) rmSync(to, { recursive: true });
    throw new InputError(cannotWrite(`${to}: the examples`, error.code));
  }
}
