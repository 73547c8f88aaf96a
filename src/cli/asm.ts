/** `t9000 asm`: assembles a source file to an image, a ROM image or raw bytes. */

import type { Command } from "commander";
import { withoutExtension } from "../base/paths.js";
import type { Assembly } from "../formats/assembly.js";
import { romBase } from "../chip/boot-bank.js";
import { InputError } from "../base/input-error.js";
import { MODELS } from "../cpu/models.js";
import { assembleFile } from "../asm/assemble-file.js";
import { writeImage } from "../formats/image.js";
import { ROM_NAME } from "../formats/rom.js";
import { nodeFiles } from "../platform/node-platform.js";
import { makeRom } from "../system/boot/boot.js";
import { layOutAssembly } from "../system/boot/loader.js";
import { isAmong, writeFile } from "./output-file.js";

interface AsmOptions {
  readonly output?: string;
  readonly raw?: boolean;
}

/** Names that promise a chip's own bytes, for a link. */
const RAW_NAME = /\.(bin|btl|b[48b]h)$/i;

const EXAMPLES = `
Examples:
  t9000 asm hello.tasm                 an image, hello.timg, for t9000 run
  t9000 asm hello.tasm -o hello.rom    a ROM image that boots a T9000 into the program
  t9000 asm boot.tasm -o boot.btl      the bytes alone, to be sent down a link`;

export function register(program: Command): void {
  program
    .command("asm")
    .description("assemble a program")
    .argument("<file>", "assembly source (.tasm)")
    .option("-o, --output <file>", "where to write (default: beside the source, as .timg or .bin)")
    .option("--raw", "write only the code's bytes; implied by an output named .bin or .btl")
    .addHelpText("after", EXAMPLES)
    .action(asm);
}

async function asm(path: string, options: AsmOptions): Promise<void> {
  const assembly = assembleFile(nodeFiles, path);
  const raw = options.raw ?? RAW_NAME.test(options.output ?? "");
  const output = options.output ?? `${withoutExtension(path)}${raw ? ".bin" : ".timg"}`;

  const sources = [path, ...assembly.lines.map(({ file }) => file)];
  if (isAmong(output, sources)) {
    throw new InputError(`${output}: this is a source of the program. Name another file with -o.`);
  }
  if (raw && assembly.entry !== 0) {
    throw new InputError(
      `${path}: raw bytes cannot record an entry point. Remove .entry, and jump there instead.`,
    );
  }
  const wrap = ROM_NAME.test(output) ? romImage : writeImage;
  await writeFile(output, raw ? assembly.code : wrap(assembly, path));
}

/** Code that ends at the top of store is a ROM already. Any other is put behind the boot ROM. */
function romImage(assembly: Assembly, path: string): Uint8Array {
  const { code, origin, cpu = "t9000" } = assembly;
  if (origin === romBase(code.length)) return code;
  if (cpu !== "t9000" || (origin ?? -1) >= 0) {
    throw new InputError(
      `${path}: only a T9000 program for RAM can be put behind the boot ROM. A ROM of your own ` +
        `needs an .origin, and its last byte at #7FFFFFFF. For the bytes as they are, add --raw.`,
    );
  }
  const board = { model: MODELS.t9000, memoryBytes: MODELS.t9000.defaultMemoryBytes };
  return makeRom(path, layOutAssembly(board, path, assembly), board.memoryBytes);
}
