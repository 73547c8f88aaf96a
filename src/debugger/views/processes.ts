/** Processes, and the chains of their waits. */

import { abridge, plural } from "../../base/text.js";
import { hex, priorityName } from "../../chip/words.js";
import { outsideHelp, type Chain, type ChainMember, type ChainStep } from "../chain.js";
import type { DebuggedChip } from "../chip.js";
import { outermostFrame } from "../inspect/backtrace.js";
import type { Process } from "../inspect/processes.js";
import { table, toned, type Line, type Tone } from "../line.js";
import type { DebugSession } from "../session.js";

const MAX_CHANNELS_NAMED = 3;
const MICROSECONDS_PER_TICK = [1, 64];

const PHRASES = {
  input: "to input from",
  output: "to output to",
  alt: "in an ALT on",
  semaphore: "on the semaphore at",
  resource: "for a client of the resource at",
};

const STATE_TONES: Partial<Record<Process["state"], Tone>> = { running: "good", halted: "bad" };

export function describeNoProcess({ machine }: DebuggedChip): string {
  const isBooted = !machine.boot.isWaiting && !machine.control?.holdsProcessor;
  return isBooted ? "no process" : "not yet booted. A step runs until it is";
}

export function describeState(chip: DebuggedChip, { state, wait, ticks, wdesc }: Process): string {
  if (state !== "waiting") return state;
  const timer = ticks === undefined ? "" : `${ticks * MICROSECONDS_PER_TICK[wdesc & 1]} µs more`;
  if (!wait) return `sleeps for ${timer}`;
  const { kind, objects, isSure } = wait;
  const isChannel = kind !== "semaphore" && kind !== "resource";
  const names = objects.map((object) => (isChannel ? chip.describeChannel(object) : hex(object)));
  const list = abridge(names, MAX_CHANNELS_NAMED).join(kind === "alt" ? ", " : " or ");
  return `${isSure ? "waits" : "may be waiting"} ${PHRASES[kind]} ${list}${timer && `, or ${timer}`}`;
}

/** Its name in a collector's map, or else the label of its outermost code. */
function nameOf({ symbols }: DebuggedChip, process: Process): string {
  const outermost = () =>
    symbols.lineAt(process.iptr) && symbols.nameAt(outermostFrame(process.space, process).iptr);
  return symbols.ownerOf(process.wptr) ?? outermost()?.replace(/[@+].*/, "") ?? "";
}

export function processTable(
  session: DebugSession,
  chip: DebuggedChip,
  first = 0,
  count = Infinity,
): Line[] {
  const chosen = chip === session.chip ? session.process : undefined;
  const rows = chip.processes
    .slice(first, first + count)
    .map((process, index) => [
      `${process.wptr === chosen?.wptr ? ">" : " "}${String(first + index + 1).padStart(2)}`,
      toned("dim", `${hex(process.wptr)} ${priorityName(process.wdesc)}`),
      toned("name", nameOf(chip, process)),
      chip.symbols.describe(process.place),
      toned(STATE_TONES[process.state], describeState(chip, process)),
    ]);
  return table(rows, "No process was found.");
}

function nameMember({ isNetwork }: DebugSession, { chip, process }: ChainMember): string {
  return `${isNetwork ? `${chip.name} ` : ""}process ${chip.indexOf(process) + 1}`;
}

function describeNeed(session: DebugSession, step: ChainStep): string | undefined {
  const [partner, ...others] = step.partners;
  if (step.process.state !== "waiting") return undefined;
  if (step.isUnderWay) return "needs only the link: the other end has come to the same message";
  if (partner) {
    const more = others.length > 0 ? `, or one of ${plural(others.length, "other")}` : "";
    return `needs ${nameMember(session, partner)} to reach ${partner.chip.symbols.locate(partner.instruction)}${more}`;
  }
  const help = outsideHelp(step);
  if (help) return `needs ${help}`;
  if (step.chip.machine.cpu.halt) return undefined;
  return "needs a partner, and no process was found that goes on to be one";
}

export function chainLines(session: DebugSession, { steps, ringStart }: Chain): Line[] {
  const lines = steps.flatMap((step): Line[] => {
    const { chip, process } = step;
    const need = describeNeed(session, step);
    const state = describeState(chip, process);
    return [
      [toned("name", nameMember(session, step)), ` at ${chip.symbols.locate(process.place)}`],
      `  ${process.state === "waiting" ? state : `is ${state}`}`,
      ...(need ? [[toned("dim", `  ${need}`)]] : []),
    ];
  });
  if (ringStart === undefined) return lines;
  const ring = [...steps.slice(ringStart), steps[ringStart]];
  const names = ring.map((step) => nameMember(session, step));
  const { target } = session;
  // One end of a message can finish while its acknowledge is still on the way to the other.
  const caveat =
    target.system.spec.isNetwork && !target.ending ? ", unless a packet in flight breaks it" : "";
  return [[toned("bad", `A ring of waits${caveat}: `), names.join(" → ")], ...lines];
}
