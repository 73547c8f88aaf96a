/** Commands that show the target, or choose which part of it is meant. */

import { InputError } from "../../base/input-error.js";
import { hex } from "../../chip/words.js";
import { chainFrom } from "../chain.js";
import { backtrace } from "../inspect/backtrace.js";
import { table, toned, type Line } from "../line.js";
import type { DebugSession } from "../session.js";
import { callStack, disassembly, pipeline, source } from "../views/code.js";
import { floatRegisters, integerRegisters, workspace } from "../views/data.js";
import { channelTable, linkTable, nodeTable, packetTable } from "../views/network.js";
import { describePlace } from "../views/pause.js";
import { chainLines, processTable } from "../views/processes.js";
import { readChip, readChips, readCount, readLocation, readProcess } from "./arguments.js";
import { expressionWords, lookUp, splitWord, type DebuggerCommand } from "./command.js";
import { MAX_EXAMINED } from "./memory.js";
import { breakpointTable } from "./stopping.js";

const WINDOW = { before: 5, count: 12 };
const WORKSPACE_WORDS = 8;
const GROUPS_SHOWN = 6;

interface Topic extends Pick<DebuggerCommand, "name" | "aliases" | "takes" | "summary"> {
  show(session: DebugSession, text: string): Line[];
}

export function waits(session: DebugSession): Line[] {
  const { chip } = session;
  const process = chip.processes[chip.indexOf(session.process)];
  return process ? chainLines(session, chainFrom({ chip, process })) : ["No process."];
}

function processes(session: DebugSession, text: string): Line[] {
  if (text === "") return processTable(session, session.chip);
  return readChips(session, text).flatMap((chip) => [
    [toned("name", `${chip.name}:`)],
    ...processTable(session, chip),
  ]);
}

function symbols({ chip }: DebugSession, text: string): Line[] {
  const matching = (names: ReadonlyMap<string, number>) =>
    [...names].filter(
      ([name]) => name.toLowerCase().includes(text.toLowerCase()) && !name.includes("~"),
    );
  const { addresses, constants } = chip.symbols;
  const rows = [
    ...matching(addresses).map(([name, address]) => [toned("name", name), hex(address)]),
    ...matching(constants).map(([name, value]) => [name, `= ${value}`]),
  ];
  return table(rows, "No symbols. A bootable has them only from a .map beside it.");
}

export const TOPICS: readonly Topic[] = [
  {
    name: "registers",
    aliases: ["r"],
    summary: "The integer and floating-point stacks, Iptr, Wptr and status",
    show: (session) => [...integerRegisters(session), ...floatRegisters(session)],
  },
  {
    name: "workspace",
    aliases: ["locals"],
    takes: "[N]",
    summary: "The first words above Wptr",
    show: (session, text) =>
      workspace(session, text ? Math.min(readCount(session, text), MAX_EXAMINED) : WORKSPACE_WORDS),
  },
  {
    name: "processes",
    aliases: ["p", "threads"],
    takes: "[NODE|all]",
    summary: "Every process, and what it waits for",
    show: processes,
  },
  {
    name: "waits",
    aliases: ["w"],
    summary: "The chain of processes that this process waits for",
    show: waits,
  },
  { name: "nodes", summary: "Each node's load and state", show: (session) => nodeTable(session) },
  { name: "links", summary: "This node's cables and their load", show: linkTable },
  {
    name: "channels",
    summary: "This node's channels to others, virtual or not",
    show: channelTable,
  },
  {
    name: "packets",
    summary: "What is on every cable and crossing every switch",
    show: packetTable,
  },
  {
    name: "pipeline",
    summary: "The next groups of instructions, and cache hits",
    show: (session) => pipeline(session, GROUPS_SHOWN),
  },
  {
    name: "breakpoints",
    aliases: ["b", "watchpoints"],
    summary: "What is set to stop the program",
    show: breakpointTable,
  },
  {
    name: "symbols",
    takes: "[TEXT]",
    summary: "The labels and constants whose names contain TEXT",
    show: symbols,
  },
];

function info(session: DebugSession, text: string): void {
  const [word, rest] = splitWord(text);
  const topic = lookUp(TOPICS, word, "topic", `"help info" lists them.`);
  if (rest !== "" && !topic.takes) throw new InputError(`Nothing may follow "info ${topic.name}".`);
  session.print(...topic.show(session, rest));
}

function chooseFrame(session: DebugSession, depth: number): void {
  const process = session.needProcess();
  const frames = backtrace(process.space, process).length;
  if (depth < 0 || depth >= frames)
    throw new InputError(`There is no frame ${depth}: they are 0 to ${frames - 1}.`);
  session.depth = depth;
  session.print(...describePlace(session));
}

function placeOf(session: DebugSession, text: string): number {
  if (text === "") return (session.focus ?? session.needProcess()).place;
  return readLocation(session, session.chip, text)[0];
}

export const CHOOSING: readonly DebuggerCommand[] = [
  {
    name: "node",
    takes: "[NODE]",
    summary: "Choose a node, by name or number",
    needsStop: true,
    words: ({ chips }) => chips.map(({ name }) => name),
    run(session, text) {
      if (text !== "") session.choose(readChip(session, text));
      session.print(...describePlace(session));
    },
  },
  {
    name: "process",
    aliases: ["thread"],
    takes: "[N]",
    summary: "Choose a process, by its number in the list or by its Wptr",
    needsStop: true,
    run(session, text) {
      if (text !== "") session.choose(session.chip, readProcess(session, session.chip, text));
      session.print(...describePlace(session));
    },
  },
  {
    name: "frame",
    takes: "[N]",
    summary: "Choose a frame of the backtrace",
    run: (session, text) =>
      chooseFrame(session, text === "" ? session.depth : readCount(session, text, 0)),
  },
  {
    name: "up",
    takes: "[N]",
    summary: "Choose the caller's frame",
    run: (session, text) => chooseFrame(session, session.depth + readCount(session, text)),
  },
  {
    name: "down",
    takes: "[N]",
    summary: "Choose the callee's frame",
    run: (session, text) => chooseFrame(session, session.depth - readCount(session, text)),
  },
];

export const LOOKING: readonly DebuggerCommand[] = [
  {
    name: "info",
    aliases: ["i"],
    takes: "TOPIC",
    summary: "Show a part of the state",
    words: () => TOPICS.map(({ name }) => name),
    run: info,
  },
  {
    name: "backtrace",
    aliases: ["bt", "where"],
    summary: "Show the calls that led here",
    run: (session) => session.needProcess() && session.print(...callStack(session)),
  },
  {
    name: "list",
    aliases: ["l"],
    takes: "[LOCATION]",
    summary: "Show the source around a location",
    words: expressionWords,
    run(session, text) {
      const lines = source(session, placeOf(session, text), WINDOW);
      if (lines.length === 0)
        throw new InputError(`That place has no source to be read. Try "disassemble".`);
      session.print(...lines);
    },
  },
  {
    name: "disassemble",
    takes: "[LOCATION]",
    summary: "Show the instructions at a place, with a T9000's groups",
    words: expressionWords,
    run(session, text) {
      const rows = text === "" ? WINDOW : { ...WINDOW, before: 0 };
      session.print(...disassembly(session, placeOf(session, text), rows));
    },
  },
];
