/** Says why the target has stopped, and turns the session to the place that matters. */

import { hex, hexBytes } from "../../chip/words.js";
import { ErrorType, TrapReason } from "../../cpu/errors.js";
import type { Ending } from "../../base/ending.js";
import { AddressSpace } from "../../machine/inspect.js";
import type { UserBreakpoint } from "../breakpoints.js";
import { findCause } from "../chain.js";
import { toned, type Line } from "../line.js";
import type { DebugSession } from "../session.js";
import type { Hit, TargetPause } from "../target/target.js";
import { source, spell } from "./code.js";
import { cyclesNow } from "./network.js";
import { describeNoProcess, chainLines, describeState } from "./processes.js";

const MAX_BYTES_SHOWN = 16;

/** The node, the cycle and the instruction, and then the source line. */
export function describePlace(session: DebugSession): Line[] {
  const { chip, process, focus, isNetwork } = session;
  const when = `${isNetwork ? `${chip.name}, cycle` : "Cycle"} ${cyclesNow(session, chip)}`;
  if (!process || !focus) return [`${when}: ${describeNoProcess(chip)}.`];
  const { place } = focus;
  const which = `, which ${process.state === "waiting" ? "" : "is "}${describeState(chip, process)}`;
  const state = process.state === "running" ? "" : which;
  const where = ` at ${chip.symbols.locate(place)} in ${hex(process.wptr)}${state}`;
  return [
    [`${when}: `, toned("name", spell(session, place)), where],
    ...source(session, place, { before: 0, count: 1 }),
  ];
}

/** Up to a word as a number, and more as bytes. */
function spellBytes(bytes: readonly number[]): string {
  if (bytes.length > 4) return hexBytes(bytes, MAX_BYTES_SHOWN);
  const value = bytes.reduceRight((word, byte) => (word << 8) | byte, 0);
  return `${hex(value, 2 * bytes.length)} (${value})`;
}

export function describeAgent({ chips }: DebugSession, { by, node }: Hit): string {
  if (!by) return "a link or a timer";
  return `${chips[node].symbols.locate(by.address)} in ${hex(by.wdesc & ~3)}`;
}

/** `isDone` says whether the machines stand after the effect. */
export function describeWrite(session: DebugSession, hit: Hit, isDone: boolean): string {
  const { stop, old } = hit;
  if (!old || stop.kind !== "write") return "";
  const space = new AddressSpace(session.chips[hit.node].machine);
  const now = Array.from(old, (_, index) => space.byteAt(stop.address + index));
  return `Old value ${spellBytes([...old])}${isDone ? `, new value ${spellBytes(now)}` : ""}.`;
}

function describeHit(
  session: DebugSession,
  hit: Hit,
  breakpoint: UserBreakpoint,
  isForward: boolean,
): Line[] {
  const { stop, trap, node } = hit;
  const chip = session.chips[node];
  const by = `by ${describeAgent(session, hit)}`;
  const what = {
    address: () => `${breakpoint.request.what}.`,
    instruction: () => "",
    switch: () => "a context switch.",
    message: () => {
      const { areg, breg, iptr } = chip.machine.cpu;
      const length = /^v?(in|out)$/.test(spell(session, iptr)) ? ` of ${areg} bytes` : "";
      return `a message${length} on ${chip.describeChannel(breg)}.`;
    },
    read: () => `read ${by}.`,
    write: () => `written ${by}. ${describeWrite(session, hit, isForward)}`,
    trap: () => `${trap?.type ? ErrorType[trap.type] : TrapReason[trap?.reason ?? 0]} trap ${by}.`,
    error: () => `${trap ? ErrorType[trap.type] : "the Error flag set"} ${by}.`,
  }[stop.kind]();
  const { conditionError } = breakpoint;
  breakpoint.conditionError = undefined;
  const lines: Line[] = [[toned("good", `${breakpoint.title}: `), what]];
  return conditionError
    ? [...lines, `Its condition could not be worked out. ${conditionError}`]
    : lines;
}

function describeHits(session: DebugSession, hits: readonly Hit[], isForward: boolean): Line[] {
  const { breakpoints, chips } = session;
  const owned = hits.flatMap((hit) => {
    const breakpoint = breakpoints.ownerOf(hit.stop);
    return breakpoint ? [{ hit, breakpoint }] : [];
  });
  session.choose(chips[(owned.at(0)?.hit ?? hits[0]).node]);
  for (const { breakpoint } of owned) {
    breakpoint.hits++;
    if (breakpoint.request.isTemporary) breakpoints.remove([breakpoint]);
  }
  return owned.flatMap(({ hit, breakpoint }) => describeHit(session, hit, breakpoint, isForward));
}

function describeEnding(session: DebugSession, ending: Ending, node?: number): Line[] {
  const { outcome, status, message } = ending;
  if (message === undefined)
    return [[toned("good", `The program has exited with status ${status}.`)]];
  const [first, ...rest] = message.split("\n");
  if (node !== undefined) session.choose(session.chips[node]);
  const cause =
    outcome === "deadlock" && first.startsWith("Deadlock") ? findCause(session.chips) : undefined;
  // A chain that ends on a link has been cut by a fault, which the run's own account tells of.
  if (!cause || cause.steps.at(-1)?.isUnderWay) return [[toned("bad", first)], ...rest];
  const { chip, process } = cause.steps.at(cause.ringStart ?? -1) ?? cause.steps[0];
  session.choose(chip, process);
  return [[toned("bad", first)], ...chainLines(session, cause)];
}

export function describePause(
  session: DebugSession,
  pause: TargetPause,
  isForward: boolean,
): Line[] {
  switch (pause.reason) {
    case "arrived":
      return describePlace(session);
    case "hit":
      return [...describeHits(session, pause.hits, isForward), ...describePlace(session)];
    case "interrupted":
      return ["Interrupted.", ...describePlace(session)];
    case "start":
      return ["History goes back no further.", ...describePlace(session)];
    case "ended": {
      const lines = describeEnding(session, pause.ending, pause.node);
      return pause.ending.outcome === "exit" ? lines : [...lines, ...describePlace(session)];
    }
  }
}
