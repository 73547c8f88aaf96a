/** Nodes, links, channels between nodes, and packets on their way. */

import { plural } from "../../base/text.js";
import { cycleByTime } from "../../chip/cycle-time.js";
import type { Part } from "../../chip/part.js";
import { hex, hexBytes, NOT_PROCESS } from "../../chip/words.js";
import { C104 } from "../../control/c104.js";
import { channelWord, LINK_INPUTS, MIN_VIRTUAL_CHANNEL } from "../../cpu/channels.js";
import { DsSignal } from "../../links/ds/signals.js";
import { OsSignal } from "../../links/os-port.js";
import {
  heldLength,
  InputFlag,
  linkOf,
  OutputFlag,
  Vl,
  vlcbOfChannel,
} from "../../links/vcp/vlcb.js";
import { AddressSpace } from "../../machine/inspect.js";
import { Neighbours } from "../../network/neighbours.js";
import { nameFarEnd, type DebuggedChip } from "../chip.js";
import { activeProcesses } from "../inspect/processes.js";
import { table, toned, type Line, type Span } from "../line.js";
import type { DebugSession } from "../session.js";

const BAR_WIDTH = 8;
const BYTES_SHOWN = 12;
const ALONE = "This is a lone transputer, with the host on link 0.";

/** An idle node's own count lags behind the network's time. */
export function cyclesNow({ target }: DebugSession, { machine }: DebuggedChip): number {
  const now = target.system.shard.sole ? 0 : target.system.shard.simulator.now;
  const isIdle = machine.cpu.isIdle;
  return Math.max(machine.cycles, isIdle ? cycleByTime(now, machine.clockMHz) : 0);
}

function share(part: number, whole: number): Span {
  const fraction = Math.min(1, part / (whole || 1));
  const bar = "█".repeat(Math.round(BAR_WIDTH * fraction)).padEnd(BAR_WIDTH, "·");
  return toned(undefined, `${bar} ${String(Math.round(100 * fraction)).padStart(3)}%`);
}

function waiterOn({ machine }: DebuggedChip, channel: number): number | undefined {
  const wdesc = new AddressSpace(machine).read(channelWord(machine.cpu, channel));
  // Until a node has been set up, its memory holds zeros.
  return wdesc === NOT_PROCESS || !wdesc ? undefined : wdesc;
}

/** This takes no search of memory, so that many nodes can be shown as they run. */
function describeNode(chip: DebuggedChip): Span {
  const { boot, control, cpu } = chip.machine;
  const [first, ...ready] = activeProcesses(chip.machine);
  if (cpu.halt) return toned("bad", "halted");
  if (first) {
    const queue = ready.length > 0 ? `, ${ready.length} ready` : "";
    return toned("good", `runs at ${chip.symbols.describe(first.place)}${queue}`);
  }
  if (boot.isWaiting || control?.holdsProcessor) return toned("dim", "not booted");
  const awaited = [...chip.farEnds.keys()].filter((channel) => waiterOn(chip, channel));
  const more = awaited.length > 1 ? ` and ${awaited.length - 1} more` : "";
  if (awaited.length > 0)
    return toned(undefined, `waits on ${chip.nameChannel(awaited[0])}${more}`);
  return toned("dim", cpu.clocks.awaited.includes(true) ? "sleeps" : "idle");
}

export function nodeTable(session: DebugSession, first = 0, count = Infinity): Line[] {
  const rows = session.chips.slice(first, first + count).map((chip) => {
    const number = `${chip === session.chip ? ">" : " "}${String(chip.index).padStart(2)}`;
    const load = share(chip.machine.cycles - chip.machine.idleCycles, cyclesNow(session, chip));
    return [number, toned("name", chip.name), load, describeNode(chip)];
  });
  return table(rows);
}

