/** After a deadlock or an error, says how to get there in the debugger. */
import type { StartDate } from "../base/platform.js";
import type { Session } from "../system/session.js";
import { flagOf } from "./flags.js";
import type { RunFlags, SavingOptions } from "./run-options.js";

/** The options that decide what a guest does, and whose values are written as they were given. */
const PLAIN_OPTIONS = [
  "cpu",
  "clock",
  "timing",
  "board",
  "timedAs",
  "boot",
  "network",
  "toolset",
  "server",
  "hostOs",
  "root",
  "date",
  "replay",
] as const;

export function debugHint(
  file: string,
  options: RunFlags & SavingOptions,
  args: readonly string[],
  { server, environment }: Session,
  isSaved: boolean,
): string {
  const { record } = options;
  const needsDate = server.hasToldTime && !isSaved;
  const date = options.date ?? (needsDate ? isoOf(environment.date) : undefined);
  const words =
    record === undefined
      ? [file, ...optionWords({ ...options, date }), ...(args.length > 0 ? ["--", ...args] : [])]
      : [record];
  const lines = [
    "To stop at the cause, start the debugger and enter `continue`:",
    `  t9000 debug ${words.map(quote).join(" ")}`,
  ];
  if (record === undefined && server.stdin.hasGivenAny) {
    lines.push(
      "The guest read its input. To keep that, run it with --record FILE, and debug FILE.",
    );
  }
  return lines.join("\n");
}

function optionWords(options: RunFlags): string[] {
  const { memory, allow = [], env = {}, allowSystem } = options;
  const words: string[] = [];
  for (const name of PLAIN_OPTIONS) {
    if (options[name] !== undefined) words.push(flagOf(name), String(options[name]));
  }
  if (memory !== undefined) words.push("--memory", `${memory / 1024}K`);
  for (const directory of allow) words.push("--allow", directory);
  for (const [name, value] of Object.entries(env)) words.push("--env", `${name}=${value}`);
  if (allowSystem) words.push("--allow-system");
  return words;
}

function isoOf({ utcMilliseconds, zoneMinutes }: StartDate): string {
  const local = new Date(utcMilliseconds + zoneMinutes * 60_000).toISOString();
  if (zoneMinutes === 0) return local;
  const offset = new Date(Math.abs(zoneMinutes) * 60_000).toISOString().slice(11, 16);
  return local.replace("Z", `${zoneMinutes < 0 ? "-" : "+"}${offset}`);
}

/** For a POSIX shell. */
function quote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
