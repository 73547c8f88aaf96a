/** The C104, the C100 and the control chain in format 1: see `ds-links.ts`. */

import type { Data } from "../../../base/state.js";
import { convertControlPort, convertDsLink, convertPacket, convertPacketPort } from "./ds-links.js";
import { convertTerminator, nameOf, NEVER, oldControlLinkEnd, oldControlPort } from "./ds-links.js";
import { oldDsLink, oldPacketPort, stored, times } from "./ds-links.js";
import type { OldFault, OldPacket } from "./ds-links.js";
import { convertOsPort, oldOsPort } from "./link-engines.js";

const PHASES = ["idle", "reading header", "routed", "waiting", "deleting", "streaming", "dropping"];
const UNUSED_INTERVAL = 0x200_ffff;

function oldSupportUnit() {
  const state = {
    command: -1,
    handshake: undefined as Uint8Array | undefined,
    errors: [] as number[],
    reported: -1,
    expectsLateHandshake: false,
    lastError: 0,
    multiply: 10,
  };
  return { port: oldControlPort(), state };
}

function convertSupportUnit({ port, state }: ReturnType<typeof oldSupportUnit>): Data {
  const { lastError, multiply, ...others } = state;
  return stored("support control unit", {
    ...others,
    controlLinks: convertControlPort(port),
    ErrorCode: lastError,
    DSLinkPLL: multiply,
  });
}

export function oldC104(faultsByLink: readonly OldFault[][]) {
  const links = faultsByLink.map((faults) => oldDsLink(47, 23, { faults }));
  const lanes = times(32, (link) => ({
    routing: new Int32Array(0x10 + 36).fill(UNUSED_INTERVAL, 0x10),
    phase: 0,
    header: 0,
    headerBytes: 0,
    target: 0,
    at: 0,
    owner: -1,
    freeAt: 0,
    group: link,
    waiting: 0,
    lastWinner: 31,
    grantAt: NEVER,
  }));
  const dues = Float64Array.from(links, (link) => link.state.output.horizon);
  const router = { lanes, state: { due: Math.min(...dues), dues } };
  return { unit: oldSupportUnit(), links, router };
}

export function convertC104({ unit, links, router }: ReturnType<typeof oldC104>): Data {
  const routes = router.lanes.map(({ routing, phase, ...others }) => ({
    ...others,
    routingRegisters: [...routing],
    phase: nameOf(PHASES, phase),
  }));
  const { due, dues } = router.state;
  return stored("C104", {
    control: convertSupportUnit(unit),
    crossbar: stored("crossbar", { links: links.map(convertDsLink), routes, due, dues: [...dues] }),
  });
}

function oldPair(faults: OldFault[]) {
  const os = {
    outgoing: [] as number[],
    offered: 0,
    incoming: [] as number[],
    arrival: NEVER,
    farByteTime: 0,
  };
  const state = {
    gathered: [] as number[],
    wanted: 0,
    hasAnnounced: false,
    awaitsAcknowledge: false,
    unacknowledged: undefined as number | undefined,
  };
  return { ds: oldPacketPort(oldDsLink(20, 1, { faults, startAt: 0 })), os: { state: os }, state };
}

export function oldC100(faultsByLink: readonly OldFault[][]) {
  const pairs = faultsByLink.map(oldPair);
  const state = {
    servedAt: 0,
    pins: 0,
    isBooted: false,
    bootBytes: 0,
    answerBytes: undefined as number | undefined,
    answer: [] as number[],
    locks: times(6, () => 0),
  };
  return { unit: oldSupportUnit(), links: pairs.map(({ ds }) => ds.link), pairs, state };
}

function convertOsLink(os: ReturnType<typeof oldPair>["os"]["state"]): Data {
  const port = oldOsPort();
  port.incoming.set(os.incoming);
  port.length = os.incoming.length;
  port.arrival = os.arrival;
  port.byteTime = os.farByteTime;
  port.outstanding = os.offered;
  return stored("buffered OS-Link", { link: convertOsPort(port), outgoing: os.outgoing });
}

export function convertC100({ unit, pairs, state }: ReturnType<typeof oldC100>): Data {
  const { locks, ...others } = state;
  return stored("C100", {
    ...others,
    control: convertSupportUnit(unit),
    pairs: pairs.map((pair) => ({
      ...pair.state,
      DSLink: convertPacketPort(pair.ds),
      OSLink: convertOsLink(pair.os.state),
      unacknowledged: convertTerminator(pair.state.unacknowledged),
    })),
    writeLocks: locks,
  });
}

export function oldChain(devices: number) {
  const ends = times(2 * devices, oldControlLinkEnd);
  const state = {
    places: {} as Record<number, number>,
    labelled: 0,
    reach: 0,
    starting: [] as number[],
    rising: [] as OldPacket[],
    risenAt: new Float64Array(devices),
  };
  return { ends, state, delays: [[], []] };
}

export function convertChain({ ends, state }: ReturnType<typeof oldChain>): Data {
  const { reach, starting } = state;
  return stored("control chain", {
    reach,
    starting,
    ends: ends.map(convertPacketPort),
    places: Object.entries(state.places).map(([label, place]) => [Number(label), place]),
    rising: state.rising.map(convertPacket),
    risenAt: [...state.risenAt],
  });
}
