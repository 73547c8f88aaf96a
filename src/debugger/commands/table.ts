/** The table of commands, from which come their help, their completion and the manual's list. */

import { InputError } from "../../base/input-error.js";
import { OPERATIONS } from "../../cpu/table.js";
import { REGISTER_NAMES } from "../inspect/registers.js";
import { table, toned, type Line } from "../line.js";
import type { DebugSession } from "../session.js";
import { lookUp, required, type DebuggerCommand } from "./command.js";
import { CHOOSING, LOOKING, TOPICS } from "./looking.js";
import { MEMORY } from "./memory.js";
import { BACKWARD, FORWARD } from "./running.js";
import { QUALIFIERS, STOPPING } from "./stopping.js";

export const MAX_LINE_LENGTH = 4096;

const EXPRESSION_HELP = [
  "Numbers are written 42, #2A, 0x2A or 1.5. The operators are those of C, on 32-bit words.",
  "*A is the word at address A, and A[N] the Nth word from it. byte(A) and half(A) are narrower.",
  "$w[2] is local 2, and &$w[2] its address. A name may be a label or a constant, or 'in quotes'.",
  `Registers: ${REGISTER_NAMES.join(" ")}`,
];

const SESSION: readonly DebuggerCommand[] = [
  {
    name: "hash",
    summary: "Print the hash of all registers and memory, as stateHash in a report",
    needsStop: true,
    run: (session) => session.print(session.target.system.stateHash()),
  },
  {
    name: "save",
    aliases: ["snapshot"],
    takes: "FILE",
    summary: "Write a snapshot, which run and debug resume",
    needsStop: true,
    run(session, text) {
      session.target.save(required(text, "a name for the file").replace(/^"(.*)"$/, "$1"));
      session.print(`Saved ${text}.`);
    },
  },
  {
    name: "echo",
    takes: "[TEXT]",
    summary: "Print a line",
    run: (session, text) => session.print(text),
  },
  {
    name: "help",
    aliases: ["h"],
    takes: "[COMMAND|INSTRUCTION|expressions]",
    summary: "Explain the commands, or one thing",
    words: () => [...COMMANDS.map(({ name }) => name), "expressions"],
    run: (session, text) => session.print(...help(text.toLowerCase())),
  },
  {
    name: "quit",
    aliases: ["q", "exit"],
    summary: "End the session",
    run: (session) => session.end(),
  },
];

export const SECTIONS: [title: string, commands: readonly DebuggerCommand[]][] = [
  ["Running", FORWARD],
  ["Going back", BACKWARD],
  ["Stopping", STOPPING],
  ["Looking", [...LOOKING, ...MEMORY]],
  ["Choosing", CHOOSING],
  ["The session", SESSION],
];

export const COMMANDS = SECTIONS.flatMap(([, commands]) => commands);

export function usageOf({ name, takes }: Pick<DebuggerCommand, "name" | "takes">): string {
  return takes === undefined ? name : `${name} ${takes}`;
}

function overview(items: readonly Pick<DebuggerCommand, "name" | "summary">[]): Line[] {
  return table(items.map(({ name, summary }) => [toned("name", `  ${name}`), summary]));
}

function help(word: string): Line[] {
  if (word === "") {
    const sections = SECTIONS.flatMap(([title, commands]) => [title, ...overview(commands)]);
    return [...sections, `"help COMMAND" tells more. Any command may be cut short.`];
  }
  if (/^expr/.test(word)) return EXPRESSION_HELP;
  const operation = OPERATIONS.find(({ mnemonic }) => mnemonic === word);
  if (operation && !COMMANDS.some(({ name }) => name === word)) {
    const { mnemonic, title, traits } = operation;
    return [`${mnemonic}: ${title}${traits.length > 0 ? ` (${traits.join(", ")})` : ""}`];
  }
  const command = commandNamed(word);
  const { aliases, summary, example, takes } = command;
  const also = toned("dim", aliases ? `   also ${aliases.join(", ")}` : "");
  const lines: Line[] = [[toned("name", usageOf(command)), also], `${summary}.`];
  if (takes?.endsWith(" …")) lines.push(`… stands for ${QUALIFIERS}.`);
  if (example) lines.push(`Example: ${example}`);
  if (command.name !== "info") return lines;
  return [...lines, ...overview(TOPICS.map((topic) => ({ ...topic, name: usageOf(topic) })))];
}

function commandNamed(word: string): DebuggerCommand {
  return lookUp(COMMANDS, word, "command", `"help" lists them.`);
}

export interface Parsed {
  readonly command: DebuggerCommand;
  readonly text: string;
}

/** Undefined for a blank line or a comment. */
export function parseLine(line: string): Parsed | undefined {
  if (line.length > MAX_LINE_LENGTH)
    throw new InputError(`A command may have at most ${MAX_LINE_LENGTH} characters.`);
  const [, word, text] = /^([a-z-]+|\S*)\s*(.*)$/is.exec(line.trim()) ?? [];
  if (word === "" || word.startsWith("#")) return undefined;
  const command = commandNamed(word);
  if (text !== "" && command.takes === undefined)
    throw new InputError(`Nothing may follow "${command.name}".`);
  return { command, text };
}

/** Throws InputError for a bad line, and then nothing has changed. */
export async function execute(session: DebugSession, line: string): Promise<void> {
  const parsed = parseLine(line);
  await parsed?.command.run(session, parsed.text);
}

/** The words that could end a line, and the part of one that it already has. */
export function complete(session: DebugSession, line: string): { stem: string; words: string[] } {
  const [stem] = /[\w$@.[\]-]*$/.exec(line) ?? [""];
  const [, first] = /^\s*([a-z-]+)[\s/]/i.exec(line) ?? [];
  const command = COMMANDS.find(({ name, aliases }) => name === first || aliases?.includes(first));
  const known =
    first === undefined ? COMMANDS.map(({ name }) => name) : [...(command?.words?.(session) ?? [])];
  const words = known.filter((word) => word.toLowerCase().startsWith(stem.toLowerCase()));
  return { stem, words: words.sort() };
}
