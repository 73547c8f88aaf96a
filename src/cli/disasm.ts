/** `t9000 disasm`: lists a program as assembly source. */

import { InvalidArgumentError, Option, type Command } from "commander";
import { readProgram } from "../asm/assemble-file.js";
import { disassemble, type DisassembleOptions } from "../asm/disassemble.js";
import { MAX_CODE_BYTES } from "../asm/limits.js";
import { romBase } from "../chip/boot-bank.js";
import { InputError } from "../base/input-error.js";
import { readBinaryFile } from "../formats/binary-file.js";
import type { Program } from "../formats/program.js";
import { isLinkedUnit, type LinkedUnit, readUnitCode } from "../formats/tcoff.js";
import { nodeFiles } from "../platform/node-platform.js";
import { print, printed } from "./tell.js";

interface DisasmOptions {
  readonly raw?: boolean;
  readonly origin?: number;
  readonly groups?: boolean;
}

interface UnitCode {
  readonly kind: "unit";
  readonly unit: Pick<LinkedUnit, "code" | "entry">;
}

const EXAMPLES = `
Examples:
  t9000 disasm hello.btl > hello.tasm               source that assembles to the same bytes
  t9000 disasm programs/sieve.tasm --groups         how a T9000 groups and times it
  t9000 disasm dump.bin --origin 0x80000070         bare code, at its address`;

export function register(program: Command): void {
  const origin = new Option("--origin <address>", "where raw bytes lie in memory; implies --raw");
  program
    .command("disasm")
    .description("list a program as assembly source")
    .argument("<file>", "a link bootable, linked unit, image or assembly source")
    .option("--groups", "mark the T9000's groups, their cycles and what ended each")
    .option("--raw", "take the whole file as code, whatever it looks like")
    .addOption(origin.argParser(parseOrigin).implies({ raw: true }))
    .addHelpText("after", EXAMPLES)
    .action((path: string, options: DisasmOptions) => {
      print(listing(path, options));
      return printed();
    });
}

function parseOrigin(text: string): number {
  const address = /^(\d+|(#|0x)[\da-f]+)$/i.test(text) ? Number(text.replace("#", "0x")) : NaN;
  if (address < 2 ** 32 && address % 4 === 0) return address | 0;
  throw new InvalidArgumentError("Give a 32-bit multiple of 4, such as 0x80000070.");
}

export function listing(path: string, { raw, origin, groups }: DisasmOptions = {}): string {
  const list = (code: Uint8Array, known: DisassembleOptions): string =>
    disassemble(code, { ...known, groups });
  const bytes = readBinaryFile(nodeFiles, path);
  if (raw) return list(checkSize(path, bytes), { origin });
  const program = recognise(path, bytes);
  switch (program.kind) {
    case "assembly":
      return list(program.assembly.code, program.assembly);
    case "unit":
      return list(checkSize(path, program.unit.code), { entry: program.unit.entry });
    case "rom": {
      const base = romBase(program.bytes.length);
      return list(program.bytes, { origin: base % 4 === 0 ? base : undefined });
    }
    case "bootable":
      return list(checkSize(path, program.bytes), { dataBytes: 1 });
  }
}

/** A unit can be listed even if its chip is not emulated. */
function recognise(path: string, bytes: Uint8Array): Exclude<Program, { kind: "unit" }> | UnitCode {
  try {
    if (isLinkedUnit(bytes)) return { kind: "unit", unit: readUnitCode(path, bytes) };
    return readProgram(nodeFiles, path);
  } catch (error) {
    if (!(error instanceof InputError) || /\.tasm$/i.test(path)) throw error;
    throw new InputError(`${error.message} To list its bytes as they are, add --raw.`);
  }
}

function checkSize(path: string, code: Uint8Array): Uint8Array {
  if (code.length <= MAX_CODE_BYTES) return code;
  throw new InputError(`${path}: at most ${MAX_CODE_BYTES} bytes can be listed. Split the file.`);
}
