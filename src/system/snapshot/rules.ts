/** What, in a chip or a network and its session, is not state. Every other field is copied. */

import { Journal } from "../../chip/journal.js";
import { Memory } from "../../chip/memory.js";
import { Signal } from "../../chip/part.js";
import { Cpu } from "../../cpu/cpu.js";
import { Session } from "../session.js";
import { Machine } from "../../machine/machine.js";
import { Booter } from "../boot/booter.js";
import { Letter } from "../events/inbox.js";
import { Network } from "../network.js";
import { NetworkSession } from "../network-session.js";
import { Shard } from "../shard.js";
import { MemorySystem } from "../../machine/memory-system.js";
import type { Rules } from "./state-graph.js";

export const RULES: Rules = {
  notState: [
    [Machine, ["engine", "model", "board", "isPausing"]],
    // A profiler may open a journal later, so the one that `cycle` timing needs is reached apart.
    [Cpu, ["model", "journal", "proximity", "plainWords", "deadline", "onTrap"]],
    [Journal, ["readers", "hasAccesses"]],
    [Memory, ["wasm", "code", "onRead"]],
    [MemorySystem, ["blocks", "board"]],
    [Session, ["options", "server", "console", "link", "log", "pacer", "maxCycles", "pauseCycles"]],
    [Session, ["waitingSince", "hasExplainedWait"]],
    [NetworkSession, ["plan", "setting", "summaries"]],
    [Network, ["link", "isPausing"]],
    [Shard, ["layout", "tracks"]],
    [Booter, ["plan"]],
  ],
  transient: { Letter, Signal },
};
