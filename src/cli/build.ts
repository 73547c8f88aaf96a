/** `t9000 build`: compiles and links occam or C, with the INMOS tools. */

import { delimiter } from "node:path";
import { type Command, Option } from "commander";
import { withoutExtension } from "../base/paths.js";
import type { Product } from "../inmos/build.js";
import { isSource } from "../inmos/language.js";
import { InputError } from "../base/input-error.js";
import { MODELS, type ModelName } from "../cpu/models.js";
import { nodeHost } from "../platform/node-platform.js";
import { repeated } from "./flags.js";
import { isAmong, writeFile } from "./output-file.js";
import { tell } from "./tell.js";

interface BuildFlags {
  readonly output?: string;
  readonly cpu: ModelName;
  readonly toolset?: string[];
  readonly include?: string[];
  readonly define?: string[];
  readonly compilerFlags?: string;
}

const BOOTABLE_NAME = /\.(btl|b[0-9ab][hsux])$/i;
const OTHER_PROGRAM_NAME = /\.(rom|timg|tasm|ya?ml)$/i;

const EXAMPLES = `
Examples:
  t9000 build primes.occ --toolset d7205a.tar.gz    a linked unit for the T9000, primes.lku
  t9000 build main.c util.c -o prog.lku             with the toolset that T9000_TOOLSET names
  t9000 build main.c --cpu t805 -o prog.btl         a link bootable for a classic chip`;

export function register(program: Command): void {
  const cpu = new Option("--cpu <model>", "the chip to build for").choices(Object.keys(MODELS));
  program
    .command("build")
    .description("compile and link occam or C, with an INMOS toolset")
    .argument("<sources...>", "occam (.occ), the main program first; or C (.c)")
    .option("-o, --output <file>", "a .lku or .btl to write (default: a .lku beside the source)")
    .addOption(cpu.default("t9000"))
    .option("--toolset <path>", "its directory or archive (default: T9000_TOOLSET)", repeated)
    .option("-I, --include <dir>", "another directory of files that the sources name", repeated)
    .option("-D, --define <name[=value]>", "define a C macro", repeated)
    .option("--compiler-flags <flags>", "pass these on to oc or icc")
    .addHelpText("after", EXAMPLES)
    .action(buildFile);
}

async function buildFile(paths: string[], flags: BuildFlags): Promise<void> {
  const { build } = await import("../inmos/build.js");
  const { cpu, include, define } = flags;
  const output = flags.output ?? `${withoutExtension(paths[0])}.lku`;
  const { bytes, sources } = await build(nodeHost, paths, productFor(output, cpu), {
    cpu,
    include,
    define,
    toolset: flags.toolset?.join(delimiter),
    compilerFlags: flags.compilerFlags?.match(/\S+/g) ?? [],
    warn: tell,
  });
  if (isAmong(output, sources)) throw overwritesSource(output);
  await writeFile(output, bytes);
}

function overwritesSource(output: string): InputError {
  return new InputError(`${output}: this is a source file's name. Name another file with -o.`);
}

function productFor(output: string, cpu: ModelName): Product {
  if (isSource(output)) throw overwritesSource(output);
  if (OTHER_PROGRAM_NAME.test(output)) {
    throw new InputError(
      `${output}: the output is a linked unit or a bootable. Name a .lku or .btl.`,
    );
  }
  if (!BOOTABLE_NAME.test(output)) return "unit";
  if (cpu !== "t9000") return "bootable";
  throw new InputError(
    `${output}: the toolsets make link bootables only for classic chips. ` +
      `Name a .lku, or add --cpu t805.`,
  );
}
