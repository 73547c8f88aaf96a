/** Disassembly, source, the call stack and the pipeline. */

import { clamp, entry } from "../../base/lists.js";
import { setting } from "../../base/setting.js";
import { plural } from "../../base/text.js";
import { hex } from "../../chip/words.js";
import { STALL_CAUSES, type Group } from "../../cpu/grouper/grouper.js";
import { disassembleAt } from "../../cpu/spelling.js";
import { backtrace, callBefore, successors } from "../inspect/backtrace.js";
import { listCode, type ListedInstruction, type RowRange } from "../inspect/listing.js";
import { table, toned, type Line, type Span } from "../line.js";
import type { DebugSession } from "../session.js";

const INSTRUCTION_WIDTH = 12;

/** An instruction, with a jump's target by name. */
export function spell({ chip, scope }: DebugSession, address: number): string {
  const { text } = disassembleAt(scope.space.byteAt, address);
  const [, jump, target] = /^(c?j|call) #(\w{8})$/.exec(text) ?? [];
  return jump ? `${jump} ${chip.symbols.describe(parseInt(target, 16) | 0)}` : text;
}

function margin(hasBreakpoint: boolean, isHere: boolean): Span[] {
  return [toned("bad", hasBreakpoint ? "*" : " "), toned("current", isHere ? ">" : " ")];
}

function groupMark({ group, startsGroup, endsGroup }: ListedInstruction): string {
  if (!group) return "";
  return startsGroup ? (endsGroup ? "[ " : "┌ ") : endsGroup ? "└ " : "│ ";
}

function describeTime({ cycles, stalls }: Group): string {
  const causes = STALL_CAUSES.filter((cause) => stalls[cause] > 0);
  return plural(cycles, "cycle") + (causes.length > 0 ? `: ${causes.join(", ")}` : "");
}

export function disassembly(session: DebugSession, address: number, window: RowRange): Line[] {
  const { chip, scope, focus, breakpoints } = session;
  const listed = listCode(scope.space, address, window);
  if (listed.length === 0) return [`There is no memory at ${hex(address)}.`];
  const marked = breakpoints.addressesOn(chip);
  const label = (at: ListedInstruction) =>
    chip.symbols.labelAt(at.address)?.replace(/^.*@/, "@").concat(": ") ?? "";
  const labelWidth = Math.max(...listed.map((at) => label(at).length));
  return listed.map((at) => {
    const isHere = at.address === focus?.place;
    const note = at.group && at.endsGroup && at.group.cycles > 1 ? describeTime(at.group) : "";
    return [
      ...margin(marked.get(at.address)?.isEnabled === true, isHere),
      toned("dim", ` ${hex(at.address)} `),
      toned("name", label(at).padEnd(labelWidth)),
      toned("dim", groupMark(at)),
      toned(isHere ? "current" : undefined, spell(session, at.address).padEnd(INSTRUCTION_WIDTH)),
      toned("dim", note && ` ${note}`),
    ];
  });
}

/** Empty if the address has no source, or its file is missing. */
export function source(session: DebugSession, address: number, window: RowRange): Line[] {
  const { before, count } = window;
  const { chip, focus, breakpoints, sources } = session;
  const centre = chip.symbols.lineAt(address);
  if (!centre) return [];
  const lineOf = (at: number | undefined) => {
    const found = at === undefined ? undefined : chip.symbols.lineAt(at);
    return found?.file === centre.file ? found.line : undefined;
  };
  const enabled = [...breakpoints.addressesOn(chip)].filter(([, { isEnabled }]) => isEnabled);
  const marked = new Set(enabled.map(([at]) => lineOf(at)));
  const lines = sources.linesOf(centre.file);
  const first = clamp(centre.line - before, 1, lines.length - count + 1);
  return lines.slice(first - 1, first - 1 + count).map((text, index) => {
    const number = first + index;
    const isHere = number === lineOf(focus?.place);
    const unquoted = text.replace(/"[^"]*"/g, (quoted) => " ".repeat(quoted.length));
    const comment = unquoted.search(/--|\/\/|$/);
    return [
      ...margin(marked.has(number), isHere),
      toned("dim", `${String(number).padStart(String(lines.length).length + 1)} `),
      toned(isHere ? "current" : undefined, text.slice(0, comment)),
      toned("dim", text.slice(comment)),
    ];
  });
}

export function callStack({ process, chip, depth }: DebugSession): Line[] {
  if (!process) return [];
  return table(
    backtrace(process.space, process).map(({ iptr, wptr }, index) => {
      const place = index === 0 ? process.place : callBefore(process.space, iptr);
      const number = `${index === depth ? ">" : " "} ${index}`;
      return [number, toned("dim", `Wptr ${hex(wptr)}`), chip.symbols.locate(place)];
    }),
  );
}

/** The next groups, and how the caches have done. */
export function pipeline(session: DebugSession, count: number): Line[] {
  const { chip, focus, scope } = session;
  const { model, groups, instructions, memoryStatistics } = chip.machine;
  if (!model.isPipelined)
    return [`The ${model.name} chip has no pipeline. Try ${setting("timedAs", "t9000")}.`];
  const members = new Map<Group, string[]>();
  const ahead = focus ? listCode(scope.space, focus.place, { before: 0, count: 8 * count }) : [];
  for (const at of ahead) {
    if (at.group) entry(members, at.group, () => []).push(spell(session, at.address));
    if (!successors(at).includes(at.next)) break;
  }
  const rows = [...members].map(([group, texts]) => [
    texts.join("; "),
    toned("dim", `${describeTime(group)}; ended by ${group.endedBy}`),
  ]);
  const rates = (["workspace", "fetch", "read", "write"] as const).map((kind) => {
    const { hits = 0, misses = 0 } = memoryStatistics?.[kind] ?? {};
    return `${kind} ${hits}/${hits + misses}`;
  });
  return [
    `${groups} groups so far, of ${(instructions / (groups || 1)).toFixed(2)} instructions each`,
    memoryStatistics
      ? `Cache hits: ${rates.join(", ")}`
      : [toned("dim", `Cache hits are counted under ${setting("timing", "cycle")}.`)],
    ...table(rows.slice(0, count)),
  ];
}
