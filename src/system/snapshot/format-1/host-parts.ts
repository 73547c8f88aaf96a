/** A network's host end and its controller in format 1: see `ds-links.ts`. */

import type { Data } from "../../../base/state.js";
import type { BuiltBooter } from "./as-built.js";
import { convertC101, oldC101, stored } from "./ds-links.js";
import { convertOsPort, oldOsPort } from "./link-engines.js";
import { bytesIn, oldByteQueue } from "./transputer.js";

function oldBuffers(bootBytes: Uint8Array) {
  return {
    outgoing: oldByteQueue(bootBytes),
    incoming: oldByteQueue(),
    sendAt: 0,
    heardAt: -20_000,
  };
}

function convertBuffers(buffers: ReturnType<typeof oldBuffers>): Data {
  const { outgoing, incoming, sendAt, heardAt } = buffers;
  const queues = { outgoing: bytesIn(outgoing), incoming: bytesIn(incoming) };
  return stored("host buffers", { ...queues, sendAt, heardAt });
}

export function oldOsHostEnd(bootBytes: Uint8Array) {
  const port = oldOsPort();
  return { port: { state: port }, state: { ...oldBuffers(bootBytes), port } };
}

export function convertOsHostEnd({ state }: ReturnType<typeof oldOsHostEnd>): Data {
  return stored("OS-Link adaptor", {
    link: convertOsPort(state.port),
    buffers: convertBuffers(state),
    openedAt: 0,
  });
}

export function oldStream(bootBytes: Uint8Array) {
  return { ...oldBuffers(bootBytes), wanted: 0, hasAnnounced: false, awaitsAcknowledge: false };
}

export function convertStream(stream: ReturnType<typeof oldStream>, linkErrors: number): Data {
  return stored("byte stream driver", {
    buffers: convertBuffers(stream),
    bytesWanted: stream.wanted,
    hasAnnounced: stream.hasAnnounced,
    awaitsAcknowledge: stream.awaitsAcknowledge,
    linkErrors,
  });
}

export function oldDsHostEnd(bootBytes: Uint8Array) {
  const adaptor = oldC101();
  return { adaptor, state: adaptor.state, stream: oldStream(bootBytes) };
}

export function convertDsHostEnd({ adaptor, stream }: ReturnType<typeof oldDsHostEnd>): Data {
  return convertC101(adaptor, convertStream(stream, adaptor.link.state.errors));
}

export function oldControlEnd(built: BuiltBooter) {
  const { devices, unreached, maySend, outstanding } = built.controller;
  const sessions = devices.map(({ commands, opensAt, isReachable }) => ({
    orders: commands,
    done: 0,
    opensAt,
    isReachable,
    awaitsAcknowledge: false,
    awaitsHandshake: false,
    owesErrorHandshake: false,
  }));
  const replies: { label: number; order: unknown; value: unknown }[] = [];
  const controller = {
    state: { sessions, unreached, stirred: maySend, outstanding, replies, errors: [] },
  };
  const state = {
    stages: built.stages,
    bootedAt: undefined as number | undefined,
    complaint: undefined as string | undefined,
  };
  return { ...oldC101(), driver: { controller, state } };
}

export function convertControlEnd(end: ReturnType<typeof oldControlEnd>): Data {
  const { stages, bootedAt, complaint } = end.driver.state;
  const { sessions, stirred, replies, ...others } = end.driver.controller.state;
  const converted = stored("controlling process", {
    ...others,
    devices: sessions.map(({ orders, ...device }) => ({ ...device, commands: orders })),
    maySend: stirred,
    replies: replies.map(({ label, order, value }) => ({ label, command: order, value })),
  });
  const booter = stored("booter", { controller: converted, stages, bootedAt, failure: complaint });
  return convertC101(end, booter);
}
