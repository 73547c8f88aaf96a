/** Shares a terminal out among the panes, and fills them. */

import { clamp, sum } from "../base/lists.js";
import { spansOf, toned, type Line, type Span } from "../debugger/line.js";
import { cyclesNow } from "../debugger/views/network.js";
import type { Controls } from "./controls.js";
import { BINDINGS, nameKeys } from "./keys.js";
import { CONSOLE, DISASSEMBLY, NODES, PIPELINE, PROCESSES, REGISTERS } from "./panes.js";
import { sourcePane, TABS, WAITS, WORKSPACE, wrap, type Pane } from "./panes.js";

const SMALLEST = { width: 60, height: 16 };
/** From this size up, most panes are shown at once. */
const LARGE = { width: 130, height: 38 };
const REGISTER_WIDTH = { small: 29, large: 38 };
/** The status line, and the two at the foot. */
const FIXED_ROWS = 3;

const PROMPT_HINTS = {
  Esc: "keys",
  Tab: "complete",
  "↑/↓": "history",
  "PgUp/PgDn": "scroll",
  help: "commands",
};
const GUEST_HINTS = { Esc: "back to the debugger", "Ctrl-D": "end of input" };

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** Cells side by side, with a rule between each two. A cell's lines are to be cut to its width. */
export interface Band {
  readonly height: number;
  readonly cells: readonly { readonly width: number; readonly lines: readonly Line[] }[];
}

/** A pane with its width. One in each band has none, and takes what is left. */
type PaneSlot = readonly [pane: Pane | "tabs" | "log", width?: number];

function lengthOf(line: Line): number {
  return sum(spansOf(line).map(({ text }) => text.length));
}

function rule(title: readonly (Span | string)[], width: number): Line {
  const rest = "─".repeat(Math.max(0, width - 1 - lengthOf(title)));
  return [toned("dim", "─"), ...title, toned("dim", rest)];
}

function tabTitles(shown: Pane, width: number): Span[] {
  const titles = (name: (pane: Pane) => string) =>
    TABS.map((pane, index) =>
      pane === shown
        ? toned("cursor", ` ${index + 1} ${name(pane).trim() || pane.title}`)
        : toned("dim", ` ${index + 1}${name(pane)}`),
    );
  const forms = [
    titles(({ title }) => ` ${title} `),
    titles(({ title, short }) => ` ${short ?? title}`),
  ];
  return forms.find((form) => lengthOf(form) < width) ?? titles(() => "");
}

function tabCell(controls: Controls, pane: Pane, { width, height }: Size): Line[] {
  const room = { width, height: height - 1, scroll: controls.scroll };
  const lines = pane.lines(controls, room);
  if (!pane.isEndless) controls.scroll = clamp(controls.scroll, 0, lines.length - room.height);
  const shown = pane.isEndless ? lines : lines.slice(controls.scroll);
  const more = shown.length > room.height ? "↓" : "";
  return [[...spansOf(rule(tabTitles(pane, width - 2), width - more.length)), more], ...shown];
}

function rowsOf(lines: readonly Line[], width: number): Line[] {
  return lines.flatMap((line): Line[] => (lengthOf(line) > width ? wrap(line, width) : [line]));
}

function freshRows({ log, fresh }: Controls, width: number): number {
  return rowsOf(log.slice(log.length - fresh), width).length;
}

/** Shows the end of the log, or the start of an answer that is too long for it. */
function logCell(controls: Controls, { width, height }: Size): Line[] {
  const room = height - 1;
  const pages = 1 + Math.max(0, -controls.logPage);
  const rows = rowsOf(controls.log.slice(-(controls.fresh + room * pages)), width);
  const last = Math.max(0, rows.length - room);
  const fresh = freshRows(controls, width);
  // An answer that just fits is worth more than the echo of its command.
  const home = Math.min(last, rows.length - (fresh === room + 1 ? room : fresh));
  const [pagesBefore, pagesAfter] = [home, last - home].map((count) => Math.ceil(count / room));
  controls.logPage = clamp(controls.logPage, -pagesBefore, pagesAfter);
  const first = clamp(home + room * controls.logPage, 0, last);
  const more = first < last ? [toned("key", ` PgDn: ${last - first} more `)] : [];
  return [rule([toned("name", " Commands "), ...more], width), ...rows.slice(first, first + room)];
}

function fill(controls: Controls, slots: PaneSlot[], size: Size, isLarge: boolean): Band {
  const { height } = size;
  const spare = slots.reduce((left, [, fixed = 0]) => left - fixed, size.width - slots.length + 1);
  const cells = slots.map(([pane, width = spare]) => {
    if (pane === "log") return { width, lines: logCell(controls, { width, height }) };
    const tab = controls.needsConsole && !isLarge ? CONSOLE : TABS[controls.pane];
    if (pane === "tabs") return { width, lines: tabCell(controls, tab, { width, height }) };
    const lines = pane.lines(controls, { width, height: height - 1, scroll: 0 });
    return { width, lines: [rule([toned("name", ` ${pane.title} `)], width), ...lines] };
  });
  return { height, cells };
}

