/** The options of every command that runs a program. */
import { delimiter } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { MEMORY_SIZES, readMemorySize } from "../formats/memory-size.js";
import { MAX_CLOCK_MHZ } from "../machine/machine.js";
import { SETTING_NAMES, SETTINGS, type Settings, type ValueType } from "../system/settings.js";
import { flagOf, repeated } from "./flags.js";

export interface RunFlags extends Omit<Settings, "memoryBytes" | "clockMHz" | "args"> {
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

type ValueParser = (text: string, earlier: never) => unknown;

const PARSERS: Partial<Record<ValueType, ValueParser>> = {
  size: parseSize,
  megahertz: parseClock,
  cycles: parseCycles,
  number: parseNumber,
  paths: repeated,
  "search path": (path, earlier?: string) =>
    earlier === undefined ? path : earlier + delimiter + path,
  variables: collectVariable,
};

export function addSavingOptions(command: Command): Command {
  return command
    .option("--save <file>", "write a snapshot when the run stops, as at --max-cycles or Ctrl-C")
    .option("--record <file>", "keep the program with its keys, dates and files, for --replay");
}

export function addRunOptions(command: Command): Command {
  for (const name of SETTING_NAMES) if (SETTINGS[name].help) command.addOption(optionFor(name));
  return command
    .option("--replay <file>", "take keys, dates and files from a recording")
    .option("--stats", "print a summary of the run to stderr")
    .option("--report <file>", "write a summary of the run as JSON");
}

export function optionFor(name: keyof Settings, help = SETTINGS[name].help): Option {
  const { type, value } = SETTINGS[name];
  const option = new Option(value ? `${flagOf(name)} <${value}>` : flagOf(name), help);
  if (typeof type !== "string") {
    return option.choices(type).argParser((text) => {
      if (type.includes(text.toLowerCase())) return text.toLowerCase();
      throw new InvalidArgumentError(`Choose from ${type.join(", ")}.`);
    });
  }
  const parse = PARSERS[type];
  return parse ? option.argParser((text, earlier) => parse(text, earlier as never)) : option;
}

export function toSettings(options: RunFlags): Settings {
  const given: Record<string, unknown> = {
    ...options,
    memoryBytes: options.memory,
    clockMHz: options.clock,
  };
  return Object.fromEntries(SETTING_NAMES.map((name) => [name, given[name]]));
}

export function parseSize(text: string): number {
  const bytes = readMemorySize(text);
  if (bytes !== undefined) return bytes;
  throw new InvalidArgumentError(`Give a size ${MEMORY_SIZES}.`);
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

function collectVariable(
  text: string,
  earlier: Record<string, string> = {},
): Record<string, string> {
  const equals = text.indexOf("=");
  if (equals < 1) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return { ...earlier, [text.slice(0, equals)]: text.slice(equals + 1) };
}
