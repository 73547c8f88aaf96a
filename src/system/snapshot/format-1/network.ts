/** A network in format 1: see `ds-links.ts`. Its parts go on exactly as they were. */

import { errorAt, type Data } from "../../../base/state.js";
import type { Plan, PlannedProcessor } from "../../../network/plan.js";
import { countProcessors, rootOf } from "../../spec.js";
import { bootBytesOf, builtNode, type BuiltBooter } from "./as-built.js";
import type { BuiltC100, BuiltC104 } from "./as-built.js";
import { NEVER, stored } from "./ds-links.js";
import { convertControlEnd, convertDsHostEnd, convertOsHostEnd } from "./host-parts.js";
import { oldControlEnd, oldDsHostEnd, oldOsHostEnd } from "./host-parts.js";
import { bootProgressOf, convertDsLinks, convertOsLinks } from "./link-engines.js";
import { oldDsLinks, oldOsLinks } from "./link-engines.js";
import { convertC100, convertC104, convertChain, oldC100, oldC104, oldChain } from "./switches.js";
import { convertMachine, oldMachine, type OldMachine } from "./transputer.js";

/** Far more than the buffers of any part's cables let be on their way. */
const MAX_SIGNALS = 1 << 20;
const LONG_AGO = -3;

interface Letter {
  signal: { time: number; kind: number; a: number; b: number; length: number; bytes: Uint8Array };
  port: number;
  later: Letter | undefined;
}

interface OldPart {
  readonly object: object;
  readonly machine?: OldMachine;
  convert(): Data;
}

function partOf<Old extends object>(object: Old, convert: (old: Old) => Data): OldPart {
  return { object, convert: () => convert(object) };
}

function oldProcessorPart() {
  const state = {
    now: 0,
    sliceAt: 0,
    isIdle: true,
    isCatchingUp: false,
    isPaused: false,
    sliceFrom: 0,
    stirredAt: 0,
    touchedAt: 0,
    backdating: 0,
    interruptibleFrom: 0,
    haltedAt: NEVER,
  };
  return { state, isLevel: false, nearUntil: 0 };
}

function oldNode({ clockMHz }: PlannedProcessor, builtPart: unknown, isSole: boolean): OldPart {
  const built = builtNode(builtPart);
  const object = oldProcessorPart();
  const links =
    "vcp" in built.links ? { ...oldDsLinks(built.links), chip: object } : oldOsLinks(built.links);
  const machine = oldMachine(built.transputer, clockMHz, { fitted: links });
  const convert = (): Data => {
    const { now, isIdle, isPaused, haltedAt, sliceAt, sliceFrom, ...quantum } = object.state;
    // A sole processor is never backdated, so its next slice begins at its own time.
    const isBackdated = isSole && quantum.backdating > 0 && !isPaused;
    const node = stored("node", {
      transputer: convertMachine(machine, "vcp" in links ? undefined : bootProgressOf(links)),
      links: "vcp" in links ? convertDsLinks(links) : convertOsLinks(links),
      isIdle,
      isPaused,
      haltedAt,
      eventTime: now,
      sliceAt: isBackdated ? Math.floor((machine.cpu.cycles * 1000) / clockMHz) : sliceAt,
      sliceFrom,
    });
    if (isSole) return node;
    const { stirredAt, touchedAt, ...others } = quantum;
    const { isLevel, nearUntil } = object;
    const times = { lowLinkUseAt: stirredAt, linkUseAt: touchedAt, nearUntil };
    return stored("node with a quantum", { ...others, ...times, node, isLevel });
  };
  return { object, machine, convert };
}

