/** The options of every command that runs a program. */
import { delimiter } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { MAX_MEMORY_BYTES, MIN_MEMORY_BYTES } from "../chip/memory.js";
import { MODELS } from "../cpu/models.js";
import { KILOBYTE, MEGABYTE, readSize } from "../base/size.js";
import type { Settings } from "../system/launch.js";
import { MAX_CLOCK_MHZ } from "../machine/machine.js";

export interface RunOptions extends Omit<Settings, "memoryBytes" | "clockMHz" | "args"> {
  readonly memory?: number;
  readonly clock?: number;
  readonly stats?: boolean;
  readonly report?: string;
  readonly replay?: string;
}

export interface SavingOptions {
  readonly save?: string;
  readonly record?: string;
}

export function addSavingOptions(command: Command): Command {
  return command
    .option("--save <file>", "write a snapshot when the run stops, as at --max-cycles or Ctrl-C")
    .option("--record <file>", "keep the program with its keys, dates and files, for --replay");
}

export function addRunOptions(command: Command): Command {
  const models = Object.keys(MODELS);
  const engines = ["jit", "interpreter"];
  const levels = ["fast", "cycle"];
  return command
    .addOption(choice("--cpu <model>", "the chip (default: to suit the file)", models))
    .option(
      "--memory <size>",
      "external memory, as 512K or 4M (default: 2M; 8M on a T9000)",
      parseSize,
    )
    .option("--clock <mhz>", "processor clock (default: 20; 50 on a T9000)", parseClock)
    .addOption(choice("--engine <engine>", "how to execute (default: jit)", engines))
    .addOption(choice("--timing <level>", "cycle adds a T9000's caches (default: fast)", levels))
    .option("--board <file>", "a T9000's external memory: a YAML file, sram or dram")
    .addOption(choice("--timed-as <chip>", "time classic code as a T9000 would run it", ["t9000"]))
    .addOption(choice("--boot <way>", "boot a T9000 by ROM or control link", ["rom", "control"]))
    .option("--network <file>", "wiring for a bootable (default: the .map beside it)")
    .option(
      "--workers <n>",
      "host threads for a network (default: from cores and nodes)",
      parseNumber,
    )
    .option(
      "--quantum <us>",
      "how late a busy node may notice a link (default: 16384)",
      parseNumber,
    )
    .option(
      "--toolset <path>",
      "the INMOS tools, for occam or C source (default: T9000_TOOLSET)",
      (path, earlier?: string) => (earlier === undefined ? path : earlier + delimiter + path),
    )
    .option("--root <dir>", "the guest's directory (default: the current one)")
    .option("--allow <dir>", "another directory that the guest may read; repeatable", collect)
    .option("--allow-system", "let the guest run any command on the host")
    .option("--env <name=value>", "a variable for the guest; repeatable", collectVariable)
    .option("--date <iso>", "the guest's starting date (default: now)")
    .option("--max-cycles <n>", "stop after this many cycles", parseCycles)
    .option("--replay <file>", "take keys, dates and files from a recording")
    .option("--stats", "print a summary of the run to stderr")
    .option("--report <file>", "write a summary of the run as JSON");
}

export function toSettings(options: RunOptions): Settings {
  return { ...options, memoryBytes: options.memory, clockMHz: options.clock };
}

function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices).argParser((text) => {
    if (choices.includes(text.toLowerCase())) return text.toLowerCase();
    throw new InvalidArgumentError(`Choose from ${choices.join(", ")}.`);
  });
}

export function parseSize(text: string): number {
  const bytes = readSize(text);
  if (bytes >= MIN_MEMORY_BYTES && bytes <= MAX_MEMORY_BYTES && bytes % 4 === 0) return bytes;
  throw new InvalidArgumentError(
    `Give a size from ${MIN_MEMORY_BYTES / KILOBYTE}K to ${MAX_MEMORY_BYTES / MEGABYTE}M, such as 4M.`,
  );
}

function parseClock(text: string): number {
  const megahertz = Number(text);
  if (megahertz >= 1 && megahertz <= MAX_CLOCK_MHZ) return megahertz;
  throw new InvalidArgumentError(`Give a number of megahertz from 1 to ${MAX_CLOCK_MHZ}.`);
}

function parseCycles(text: string): number {
  const cycles = Number(text.replaceAll("_", ""));
  if (Number.isSafeInteger(cycles) && cycles > 0) return cycles;
  throw new InvalidArgumentError("Give a whole number above zero, such as 5000000 or 5e6.");
}

function parseNumber(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a number, such as 4.");
}

function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function collectVariable(
  text: string,
  earlier: Record<string, string> = {},
): Record<string, string> {
  const equals = text.indexOf("=");
  if (equals < 1) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return { ...earlier, [text.slice(0, equals)]: text.slice(equals + 1) };
}
