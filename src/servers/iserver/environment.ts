/** What a guest can learn of the world besides files and keys: its arguments, variables and date. */
import { bytesOfText } from "../../base/byte-text.js";
import { InputError } from "../../base/input-error.js";
import type { Clock, Platform, StartDate } from "../../base/platform.js";
import { sortWords } from "./command-words.js";
import { MAX_STRING_BYTES } from "./protocol.js";

export interface Environment {
  /** What COMMAND gives: the server's whole command line, and the part meant for the guest. */
  readonly wholeCommand: string;
  readonly guestCommand: string;
  readonly variables: ReadonlyMap<string, string>;
  readonly date: StartDate;
}

/** The host's other variables may hold secrets, and would make runs differ. */
const INMOS_VARIABLES = [
  "ISEARCH",
  "ITERM",
  "FTERM",
  "IDEBUGSIZE",
  "ISIMBATCH",
  "ICONDB",
  "TRANSPUTER",
  "ICCARG",
  "ICCONFARG",
  "ICOLLECTARG",
  "ILINKARG",
  "ILIBRARG",
  "ILISTARG",
];

/** IBOARDSIZE follows the emulated memory: told of more, a program overwrites itself. */
export function guestVariables(
  host: Platform["variables"],
  memoryBytes: number,
  given: Readonly<Record<string, string>>,
): Map<string, string> {
  const variables = new Map([["IBOARDSIZE", `#${memoryBytes.toString(16).toUpperCase()}`]]);
  for (const name of INMOS_VARIABLES) {
    const value = host[name];
    if (value !== undefined) variables.set(name, value);
  }
  for (const [name, value] of Object.entries(given)) variables.set(name, value);
  return variables;
}

/** Where the INMOS tools look for libraries, and for a description of the terminal. */
export function readablePaths(variables: ReadonlyMap<string, string>): string[] {
  const paths = ["ISEARCH", "ITERM", "FTERM"].map((name) => variables.get(name) ?? "");
  return paths.flatMap((path) => path.split(/[;\s]+/)).filter((name) => name !== "");
}

/** Joins arguments as iserver does. */
export function commandLine(words: readonly string[]): string {
  const line = joinWords(words);
  const { length } = bytesOfText(line);
  if (length <= MAX_STRING_BYTES) return line;
  throw new InputError(
    `The guest's command line is ${length} bytes long, and the iserver protocol can pass on ` +
      `${MAX_STRING_BYTES}. Use shorter names, or the tool's command file.`,
  );
}

/** Splits the whole command line into words again, as iserver does for COMMANDARG. */
export function commandArguments({
  wholeCommand,
  guestCommand,
}: Environment): { text: string; isForServer: boolean }[] {
  const words = [...wholeCommand.matchAll(/"([^"]*)"?|[^ \t]+/g)].map(
    ([word, quoted]) => quoted ?? word,
  );
  const [, flag, ...others] = words;
  // `t9000 run` gives the guest all the words after the file, even those that look like flags.
  const isPlain = /^[-/]sb$/.test(flag) && joinWords(others.slice(1)) === guestCommand;
  const isForServer = isPlain ? [true, true] : sortWords(words.slice(1)).isForServer;
  return words.map((text, index) => ({
    text,
    isForServer: index === 0 || isForServer[index - 1] === true,
  }));
}

function joinWords(words: readonly string[]): string {
  return words.map((word) => (/[ \t\n\r]/.test(word) ? `"${word}"` : word)).join(" ");
}

const ISO_DATE =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(?:Z|([+-])(\d\d):?([0-5]\d)?)?)?$/i;
/** TIME gives seconds since 1970 in one word. */
const LAST_MILLISECOND = 2 ** 32 * 1000 - 1;

/** A date without a zone is in UTC, so that it means the same on every host. */
export function startDate(clock: Clock, iso: string | undefined): StartDate {
  if (iso === undefined) return clock.date();
  const [, day, time = "00:00", sign = "+", hours = 0, minutes = 0] = ISO_DATE.exec(iso) ?? [];
  const local = new Date(`${day}T${time}Z`);
  const zoneMinutes = (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  const utcMilliseconds = local.getTime() - zoneMinutes * 60_000;
  const isInRange = utcMilliseconds >= 0 && utcMilliseconds <= LAST_MILLISECOND;
  // Date takes 30 February for a day in March.
  if (isInRange && local.toISOString().startsWith(day)) return { utcMilliseconds, zoneMinutes };
  throw new InputError(
    `"${iso}" is not a date from 1970 to 2105. Write it like 1994-04-11 or 1994-04-11T17:44:04Z.`,
  );
}
