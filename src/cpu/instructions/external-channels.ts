/** The mode and status of an event, a byte stream or a virtual channel (table 6.21). */

import { DEACTIVATED, MOST_NEG, NOT_PROCESS } from "../../chip/words.js";
import { HeaderCtrl, headerPlace, InputFlag, OutputFlag, STOPPING } from "../../links/vcp/vlcb.js";
import { Vl, vlcbOfChannel } from "../../links/vcp/vlcb.js";
import { channelWord, OUTPUT, managedKind, type ChannelKind } from "../channels.js";
import type { Cpu, Family } from "../cpu.js";
import { ErrorType, fault } from "../errors.js";
import { pairOf, ResourcePair } from "../resources.js";
import { externalChannel, virtualLinksOf } from "../virtual-channels.js";

/** What `ldchstatus` gives for an event or a virtual channel. The positions are guesses. */
enum ChannelStatus {
  Active = 0x01,
  Stopping = 0x02,
  ResourceMode = 0x08,
  Outstanding = 0x10,
  SchedulePending = 0x20,
}
const IS_VIRTUAL = MOST_NEG;

/** A guess: for a byte stream it gives LinkError, ParityError and DiscError (table 13.7). */
const LINK_ERROR_BITS = 0x19;
const LINK_STATUS = ["Link0Status", "Link1Status", "Link2Status", "Link3Status"] as const;

/** The kind of the channel in Areg, which must not be internal. */
function externalKind(cpu: Cpu): ChannelKind {
  const kind = managedKind(cpu, cpu.areg);
  return kind === "internal" ? fault(cpu, ErrorType.IntegerError, cpu.areg) : kind;
}

function setchmode(cpu: Cpu): void {
  const kind = externalKind(cpu);
  const channel = cpu.areg & ~3;
  if (cpu.breg >>> 0 > 1) fault(cpu, ErrorType.IntegerError);
  const active = cpu.breg === 1;
  // An event's mode is in its other word.
  if (kind === "event") cpu.memory.storeWord(channel ^ OUTPUT, active ? NOT_PROCESS : DEACTIVATED);
  else if (kind === "virtual") {
    const isNull = headerPlace(cpu.memory, vlcbOfChannel(channel)).length === 0;
    if (active && isNull) fault(cpu, ErrorType.IntegerError, channel);
    virtualLinksOf(cpu).vcpClock?.catchUp();
  }
  externalChannel(cpu, channel, kind).setMode(active);
  cpu.areg = cpu.creg;
}

function eventStatus({ memory }: Cpu, channel: number, isOutstanding: boolean): number {
  const isPending = isOutstanding && memory.loadWord(channel) !== NOT_PROCESS;
  return (
    (memory.loadWord(channel ^ OUTPUT) === DEACTIVATED ? 0 : ChannelStatus.Active) |
    (isPending ? ChannelStatus.SchedulePending : 0)
  );
}

function virtualStatus({ memory }: Cpu, channel: number, isOutstanding: boolean): number {
  const vlcb = vlcbOfChannel(channel);
  const [normal, slot, ended] =
    channel & OUTPUT
      ? [HeaderCtrl.OutputNormal, Vl.DataQueueLink, OutputFlag.Ended]
      : [HeaderCtrl.InputNormal, Vl.AckQueueLink, InputFlag.Ended];
  const state = memory.loadWord(vlcb + slot);
  return (
    IS_VIRTUAL |
    (memory.loadWord(vlcb + Vl.HeaderCtrl) & normal ? ChannelStatus.Active : 0) |
    (state & STOPPING ? ChannelStatus.Stopping : 0) |
    (state & ended && !isOutstanding ? ChannelStatus.SchedulePending : 0)
  );
}

function ldchstatus(cpu: Cpu): void {
  const { memory } = cpu;
  const kind = externalKind(cpu);
  const channel = cpu.areg & ~3;
  cpu.breg = memory.loadWord(channelWord(cpu, channel));
  if (kind === "link") {
    cpu.areg = cpu.configuration.get(LINK_STATUS[(channel >> 2) & 3]) & LINK_ERROR_BITS;
    return;
  }

  const pair = pairOf(cpu, channel);
  const id = channel & OUTPUT ? NOT_PROCESS : memory.loadWord(pair + ResourcePair.Id);
  const isOutstanding = externalChannel(cpu, channel, kind).isOutstanding();
  cpu.areg = (kind === "event" ? eventStatus : virtualStatus)(cpu, channel, isOutstanding);
  if (isOutstanding) cpu.areg |= ChannelStatus.Outstanding;
  if (id === NOT_PROCESS) return;
  cpu.areg = (cpu.areg | ChannelStatus.ResourceMode) & ~ChannelStatus.SchedulePending;
  cpu.breg = memory.loadWord(pair + ResourcePair.Ptr);
  cpu.creg = id;
}

export const EXTERNAL_CHANNELS = { setchmode, ldchstatus } satisfies Family;
