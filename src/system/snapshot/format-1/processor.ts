/** The processor, its control unit and its events in format 1: see `ds-links.ts`. */

import type { Data } from "../../../base/state.js";
import type { BuiltControlUnit, BuiltProcessor } from "./as-built.js";
import { nameOf, NEVER, stored, times } from "./ds-links.js";
import { byName, byPlace, CONFIGURATION_REGISTERS, REGISTER_WORDS } from "./register-names.js";
import { REGISTERS, SHADOW_AT, SHADOW_REGISTERS, TIMESLICE_START_AT } from "./register-names.js";

const GROSS_STATES = ["initial", "ready", "booting", "running", "stopping", "error"];
const EVENT_USES = ["none", "enabled", "input", "output"];
/** A queue is known by the offset of the VLCB's word that threads it. */
const QUEUES: Record<number, string> = { 4: "data", 28: "acknowledge" };

interface OldTrap {
  reason: number;
  type: number;
  completed: boolean;
  address?: number;
}

interface OldHalt {
  cause: { kind: string; trap?: OldTrap; channel?: number };
  wdesc: number;
  eptr: number;
}

export function oldCpu(built: BuiltProcessor) {
  const reg = new Int32Array(REGISTER_WORDS);
  reg.set(byPlace(REGISTERS, built));
  reg.set(byPlace(SHADOW_REGISTERS, built.shadow), SHADOW_AT);
  new Float64Array(reg.buffer)[TIMESLICE_START_AT / 2] = built.timesliceStart;
  return {
    areg: built.Areg,
    breg: built.Breg,
    creg: built.Creg,
    wptr: built.Wptr,
    iptr: built.IptrReg,
    reg,
    clocks: {
      initial: 0,
      startedAt: built.clocks.startedAt,
      alarms: Float64Array.of(NEVER, NEVER),
      awaited: [false, false],
      disabled: 0,
    },
    configuration: { values: byPlace(CONFIGURATION_REGISTERS, built.configuration) },
    cycles: 0,
    instructions: 0,
    groups: 0,
    switched: true,
    trap: undefined as OldTrap | undefined,
    halt: undefined as OldHalt | undefined,
  };
}

type OldCpu = ReturnType<typeof oldCpu>;

export function convertCpu(cpu: OldCpu): Data {
  const { reg, clocks, configuration, trap, halt } = cpu;
  return stored("processor", {
    Areg: cpu.areg,
    Breg: cpu.breg,
    Creg: cpu.creg,
    Wptr: cpu.wptr,
    IptrReg: cpu.iptr,
    ...byName(REGISTERS, reg),
    shadow: byName(SHADOW_REGISTERS, reg.subarray(SHADOW_AT)),
    timesliceStart: new Float64Array(reg.buffer)[TIMESLICE_START_AT / 2],
    clocks: stored("clocks", { ...clocks, alarms: [...clocks.alarms] }),
    configuration: stored(
      "configuration registers",
      byName(CONFIGURATION_REGISTERS, configuration.values),
    ),
    cycles: cpu.cycles,
    instructions: cpu.instructions,
    groups: cpu.groups,
    switched: cpu.switched,
    trap: trap && convertTrap(trap),
    halt: halt && { cause: convertCause(halt), WdescReg: halt.wdesc, EptrReg: halt.eptr },
  });
}

function convertTrap({ reason, type, completed, address }: OldTrap): Data {
  return { reason, errorType: type, completed, address };
}

function convertCause({ cause }: OldHalt): Data {
  if (cause.trap) return { ...cause, trap: convertTrap(cause.trap) };
  return cause.kind === "memory" ? { ...cause, channel: cause.channel } : cause;
}

function oldQueues() {
  const byPriority = () => times(2, () => ({ front: 0, back: 0, length: 0 }));
  return { data: byPriority(), acknowledges: byPriority(), lastServed: [4, 4], length: 0 };
}

export function oldControlUnit(built: BuiltControlUnit) {
  return {
    grossState: GROSS_STATES.indexOf(built.grossState),
    link: {
      label: built.packetHandler.label,
      returnHeader: built.packetHandler.returnHeader,
      handshake: undefined as Uint8Array | undefined,
      errors: 0,
      reported: -1,
      expectsLateHandshake: false,
    },
    virtualLinks: { state: { queues: times(4, oldQueues), isDiscarding: false } },
    processor: { previous: Int32Array.from(built.previousState) },
    bootAddress: built.bootAddress,
    bootWords: 0,
    noticed: undefined as OldHalt | undefined,
  };
}

export function convertControlUnit(unit: ReturnType<typeof oldControlUnit>, cpu: OldCpu): Data {
  const { queues, isDiscarding } = unit.virtualLinks.state;
  return stored("control unit", {
    grossState: nameOf(GROSS_STATES, unit.grossState),
    packetHandler: stored("packet handler", unit.link),
    virtualLinks: stored("virtual links", {
      queues: queues.map((ofLink) => ({
        ...ofLink,
        lastServed: ofLink.lastServed.map((queue) => nameOf(QUEUES, queue)),
      })),
      isDiscarding,
    }),
    previousState: [...unit.processor.previous],
    bootAddress: unit.bootAddress,
    bootWords: unit.bootWords,
    hasNoticedHalt: unit.noticed !== undefined && unit.noticed === cpu.halt,
  });
}

export function oldEvent() {
  return { due: NEVER, eventIn: false, eventOut: false, requested: false, use: 0 };
}

export function convertEvent(event: ReturnType<typeof oldEvent>): Data {
  const { eventIn, eventOut, requested, use, due } = event;
  return stored("event channel", {
    EventIn: eventIn,
    EventOut: eventOut,
    requested,
    use: nameOf(EVENT_USES, use),
    due,
  });
}
