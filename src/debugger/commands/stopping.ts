/** Commands that set what stops the target. */

import { InputError } from "../../base/input-error.js";
import { plural } from "../../base/text.js";
import { hex } from "../../chip/words.js";
import type { UserBreakpoint, BreakpointRequest, Site } from "../breakpoints.js";
import type { DebuggedChip } from "../chip.js";
import { outermostFrame } from "../inspect/backtrace.js";
import { table, toned, type Line } from "../line.js";
import type { DebugSession } from "../session.js";
import type { Cause } from "../target/target.js";
import { readChips, readLocation, readPlace, readProcess } from "./arguments.js";
import { expressionWords, lookUp, required, splitWord, type DebuggerCommand } from "./command.js";

export const QUALIFIERS = "[node NODE] [process [N]] [if CONDITION]";

interface Qualified {
  readonly subject: string;
  /** Undefined if the command leaves it open. */
  readonly chips?: readonly DebuggedChip[];
  readonly process?: BreakpointRequest["process"];
  readonly condition: string;
}

function qualify(session: DebugSession, text: string): Qualified {
  const [, head, condition] = /^(.*?)(?:(?:^|\s)if\b\s*(.*))?$/is.exec(text) ?? [];
  if (condition === "") throw new InputError(`Give a condition after "if", such as $areg == 0.`);
  const [subject, ...clauses] = head
    .split(/(?:^|\s)(node|process)(?=\s|$)/i)
    .map((part) => part.trim());
  const clause = (word: string) => {
    const index = clauses.findIndex((part, at) => at % 2 === 0 && part.toLowerCase() === word);
    return index < 0 ? undefined : clauses[index + 1];
  };
  const [node, number] = [clause("node"), clause("process")];
  const chips = node === undefined ? undefined : readChips(session, node);
  const qualified = { subject, chips, condition: condition ?? "" };
  if (number === undefined) return qualified;
  const chip = chips?.length === 1 ? chips[0] : session.chip;
  if (number === "" && chip !== session.chip)
    throw new InputError(`Give the number of a process on ${chip.name}.`);
  const chosen = number === "" ? session.needProcess() : readProcess(session, chip, number);
  return { ...qualified, chips: [chip], process: outermostFrame(chosen.space, chosen) };
}

/** Passes over the chips on which a name means nothing, unless that is all of them. */
function sitesOn(
  chips: readonly DebuggedChip[],
  causesOn: (chip: DebuggedChip) => Cause[],
): Site[] {
  const refusals: InputError[] = [];
  const sites = chips.flatMap((chip) => {
    try {
      return causesOn(chip).map((cause) => ({ chip, cause }));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.push(error);
      return [];
    }
  });
  if (sites.length === 0) throw refusals[0];
  return sites;
}

function describe({ isNetwork }: DebugSession, { request, condition }: UserBreakpoint): string {
  const chips = [...new Set(request.sites.map(({ chip }) => chip.name))];
  const nodes = chips.length > 2 ? plural(chips.length, "node") : chips.join(" and ");
  const words = [request.what];
  if (isNetwork) words.push(`on ${nodes}`);
  if (request.process) words.push(`in process ${hex(request.process.wptr)}`);
  if (request.isTemporary) words.push("once");
  if (condition) words.push(`if ${condition}`);
  return words.join(" ");
}

function add(session: DebugSession, request: BreakpointRequest, qualified: Qualified): void {
  const { process, condition } = qualified;
  const breakpoint = session.breakpoints.add({ ...request, process }, condition);
  session.print(`${breakpoint.title}: ${describe(session, breakpoint)}.`);
}