export function linkTable({ target, chip }: DebugSession): Line[] {
  const { spec, shard } = target.system;
  if (!spec.isNetwork) return [ALONE];
  const neighbours = new Neighbours(spec.plan);
  const uses = shard.processors.get(chip.device)?.links.use ?? [];
  const rows = uses.flatMap(({ bytesSent, busyTime }, link) => {
    const far = neighbours.nameBeyond({ device: chip.device, link });
    if (!far) return [];
    const load = share(busyTime, shard.simulator.now);
    return [[`link ${link}`, toned("name", far), load, `${plural(bytesSent, "byte")} sent`]];
  });
  return table(rows, "No cables.");
}

function describeVirtual({ machine: { memory } }: DebuggedChip, channel: number): string[] {
  const vlcb = vlcbOfChannel(channel);
  const output = memory.loadWord(vlcb + Vl.DataQueueLink);
  const input = memory.loadWord(vlcb + Vl.AckQueueLink);
  if (channel & 4)
    return output & OutputFlag.AwaitsAcknowledge ? ["a packet is unacknowledged"] : [];
  return input & InputFlag.Held ? [`holds a packet of ${plural(heldLength(input), "byte")}`] : [];
}

/** The external channels that the program was given, or that a process waits on. */
export function channelTable({ chip }: DebugSession): Line[] {
  const { cpu, memory } = chip.machine;
  const rows = [...chip.farEnds].flatMap(([channel, far]) => {
    const waiter = waiterOn(chip, channel);
    const isVirtual = channel >= MIN_VIRTUAL_CHANNEL;
    if (!chip.isExternal(channel) || (waiter === undefined && !chip.channelNames.has(channel)))
      return [];
    const isOutput = isVirtual ? channel & 4 : channel < LINK_INPUTS;
    const state = [
      ...(waiter === undefined ? [] : [`${hex(waiter & ~3)} waits`]),
      ...(isVirtual ? describeVirtual(chip, channel) : []),
    ];
    const end = nameFarEnd(far, "host");
    const link = isVirtual ? linkOf(memory, vlcbOfChannel(channel)) : (channel >> 2) & 3;
    const name = toned("name", chip.nameChannel(channel));
    const way = toned("dim", `${hex(channel)} by link ${link}`);
    return [[name, `${isOutput ? "→" : "←"} ${end}`, way, state.join("; ") || "idle"]];
  });
  return table(rows, `No external channel of this ${cpu.model.name} is in use.`);
}

const DS_ENDINGS = new Map([
  [DsSignal.Data, ""],
  [DsSignal.DataEop, " EOP"],
  [DsSignal.DataEom, " EOM"],
]);

/** Data on the cables, and packets that hold a way through a switch. */
export function packetTable({ target }: DebugSession): Line[] {
  const { spec, shard } = target.system;
  const { plan } = spec;
  if (!spec.isNetwork) return [ALONE];
  const neighbours = new Neighbours(plan);
  const cableKind = (device: number, link: number) =>
    plan.cables.find(({ ends }) => ends.some((end) => end.device === device && end.link === link))
      ?.kind;
  const rows = plan.devices.flatMap(({ name }, device) => {
    const part = shard.parts[device] as Part;
    const onCables = shard.simulator
      .inboxOf(part)
      .contents.flatMap(([port, { time, kind, bytes, length }]) => {
        const cable = cableKind(device, port);
        const ending =
          cable === "os" ? (kind === OsSignal.Bytes ? "" : undefined) : DS_ENDINGS.get(kind);
        if (!cable || ending === undefined) return [];
        const route = `${neighbours.nameBeyond({ device, link: port })} → ${name}.${port}`;
        const due = toned("dim", `in ${time - shard.simulator.now} ns`);
        return [[route, due, hexBytes(bytes.subarray(0, length), BYTES_SHOWN) + ending]];
      });
    const lanes = part instanceof C104 ? part.router.lanes : [];
    const crossing = lanes.flatMap(({ owner }, link) => {
      if (owner < 0) return [];
      const route = `${name}.${owner} → ${name}.${link}`;
      return [[route, toned("dim", "crossing"), `header ${lanes[owner].header}`]];
    });
    return [...onCables, ...crossing];
  });
  return table(rows, "No packet is in flight.");
}
