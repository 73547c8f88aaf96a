/** `t9000 examples`: the programs that come with the package, wherever it is installed. */
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join, parse } from "node:path";
import type { Command } from "commander";
import { InputError } from "../base/input-error.js";
import { formatTable } from "../base/table.js";
import { nodeFiles } from "../platform/node-platform.js";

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
      if (copy !== undefined) copyAll(folder, copy);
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
  console.log(formatTable(rows, Infinity));
}

function find(folder: string, wanted: string): string {
  const example = examplesIn(folder).find(({ name }) => name === parse(wanted).name.toLowerCase());
  if (example) return join(folder, example.file);
  throw new InputError(`There is no example called "${wanted}". \`t9000 examples\` lists them.`);
}

function copyAll(folder: string, to: string): void {
  if (existsSync(to)) throw new InputError(`${to}: this exists already. Name a new directory.`);
  cpSync(folder, to, { recursive: true });
}