/** A name or a file means the same on any node that has it. A bare address or line does not. */
function chipsMeantBy({ chip, chips }: DebugSession, location: string): DebuggedChip[] {
  if (!/^\*?[a-z_']|:/i.test(location)) return [chip];
  const all = [...new Set([chip, ...chips])];
  // One program's label may be another's constant, which is no place to stop.
  const name = /[\w.@]+/.exec(location)?.[0].toLowerCase();
  const labelled = all.filter(({ symbols }) =>
    [...symbols.addresses.keys()].some((label) => label.toLowerCase() === name),
  );
  return labelled.length > 0 && !location.includes(":") ? labelled : all;
}

function setBreakpoint(session: DebugSession, text: string, isTemporary: boolean): void {
  const qualified = qualify(session, text);
  const location = qualified.subject || `*${session.focus?.place ?? session.needProcess().place}`;
  const chips = qualified.chips ?? chipsMeantBy(session, location);
  const sites = sitesOn(chips, (chip) =>
    readLocation(session, chip, location).map((address) => ({ kind: "address", address })),
  );
  const [{ chip, cause }] = sites;
  const what = chip.symbols.locate(cause.kind === "address" ? cause.address : 0);
  add(session, { kind: "Breakpoint", what, sites, isTemporary }, qualified);
}

function watching(name: string, summary: string, kinds: ("read" | "write")[]): DebuggerCommand {
  return {
    name,
    takes: "PLACE[, BYTES] …",
    summary,
    example: `${name} $w[2]`,
    words: expressionWords,
    run(session, text) {
      const qualified = qualify(session, text);
      const place = readPlace(session, qualified.subject);
      const causes = kinds.map((kind) => ({ kind, ...place }));
      const sites = sitesOn(qualified.chips ?? [session.chip], () => causes);
      const what = `a ${kinds.join(" or ")} of ${plural(place.bytes, "byte")} at ${hex(place.address)}`;
      add(session, { kind: "Watchpoint", what, sites }, qualified);
    },
  };
}

const EVENTS = [
  { name: "trap", what: "any trap" },
  { name: "error", what: "any error" },
  { name: "switch", what: "any context switch" },
  { name: "message", what: "any message" },
] as const;

function catchEvent(session: DebugSession, text: string): void {
  const qualified = qualify(session, text);
  const [word, rest] = splitWord(qualified.subject);
  const advice = "Catch a trap, error, switch or message.";
  const { name: kind, what } = lookUp(EVENTS, word, "event", advice);
  if (rest === "") {
    const sites = sitesOn(qualified.chips ?? session.chips, () => [{ kind }]);
    return add(session, { kind: "Catchpoint", what, sites }, qualified);
  }
  if (kind !== "message") throw new InputError(`Only ${QUALIFIERS} may follow "catch ${kind}".`);
  const channelOn = (chip: DebuggedChip) =>
    [...chip.channelNames].find(([, name]) => name.toLowerCase() === rest.toLowerCase())?.[0] ??
    session.evaluate(rest);
  const chips = qualified.chips ?? [session.chip];
  const sites = sitesOn(chips, (chip) => [{ kind, channel: channelOn(chip) }]);
  const [{ chip }] = sites;
  const subject = `a message on ${chip.nameChannel(channelOn(chip))}`;
  add(session, { kind: "Catchpoint", what: subject, sites }, qualified);
}

function chosen({ breakpoints }: DebugSession, text: string): readonly UserBreakpoint[] {
  if (text === "") return breakpoints.all;
  return text.split(/[\s,]+/).map((word) => breakpoints.numbered(word));
}

function switching(name: string, summary: string, isEnabled: boolean): DebuggerCommand {
  return {
    name,
    takes: "[N…]",
    summary,
    run: (session, text) =>
      chosen(session, text).forEach((breakpoint) => (breakpoint.isEnabled = isEnabled)),
  };
}

export function breakpointTable(session: DebugSession): Line[] {
  const rows = session.breakpoints.all.map((breakpoint) => [
    breakpoint.title,
    toned("dim", breakpoint.isEnabled ? "on" : "off"),
    plural(breakpoint.hits, "hit"),
    describe(session, breakpoint),
  ]);
  return table(rows, "No breakpoints.");
}

const COMMANDS: readonly DebuggerCommand[] = [
  {
    name: "break",
    aliases: ["b"],
    takes: "[LOCATION] …",
    summary: "Stop before an instruction",
    example: "break euclid.tasm:22 node left if $w[mine] == 12",
    words: expressionWords,
    run: (session, text) => setBreakpoint(session, text, false),
  },
  {
    name: "tbreak",
    takes: "[LOCATION] …",
    summary: "As break, but only once",
    words: expressionWords,
    run: (session, text) => setBreakpoint(session, text, true),
  },
  watching("watch", "Stop when memory is written", ["write"]),
  watching("rwatch", "Stop when memory is read", ["read"]),
  watching("awatch", "Stop when memory is read or written", ["read", "write"]),
  {
    name: "catch",
    takes: "EVENT …",
    summary: "Stop at a trap, an error, a switch of process, or a message [CHANNEL]",
    example: "catch message tell",
    words: ({ chip }) => [...EVENTS.map(({ name }) => name), ...chip.channelNames.values()],
    run: catchEvent,
  },
  {
    name: "condition",
    takes: "N [CONDITION]",
    summary: "Change or remove a breakpoint's condition",
    words: expressionWords,
    run(session, text) {
      const [number, condition] = splitWord(required(text, "a breakpoint's number"));
      session.breakpoints.numbered(number).setCondition(condition);
    },
  },
  {
    name: "delete",
    aliases: ["d"],
    takes: "[N…]",
    summary: "Remove some breakpoints, or all",
    run: (session, text) => session.breakpoints.remove(chosen(session, text)),
  },
  switching("disable", "Turn some breakpoints off, or all", false),
  switching("enable", "Turn them on again", true),
];

export const STOPPING = COMMANDS.map((command) => ({ ...command, needsStop: true }));
