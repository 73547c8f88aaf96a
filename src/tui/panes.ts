/** What each pane holds, given its size. */

import { basename } from "node:path";
import { clamp } from "../base/lists.js";
import { waits } from "../debugger/commands/looking.js";
import { spansOf, toned, type Line, type Span } from "../debugger/line.js";
import { callStack, disassembly, pipeline, source } from "../debugger/views/code.js";
import { floatRegisters, integerRegisters, memoryDump, workspace } from "../debugger/views/data.js";
import { channelTable, linkTable, nodeTable, packetTable } from "../debugger/views/network.js";
import { describeNoProcess, processTable } from "../debugger/views/processes.js";
import type { Controls } from "./controls.js";

/** The room inside a pane, and how far the user has scrolled it. */
interface Room {
  readonly width: number;
  readonly height: number;
  readonly scroll: number;
}

export interface Pane {
  readonly title: string;
  /** For the row of tabs. */
  readonly short?: string;
  lines(controls: Controls, room: Room): Line[];
  /** What the up and down keys do, if not scroll. */
  move?(controls: Controls, by: number): void;
  /** Its scroll is not limited to the length of its lines. */
  readonly isEndless?: boolean;
}

/** An address and its text take this much of a row of memory, and each word this much. */
const DUMP = { margin: 11, word: 13 };
const INDENT = "  ";

/** The first row to show, so that the chosen one is near the middle. */
function around(chosen: number, total: number, { height }: Room): number {
  return clamp(chosen - Math.floor(height / 2), 0, total - height);
}

/** Breaks a line at spaces, where it has any. */
export function wrap(line: Line, width: number): Span[][] {
  const rows: Span[][] = [[]];
  const words = new RegExp(`\\S{1,${Math.max(1, width - INDENT.length)}}|\\s+`, "gu");
  let used = 0;
  for (const { text, tone } of spansOf(line)) {
    for (const word of text.match(words) ?? []) {
      if (used + word.length > width && word.trim() !== "") {
        rows.push([toned(undefined, INDENT)]);
        used = INDENT.length;
      }
      const row = rows[rows.length - 1];
      const last = row.at(-1)?.tone === tone ? row.pop() : undefined;
      row.push(toned(tone, (last?.text ?? "") + word));
      used += word.length;
    }
  }
  return rows;
}

function codeWindow({ height }: Room) {
  return { before: Math.floor(height / 3), count: height };
}

export const DISASSEMBLY: Pane = {
  title: "Disassembly",
  lines: ({ session }, room) =>
    session.focus
      ? disassembly(session, session.focus.place, codeWindow(room))
      : wrap(`${session.chip.name}: ${describeNoProcess(session.chip)}.`, room.width),
};

/** Undefined where there is no source to be read. */
export function sourcePane({ session }: Controls): Pane | undefined {
  const { focus, chip, sources } = session;
  const file = focus && chip.symbols.lineAt(focus.place)?.file;
  if (!focus || file === undefined || sources.linesOf(file).length === 0) return undefined;
  return {
    title: basename(file),
    lines: (_, room) => source(session, focus.place, codeWindow(room)),
  };
}

export const REGISTERS: Pane = {
  title: "Registers",
  lines: ({ session }) => [...integerRegisters(session), ...floatRegisters(session)],
};

export const PROCESSES: Pane = {
  title: "Processes",
  short: "Procs",
  lines({ session }, room) {
    const { chip, process } = session;
    const first = around(chip.indexOf(process), chip.processes.length, room);
    return processTable(session, chip, first, room.height);
  },
  move: (controls, by) => controls.nextProcess(by),
};

export const WAITS: Pane = {
  title: "Waits",
  lines: ({ session }, { width }) => waits(session).flatMap((line) => wrap(line, width)),
};

const CALLS: Pane = {
  title: "Calls",
  lines({ session }, room) {
    const lines = callStack(session);
    return lines.slice(around(session.depth, lines.length, room));
  },
  move({ session }, by) {
    if (session.isMoving) return;
    session.depth = clamp(session.depth + by, 0, callStack(session).length - 1);
  },
};

export const WORKSPACE: Pane = {
  title: "Workspace",
  short: "Wksp",
  isEndless: true,
  lines: ({ session }, { height, scroll }) => workspace(session, height, scroll),
};

const MEMORY: Pane = {
  title: "Memory",
  isEndless: true,
  lines({ session }, { width, height, scroll }) {
    const words = width >= DUMP.margin + 8 * DUMP.word ? 8 : 4;
    const start =
      session.examined?.start ?? session.focus?.wptr ?? session.chip.machine.model.memStart;
    return memoryDump(session, start + 4 * words * scroll, height, words);
  },
};

export const PIPELINE: Pane = {
  title: "Pipeline",
  short: "Pipe",
  lines: ({ session }, { height }) => pipeline(session, height),
};

export const NODES: Pane = {
  title: "Nodes",
  lines: ({ session }, room) =>
    nodeTable(session, around(session.chip.index, session.chips.length, room), room.height),
  move: (controls, by) => controls.nextNode(by),
};

const LINKS: Pane = {
  title: "Links",
  lines: ({ session }) => [
    ...linkTable(session),
    ...(session.target.system.spec.isNetwork ? packetTable(session) : []),
    ...channelTable(session),
  ],
};

export const CONSOLE: Pane = {
  title: "Console",
  lines({ terminal, mode, consoleScroll }, { width, height }) {
    const lines = terminal.lines.slice(0, -consoleScroll || undefined).slice(-height);
    const piece = new RegExp(`.{1,${Math.max(1, width - 1)}}`, "gsu");
    const rows: Line[] = lines.flatMap((line) => line.match(piece) ?? [""]);
    if (mode === "guest" && consoleScroll === 0)
      rows.push([...spansOf(rows.pop() ?? ""), toned("cursor", " ")]);
    return rows.slice(-height);
  },
  move(controls, by) {
    const last = controls.terminal.lines.length - 1;
    controls.consoleScroll = clamp(controls.consoleScroll - by, 0, last);
  },
};

/** Those that the digits choose. */
export const TABS = [PROCESSES, WAITS, CALLS, WORKSPACE, MEMORY, PIPELINE, NODES, LINKS, CONSOLE];
