/**
 * DS-Links in format 1. Here and in the files beside this, `oldX` gives an object as release
 * a43f620 built it, with the fields that could change and those through which paths lead, and
 * `convertX` gives version 1 of its section. Neither may follow a change in the emulator.
 */

import type { Data } from "../../../base/state.js";

export const NEVER = Infinity;
const TERMINATORS: Partial<Record<number, string>> = { 0x101: "EOM", 0x102: "EOP" };

export function stored(section: string, fields: Data): Data {
  return { section, version: 1, ...fields };
}

export function times<Item>(count: number, make: (index: number) => Item): Item[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** An unknown value is passed on, for the loader to refuse. */
export function nameOf(names: Partial<Record<number, string>>, value: number | undefined): unknown {
  return value === undefined ? undefined : (names[value] ?? value);
}

export interface OldFault {
  kind: string;
  at: number;
}

export interface OldPacket {
  bytes: number[];
  end: number | undefined;
  from: number;
  until: number;
}

interface LinkSetUp {
  readonly faults?: OldFault[];
  readonly startAt?: number;
  readonly isAtFullSpeed?: boolean;
}

function oldFifo(size: number) {
  const zeros = () => Array<number>(size).fill(0);
  return { tokens: zeros(), times: zeros(), head: 0, tail: 0, count: 0 };
}

export function oldDsLink(inputTokens: number, outputTokens: number, setUp: LinkSetUp = {}) {
  const { faults = [], startAt = NEVER, isAtFullSpeed = false } = setUp;
  const input = {
    buffer: oldFifo(inputTokens + 1),
    room: inputTokens,
    lastTakenAt: 0,
    isReceivingPacket: false,
    isGivingPacket: false,
  };
  const output = {
    isSending: false,
    isCut: false,
    dataTime: isAtFullSpeed ? 100 : 1000,
    controlTime: isAtFullSpeed ? 40 : 400,
    buffer: oldFifo(outputTokens),
    credits: oldFifo(8),
    credit: 0,
    fcts: oldFifo(8),
    lastFctAt: 0,
    freeAt: 0,
    horizon: faults.at(0)?.at ?? NEVER,
    restartAt: 0,
    isInPacket: false,
    isSwallowing: false,
    use: { bytes: 0, packets: 0, fcts: 0, busyTime: 0 },
  };
  const state = {
    input,
    output,
    mode: isAtFullSpeed ? 20 : 0,
    multiply: 10,
    lastCommand: 0,
    flags: 0,
    isHearing: false,
    farDataTime: 1000,
    startAt,
    faults,
    errors: 0,
    hasErrorToReport: false,
  };
  // A wire holds nothing between events.
  const wire = { run: {}, credit: {}, spacing: NEVER };
  return { input: { state: input }, output: { state: output, wire }, state };
}

export type OldDsLink = ReturnType<typeof oldDsLink>;

export function convertDsLink({ state }: OldDsLink): Data {
  const { fcts, lastFctAt, horizon, isSwallowing, use, ...output } = state.output;
  return stored("DS-Link", {
    input: state.input,
    output: {
      ...output,
      FCTs: fcts,
      lastFCTAt: lastFctAt,
      nextFaultAt: horizon,
      isDiscarding: isSwallowing,
      bytesSent: use.bytes,
      packetsSent: use.packets,
      FCTsSent: use.fcts,
      busyTime: use.busyTime,
    },
    LinkMode: state.mode,
    SpeedMultiply: state.multiply,
    LinkCommand: state.lastCommand,
    LinkStatus: state.flags,
    tokenReceived: state.isHearing,
    farDataTime: state.farDataTime,
    startAt: state.startAt,
    faults: state.faults,
    errors: state.errors,
    hasErrorToReport: state.hasErrorToReport,
  });
}

export function oldPacketPort(link: OldDsLink) {
  const state = {
    outgoing: [] as OldPacket[],
    sent: 0,
    partial: [] as number[],
    partialFrom: 0,
    incoming: undefined as OldPacket | undefined,
  };
  return { link, state };
}

export type OldPacketPort = ReturnType<typeof oldPacketPort>;

export function convertTerminator(token: number | undefined): unknown {
  return nameOf(TERMINATORS, token);
}

export function convertPacket({ bytes, end, from, until }: OldPacket): Data {
  return { bytes, terminator: convertTerminator(end), from, until };
}

export function convertPacketPort({ link, state }: OldPacketPort): Data {
  return stored("packet port", {
    link: convertDsLink(link),
    outgoing: state.outgoing.map(convertPacket),
    sent: state.sent,
    partial: state.partial,
    partialFrom: state.partialFrom,
    incoming: state.incoming && convertPacket(state.incoming),
  });
}

export function oldControlLinkEnd(): OldPacketPort {
  return oldPacketPort(oldDsLink(32, 1));
}

export function oldControlPort() {
  const up = oldControlLinkEnd();
  const down = oldControlLinkEnd();
  const state = {
    label: -1,
    returnHeader: -1,
    awaitsAcknowledge: false,
    servedAt: 0,
  };
  return { up, down, clink0: up.link, clink1: down.link, state };
}

export function convertControlPort({ up, down, state }: ReturnType<typeof oldControlPort>): Data {
  return stored("control links", {
    CLink0: convertPacketPort(up),
    CLink1: convertPacketPort(down),
    ...state,
  });
}

/** The parts of a C101 that are not its driver's. */
export function oldC101() {
  const port = oldPacketPort(oldDsLink(64, 64, { startAt: 0, isAtFullSpeed: true }));
  return { port, link: port.link, state: { now: 0, port: port.state } };
}

export function convertC101({ port, state }: ReturnType<typeof oldC101>, driver: Data): Data {
  return stored("C101", { port: convertPacketPort(port), driver, servedAt: state.now });
}