/** Each band's share of the height, and its panes. The last has the log. */
function plan(controls: Controls, width: number, isLarge: boolean): [number, PaneSlot[]][] {
  const source = sourcePane(controls);
  const code = (controls.showsSource && source) || DISASSEMBLY;
  if (!isLarge) {
    return [
      [10, [[code], [REGISTERS, REGISTER_WIDTH.small]]],
      [7, [["tabs"]]],
      [4, [["log"]]],
    ];
  }
  const side = Math.round(0.4 * width);
  const beside: PaneSlot[] = code === DISASSEMBLY ? [] : [[DISASSEMBLY, Math.round(0.3 * width)]];
  const overview = controls.session.isNetwork ? NODES : PIPELINE;
  return [
    [15, [[code], ...beside, [REGISTERS, REGISTER_WIDTH.large]]],
    [9, [[PROCESSES], [WORKSPACE, REGISTER_WIDTH.large]]],
    [10, [["tabs"], [TABS[controls.pane] === overview ? WAITS : overview, side]]],
    [13, [["log"], [CONSOLE, side]]],
  ];
}

/** A long answer takes the room of the bands above the log, from the bottom up, until the next key. */
function body(controls: Controls, { width, height }: Size, isLarge: boolean): Band[] {
  if (controls.isZoomed && controls.fresh === 0)
    return [fill(controls, [["tabs"]], { width, height }, false)];
  const bands = plan(controls, width, isLarge);
  const total = sum(bands.map(([share]) => share));
  const heights = bands.slice(0, -1).map(([share]) => Math.round((height * share) / total));
  const left = () => height - sum(heights);
  const [, logSlots] = bands[bands.length - 1];
  const needed = freshRows(controls, width - (logSlots.at(1)?.[1] ?? -1) - 1);
  // The command's echo may go out of sight.
  while (heights.length > 0 && left() < needed) heights.pop();
  return [...heights, left()].map((rows, index) => {
    const slots = index < heights.length ? bands[index][1] : logSlots;
    return fill(controls, slots, { width, height: rows }, isLarge);
  });
}

function status({ session }: Controls, width: number): Line {
  const { chip, chips, target, isMoving } = session;
  const { model, clockMHz } = chip.machine;
  const { ending } = target;
  const cycles = cyclesNow(session, chip);
  const over =
    ending && (ending.message === undefined ? `exited with ${ending.status}` : ending.outcome);
  const state = isMoving ? (target.awaitsInput ? "wants input" : "running") : (over ?? "stopped");
  const node = chips.length > 1 ? `${chip.name} (${chip.index} of ${chips.length})` : chip.name;
  const text = ` ${node}  ${model.name}  cycle ${cycles}  ${(cycles / clockMHz / 1000).toFixed(3)} ms`;
  const tone = isMoving ? "good" : ending?.message === undefined ? "name" : "bad";
  const left = text.padEnd(width).slice(0, width - state.length - 2);
  return [toned("cursor", left), toned(tone, ` ${state} `)];
}

/** `byKey` says what each key does. */
function hints(byKey: Record<string, string>, width: number): Line[] {
  const rows: Span[][] = [[]];
  for (const [key, hint] of Object.entries(byKey)) {
    const spans = [toned("key", key), toned(undefined, ` ${hint}`)];
    const row = rows[rows.length - 1];
    const longer = row.length === 0 ? spans : [...row, toned(undefined, "  "), ...spans];
    if (lengthOf(longer) > width) rows.push(spans);
    else rows[rows.length - 1] = longer;
  }
  return rows;
}

function promptLine({ prompt: { text, cursor } }: Controls, width: number): Line {
  const first = Math.max(0, cursor - width + 4);
  const here = toned("cursor", text.charAt(cursor) || " ");
  return [toned("key", "> "), text.slice(first, cursor), here, text.slice(cursor + 1)];
}

function foot(controls: Controls, width: number): Line[] {
  const { isMoving } = controls.session;
  const stop: Record<string, string> = isMoving ? { "Ctrl-C": "stop" } : {};
  if (controls.mode === "command") {
    return [promptLine(controls, width), ...hints({ ...stop, ...PROMPT_HINTS }, width)];
  }
  if (controls.mode === "guest") {
    return ["Keys go to the guest.", ...hints({ ...GUEST_HINTS, ...stop }, width)];
  }
  const shown: Record<string, string> = isMoving ? { Space: "stop" } : {};
  for (const binding of BINDINGS) {
    const keys = nameKeys(binding);
    if (binding.hint && (!isMoving || /^[:i[vz?q]/.test(keys))) shown[keys] = binding.hint;
  }
  return hints(shown, width);
}

export function layOut(controls: Controls, { width, height }: Size): Band[] {
  const strip = (rows: number, lines: Line[]) => ({ height: rows, cells: [{ width, lines }] });
  if (width < SMALLEST.width || height < SMALLEST.height) {
    const plea = `The screen needs ${SMALLEST.width}×${SMALLEST.height}. Press q to quit.`;
    return [strip(height, wrap(plea, width))];
  }
  const isLarge = width >= LARGE.width && height >= LARGE.height;
  controls.usualPane = TABS.indexOf(isLarge ? WAITS : PROCESSES);
  return [
    strip(1, [status(controls, width)]),
    ...body(controls, { width, height: height - FIXED_ROWS }, isLarge),
    strip(2, foot(controls, width)),
  ];
}
