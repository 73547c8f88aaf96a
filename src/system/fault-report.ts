/** Tells which scheduled faults have struck. `elapsed` counts from the start of the programs. */

import { MICROSECOND } from "../chip/part.js";
import type { FaultDescription } from "../formats/network/description.js";
import type { Plan } from "../network/plan.js";

const MOST_LISTED = 16;

export function faultsStruck({ faults }: Plan, elapsed: number): FaultDescription[] {
  return faults.filter(({ nanoseconds }) => nanoseconds <= elapsed);
}

export function describeStruck(plan: Plan, elapsed: number): string[] {
  return shorten(faultsStruck(plan, elapsed), (fault) => {
    const target = nameTarget(plan, fault);
    const what = {
      halt: `node ${target} was halted`,
      cut: `the cable at ${target} was cut`,
      corrupt: `a token from ${target} was corrupted`,
    }[fault.kind];
    return `At ${inMicroseconds(fault.nanoseconds)}, as scheduled, ${what}.`;
  });
}

/** A warning, if the run ended too soon for some of its faults. */
export function describeMissed(plan: Plan, elapsed: number): string | undefined {
  const missed = plan.faults.filter(({ nanoseconds }) => nanoseconds > elapsed);
  if (missed.length === 0) return undefined;
  const when = elapsed < 0 ? "before" : `${inMicroseconds(elapsed)} after`;
  const lines = shorten(
    missed,
    (fault) => `${fault.kind} ${nameTarget(plan, fault)} at ${inMicroseconds(fault.nanoseconds)}`,
  );
  const heading = `warning: the run ended ${when} the programs started, so these faults never struck:`;
  return [heading, ...lines].join("\n  ");
}

function shorten(
  faults: readonly FaultDescription[],
  describe: (fault: FaultDescription) => string,
): string[] {
  const more =
    faults.length > MOST_LISTED ? [`And ${faults.length - MOST_LISTED} more faults.`] : [];
  return [...faults.slice(0, MOST_LISTED).map(describe), ...more];
}

function nameTarget({ devices }: Plan, fault: FaultDescription): string {
  if (fault.kind === "halt") return devices[fault.device].name;
  return `${devices[fault.port.device].name}.${fault.port.link}`;
}

function inMicroseconds(nanoseconds: number): string {
  return `${Math.round(nanoseconds) / MICROSECOND} us`;
}
