/** A format-1 snapshot's objects, as version 1 of a session's section. */

import { concatBytes } from "../../../base/bytes.js";
import type { Data } from "../../../base/state.js";
import type { PlannedProcessor } from "../../../network/plan.js";
import type { SystemSpec } from "../../spec.js";
import { applyChanges } from "./apply-changes.js";
import { builtParts } from "./as-built.js";
import { stored } from "./ds-links.js";
import { convertLoneChip, oldLoneChip } from "./lone-chip.js";
import { convertNetwork, oldNetwork } from "./network.js";
import { bytesIn, type OldMachine } from "./transputer.js";

interface OldEnding {
  outcome: string;
  status: number;
  message?: string;
}

function oldSession(network: object | undefined) {
  const watcher = {
    lastPoll: { cycles: 0, idleCycles: 0 },
    quietSince: 0,
    quickPolls: 0,
    enterTypedAt: -Infinity,
    seen: undefined as Set<string> | undefined,
    vainSince: 0,
    vainReads: 0,
  };
  return {
    machine: network,
    replies: 0,
    ending: undefined as OldEnding | undefined,
    packets: { bytes: new Uint8Array(), start: 0 },
    watcher,
    request: undefined as Uint8Array | undefined,
    heldUntil: undefined as number | undefined,
    hasServed: false,
  };
}

type OldSession = ReturnType<typeof oldSession>;

/** `asBuilt` is the saved state of a session newly opened from the spec: see `as-built.ts`. */
export function convertSession(changes: unknown, spec: SystemSpec, asBuilt: unknown): Data {
  const { plan, isNetwork } = spec;
  const built = builtParts(asBuilt);
  if (isNetwork) {
    const old = oldNetwork(plan, built);
    const session = readSession(changes, old.machines, old.network);
    // A halt was explained only once every thread had stopped.
    const system = convertNetwork(old, session.ending?.message === "");
    return storedSession(session, system, new Uint8Array());
  }
  const chip = plan.devices[0] as PlannedProcessor;
  const machine = oldLoneChip(chip, built);
  const session = readSession(changes, [machine], undefined);
  const system = convertLoneChip(machine, chip, built);
  return storedSession(session, system, bytesIn(machine.devices.sent[0]));
}

function readSession(changes: unknown, machines: OldMachine[], network?: object): OldSession {
  const session = oldSession(network);
  const journals = machines.map(({ memorySystem }) => memorySystem.journal);
  const places = machines.map(({ place }) => place);
  applyChanges({ machines, journals, places, session }, changes);
  return session;
}

/** `untaken` is output that had yet to reach the server. */
function storedSession(session: OldSession, system: Data, untaken: Uint8Array): Data {
  const { packets, replies, request, heldUntil, hasServed, ending } = session;
  const { lastPoll, enterTypedAt, seen, ...counts } = session.watcher;
  const keyboard = stored("keyboard", {
    ...counts,
    lastPollCycle: lastPoll.cycles,
    lastPollIdleCycles: lastPoll.idleCycles,
    enterTypedAt: enterTypedAt === -Infinity ? undefined : enterTypedAt,
    requestsSinceEnd: seen && [...seen],
  });
  const unfinishedPacket = concatBytes([packets.bytes.subarray(packets.start), untaken]);
  return stored("session", {
    system,
    server: stored("iserver", { unfinishedPacket, keyboard }),
    replies,
    request,
    heldUntil,
    hasServed,
    ending: ending && { ...ending, message: ending.message },
  });
}
