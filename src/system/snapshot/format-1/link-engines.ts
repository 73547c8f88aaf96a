/** A node's OS-Links, or its VCP and DS-Links, in format 1: see `ds-links.ts`. */

import type { Data } from "../../../base/state.js";
import type { BuiltDsLinks, BuiltOsLinks } from "./as-built.js";
import { convertControlPort, convertPacketPort, NEVER, oldControlPort } from "./ds-links.js";
import { oldDsLink, oldPacketPort, stored, times } from "./ds-links.js";
import type { BootProgress } from "./transputer.js";

export function oldOsPort(cutAt = NEVER) {
  return {
    incoming: new Uint8Array(64),
    length: 0,
    taken: 0,
    arrival: NEVER,
    byteTime: 0,
    outstanding: 0,
    cutAt,
    use: { bytesSent: 0, busyTime: 0 },
  };
}

export function convertOsPort(port: ReturnType<typeof oldOsPort>): Data {
  return stored("OS-Link", {
    offered: [...port.incoming],
    bytesOffered: port.length,
    bytesTaken: port.taken,
    arrival: port.arrival,
    byteTime: port.byteTime,
    unacknowledged: port.outstanding,
    cutAt: port.cutAt,
    ...port.use,
  });
}

function oldDirection() {
  const boot: number[] = [];
  return { pointer: 0, count: -1, length: 0, from: 0, isEnabled: false, resetAt: NEVER, boot };
}

function convertDirection(direction: ReturnType<typeof oldDirection>): Data {
  const { pointer, count, length, from, isEnabled, resetAt } = direction;
  const losesByte = resetAt !== NEVER;
  const fields = { pointer, bytesLeft: count, length, from, isEnabled, resetAt, losesByte };
  return stored("link channel", fields);
}

export function oldOsLinks(built: BuiltOsLinks) {
  const dues = new Float64Array(8).fill(NEVER);
  const ports = built.links.map(({ cutAt }) => oldOsPort(cutAt));
  const outputs = times(4, oldDirection);
  const inputs = times(4, oldDirection);
  const state = [dues, ...ports, ...outputs, ...inputs];
  return { dues, ports, outputs, inputs, state, use: ports.map(({ use }) => use) };
}

export type OldOsLinks = ReturnType<typeof oldOsLinks>;

export function convertOsLinks({ dues, ports, outputs, inputs }: OldOsLinks): Data {
  return stored("OS-Links", {
    links: ports.map(convertOsPort),
    outputs: outputs.map(convertDirection),
    inputs: inputs.map(convertDirection),
    due: [...dues],
  });
}

/** The release took commands from every link at once. Today's chip attends to one, so only one is kept. */
export function bootProgressOf({ inputs, outputs }: OldOsLinks): BootProgress {
  const busy = inputs.findIndex(({ boot }, link) => boot.length + outputs[link].boot.length > 0);
  const link = Math.max(busy, 0);
  const command = inputs[link].boot;
  return { link, command: command.length > 0 ? command : undefined, answer: outputs[link].boot };
}

export function oldByteStream() {
  return {
    output: { pointer: 0, left: -1, awaitsAcknowledge: false },
    input: {
      pointer: 0,
      left: -1,
      owesCount: false,
      owesAcknowledge: false,
      isReady: false,
      isEnabled: false,
    },
  };
}

export function convertByteStream({ input, output }: ReturnType<typeof oldByteStream>): Data {
  const { pointer, left, ...flags } = input;
  return stored("byte stream", {
    ...flags,
    inputPointer: pointer,
    inputLeft: left,
    outputPointer: output.pointer,
    outputLeft: output.left,
    awaitsAcknowledge: output.awaitsAcknowledge,
    surplus: new Uint8Array(),
  });
}

export function oldDsLinks(built: BuiltDsLinks) {
  const lanes = built.vcp.links.map(({ port }) => ({
    port: oldPacketPort(oldDsLink(20, 1, { faults: port.link.faults })),
    stream: { state: oldByteStream() },
    state: { sending: 0, sendingFrom: 0, hasBegun: false, isAcknowledged: false },
  }));
  const links = lanes.map(({ port }) => port.link);
  const due = links.some((link) => link.state.faults.length > 0) ? 0 : NEVER;
  const state = { controlDue: NEVER, outputs: {} as Record<number, unknown> };
  return { state, vcp: { lanes, state: { freeAt: 0, due } }, controlPort: oldControlPort(), links };
}

export type OldDsLinks = ReturnType<typeof oldDsLinks>;

export function convertDsLinks({ state, vcp, controlPort }: OldDsLinks): Data {
  const links = vcp.lanes.map(({ port, stream, state: { sending, ...others } }) => ({
    ...others,
    sendingVLCB: sending,
    port: convertPacketPort(port),
    byteStream: convertByteStream(stream.state),
  }));
  const messages = Object.entries(state.outputs).filter(([, message]) => message !== undefined);
  return stored("DS-Links", {
    vcp: stored("VCP", { links, ...vcp.state }),
    controlLinks: convertControlPort(controlPort),
    controlLinksDue: state.controlDue,
    messagesLeaving: messages.map(([channel, message]) => [Number(channel), message]),
    leadsToHost: times(4, () => false),
  });
}
