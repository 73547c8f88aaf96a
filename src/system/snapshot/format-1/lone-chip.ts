/**
 * A lone chip in format 1. Its links had a model of their own, in which a run of bytes moved all at
 * once when its time was up. So nothing is on a cable, and each transfer begins again from the run
 * that it had reached. A T9000's link to its host is started afresh.
 */

import type { Data } from "../../../base/state.js";
import type { PlannedProcessor } from "../../../network/plan.js";
import { bootBytesOf, builtNode, type BuiltDsLinks, type BuiltOsLinks } from "./as-built.js";
import { NEVER, stored } from "./ds-links.js";
import { convertOsHostEnd, convertStream, oldOsHostEnd, oldStream } from "./host-parts.js";
import { convertByteStream, convertOsLinks, oldByteStream, oldOsLinks } from "./link-engines.js";
import { convertWorkLog, storedPart } from "./network.js";
import { CONFIGURATION_REGISTERS } from "./register-names.js";
import { bytesIn, convertMachine, oldByteQueue, oldMachine } from "./transputer.js";
import type { OldMachine } from "./transputer.js";

/** In nanoseconds, at 20 Mbit/s. A T414 acknowledges late. */
const BYTE_TIME = 550;
const T414_BYTE_TIME = 1250;
const RUN_BYTES = 64;
const LINK_STARTED = 2;

/** The host's side of link 0. */
interface Host {
  readonly now: number;
  readonly outgoing: Uint8Array;
  readonly sendAt: number;
  readonly heardAt: number;
  /** Whether an ALT may have been told that a byte is there. If so, it must still be. */
  readonly isReady: boolean;
}

export function oldLoneChip({ clockMHz }: PlannedProcessor, built: readonly unknown[]): OldMachine {
  const { transputer } = builtNode(built[0]);
  return oldMachine(transputer, clockMHz, { bootBytes: bootBytesOf(built[1]) });
}

export function convertLoneChip(
  machine: OldMachine,
  { clockMHz, model }: PlannedProcessor,
  built: readonly unknown[],
): Data {
  const timeAt = (cycle: number): number => Math.floor((cycle * 1000) / clockMHz);
  const { cycles, configuration } = machine.cpu;
  const { offered, offeredAt, isStarted } = machine.byteLinks.inputs[0];
  const now = timeAt(cycles);
  const outgoing = bytesIn(offered);
  const host = {
    now,
    outgoing,
    sendAt: timeAt(offeredAt),
    heardAt: timeAt(machine.byteLinks.outputs[0].lastSentAt),
    isReady: isStarted && outgoing.length > 0 && offeredAt <= cycles,
  };
  const { transputer, links: builtLinks } = builtNode(built[0]);
  // The old link carried bytes whatever this held.
  configuration.values[CONFIGURATION_REGISTERS.indexOf("VCPLink0Mode")] =
    transputer.processor.configuration.VCPLink0Mode;
  const { links, hostEnd } =
    "vcp" in builtLinks
      ? convertToDsLinks(machine, host, builtLinks, built[1] as Data)
      : convertToOsLinks(machine, host, builtLinks, model === "t414" ? T414_BYTE_TIME : BYTE_TIME);
  const node = stored("node", {
    transputer: convertMachine(machine),
    links,
    isIdle: false,
    isPaused: false,
    haltedAt: NEVER,
    eventTime: now,
    sliceAt: now,
    sliceFrom: cycles,
  });
  const parts = [storedPart(node), storedPart(hostEnd)];
  return stored("system", {
    parts: stored("shard", {
      simulator: stored("simulator", { time: now, events: 0, parts }),
      end: NEVER,
      nextEvent: now,
      lastEvent: now,
      hasEndedRound: false,
      periodsOfWork: convertWorkLog(0),
    }),
    devices: stored("devices", { devices: [] }),
    time: now,
    cycles,
    lastStop: "limit",
    isEnding: false,
  });
}

function convertToOsLinks(machine: OldMachine, host: Host, built: BuiltOsLinks, byteTime: number) {
  const { now, sendAt, heardAt } = host;
  const links = oldOsLinks(built);
  const run = host.outgoing.subarray(0, host.isReady ? RUN_BYTES : 0);
  const hostEnd = oldOsHostEnd(new Uint8Array());
  const outgoing = oldByteQueue(host.outgoing.subarray(run.length));
  Object.assign(hostEnd.state, { outgoing, sendAt, heardAt });
  if (host.isReady) {
    links.ports[0].incoming.set(run);
    Object.assign(links.ports[0], { length: run.length, arrival: now, byteTime });
    hostEnd.state.port.outstanding = run.length;
  }
  machine.byteLinks.outputs.forEach(({ pointer, count }, link) => {
    if (count < 0) return;
    Object.assign(links.outputs[link], { pointer, count, length: count, from: now });
    links.dues[link] = now;
  });
  machine.byteLinks.inputs.forEach(({ pointer, count, enabled }, link) => {
    const length = Math.max(count, 0);
    Object.assign(links.inputs[link], { pointer, count, length, from: now, isEnabled: enabled });
    const isWanted = count > 0 || enabled || machine.boot.isWaiting;
    if (count === 0) links.dues[4 + link] = now;
    else if (link === 0 && host.isReady && isWanted) {
      links.dues[4] = now + Math.max(Math.min(count, run.length) - 1, 0) * byteTime;
    }
  });
  return { links: convertOsLinks(links), hostEnd: convertOsHostEnd(hostEnd) };
}

/** The host's link stays as it was built, which is about to start at full speed. */
function convertToDsLinks(machine: OldMachine, host: Host, built: BuiltDsLinks, hostEnd: Data) {
  const { inputs, outputs } = machine.byteLinks;
  const { values } = machine.cpu.configuration;
  const isAnnounced = host.isReady && inputs[0].count <= 0;
  const lanes = built.vcp.links.map((lane, link) => {
    const { pointer, count, enabled, isStarted } = inputs[link];
    const stream = oldByteStream();
    Object.assign(stream.output, { pointer: outputs[link].pointer, left: outputs[link].count });
    Object.assign(stream.input, { pointer, left: count, owesCount: count > 0, isEnabled: enabled });
    stream.input.isReady = link === 0 && isAnnounced;
    const status = values[CONFIGURATION_REGISTERS.indexOf(`Link${link}Status`)];
    const starts = link === 0 ? isStarted : (status & LINK_STARTED) !== 0;
    const port = { ...lane.port, link: { ...lane.port.link, startAt: starts ? 0 : NEVER } };
    return { ...lane, port, byteStream: convertByteStream(stream) };
  });
  const { outgoing, sendAt, heardAt } = host;
  const stream = { ...oldStream(outgoing), sendAt, heardAt, hasAnnounced: isAnnounced };
  return {
    links: { ...built, vcp: { ...built.vcp, links: lanes, due: host.now } },
    hostEnd: { ...hostEnd, driver: convertStream(stream, 0) },
  };
}