function oldDevices(plan: Plan, built: readonly unknown[]): OldPart[] {
  const isSole = countProcessors(plan) === 1;
  return plan.devices.map((device, slot) => {
    if (device.kind === "processor") return oldNode(device, built[slot], isSole);
    if (device.kind === "c104") {
      const { links } = (built[slot] as BuiltC104).crossbar;
      return partOf(oldC104(links.map(({ faults }) => faults)), convertC104);
    }
    const { pairs } = built[slot] as BuiltC100;
    return partOf(oldC100(pairs.map(({ DSLink }) => DSLink.link.faults)), convertC100);
  });
}

function oldHostEnd({ host, controlChain }: Plan, built: unknown): OldPart | undefined {
  if (!host) return undefined;
  return controlChain.includes(host.device)
    ? partOf(oldDsHostEnd(bootBytesOf(built)), convertDsHostEnd)
    : partOf(oldOsHostEnd(bootBytesOf(built)), convertOsHostEnd);
}

export function oldNetwork(plan: Plan, built: readonly unknown[]) {
  const parts = oldDevices(plan, built);
  const host = oldHostEnd(plan, built[parts.length]);
  if (host) parts.push(host);
  if (plan.controlChain.length > 0) {
    const { driver } = built[parts.length] as { driver: BuiltBooter };
    parts.push(partOf(oldControlEnd(driver), convertControlEnd));
    parts.push(partOf(oldChain(plan.controlChain.length), convertChain));
  }
  const shard = {
    // The order of the events follows from the parts.
    simulator: { now: 0, events: 0, agenda: { heap: [] } },
    parts: parts.map(({ object }) => object),
    processors: parts.flatMap(({ object, machine }, slot) => (machine ? [slot, object] : [])),
    host: host?.object,
    receivers: parts.map(() => ({
      time: 0,
      place: 0,
      inbox: { first: undefined as Letter | undefined, last: undefined },
    })),
    end: NEVER,
    next: 0,
    last: 0,
    workLog: 0,
    hasPosted: false,
  };
  const rootPart = parts[rootOf(plan)].object;
  const network = { shard, rootPart, now: 0, cycles: 0, isQuiet: false, isEnding: false };
  return { network, parts, machines: parts.flatMap(({ machine }) => machine ?? []) };
}

export function convertNetwork(old: ReturnType<typeof oldNetwork>, hasHalted: boolean): Data {
  const { shard, now, cycles, isQuiet, isEnding } = old.network;
  const parts = old.parts.map((part, slot) =>
    storedPart(part.convert(), convertSignals(shard.receivers[slot].inbox.first)),
  );
  const { now: time, events } = shard.simulator;
  const stop = isQuiet ? "idle" : "limit";
  return stored("system", {
    parts: stored("shard", {
      simulator: stored("simulator", { time, events, parts }),
      end: shard.end,
      nextEvent: shard.next,
      lastEvent: shard.last,
      hasEndedRound: shard.hasPosted,
      periodsOfWork: convertWorkLog(shard.workLog),
    }),
    devices: stored("devices", { devices: [] }),
    time: now,
    cycles,
    lastStop: hasHalted ? "halted" : stop,
    isEnding,
  });
}

export function storedPart(part: Data, signalsByPort: unknown[] = []): Data {
  return stored("part", { part, cables: stored("cables", { signalsByPort }) });
}

function convertSignals(first: Letter | undefined): unknown[] {
  const signals = [];
  for (let letter = first; letter; letter = letter.later) {
    if (signals.length === MAX_SIGNALS) throw errorAt("inbox", "is a list that has no end");
    const { time, kind, a, b, length, bytes } = letter.signal;
    signals.push([letter.port, { time, kind, a, b, bytes: bytes.subarray(0, length) }]);
  }
  return signals;
}

/** The log was a period times eight, plus a bit for it and for each of the two before. */
export function convertWorkLog(log: number): number[] {
  const ages = [0, 1, 2].filter((age) => ((log % 8) >> age) & 1);
  const periods = ages.map((age) => Math.floor(log / 8) - age);
  return [...periods, LONG_AGO, LONG_AGO, LONG_AGO].slice(0, 3);
}
