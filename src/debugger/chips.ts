/** Gives each node of a target its symbols, and joins the ends of its channels. */

import { readCollectorMap } from "../analysis/collector-map.js";
import { Symbols, symbolsOf } from "../analysis/symbols.js";
import type { FileSystem } from "../base/file-system.js";
import { addressOf } from "../chip/configuration.js";
import { ControlCommand } from "../control/protocol.js";
import { LINK_INPUTS, LINK_OUTPUTS, MIN_VIRTUAL_CHANNEL } from "../cpu/channels.js";
import { BOOT_ROMS } from "../formats/boot-roms.js";
import { layOutNode } from "../system/boot/node-layout.js";
import { ordersFor } from "../system/boot/t9000-orders.js";
import type { Plan, PlannedProcessor } from "../network/plan.js";
import { DebuggedChip, type RemoteChannel } from "./chip.js";
import type { DebugTarget, TargetNode } from "./target/target.js";

export function chipsOf(files: FileSystem, { nodes, network }: DebugTarget): DebuggedChip[] {
  const bootable = nodes.find(({ program }) => program?.kind === "bootable")?.program;
  const mapped = bootable ? readCollectorMap(files, bootable.path) : new Map<number, Symbols>();
  if (!network) {
    const [node] = nodes;
    const chip = new DebuggedChip(
      node,
      mapped.get(0) ?? (node.program ? symbolsOf(node.program, node.machine) : new Symbols()),
    );
    joinLink(chip, 0, () => "host");
    return [chip];
  }
  const { plan, shard } = network;
  const devices = new Map([...shard.processors].map(([device, { machine }]) => [machine, device]));
  const chips = nodes.map((node) => {
    const device = devices.get(node.machine) ?? 0;
    const chip = new DebuggedChip(
      node,
      mapped.get(node.index) ?? symbolsOfNode(node, plan, device),
    );
    chip.device = device;
    return chip;
  });
  wire(plan, new Map(chips.map((chip) => [chip.device, chip])));
  return chips;
}

/** A node's code lies above its MemStart, which the controller has yet to set. */
function symbolsOfNode({ program, machine }: TargetNode, plan: Plan, device: number): Symbols {
  if (program?.kind !== "assembly" && program?.kind !== "unit") return new Symbols();
  const orders = machine.model.isT9000 ? ordersFor(plan, device, BOOT_ROMS.network).setUp : [];
  const poke = orders.find(
    ([command, address]) => command === ControlCommand.CPoke && address === addressOf("MemStart"),
  );
  return symbolsOf(program, machine, layOutNode(plan, device, poke?.[2] as number | undefined));
}

/** `far` is given the first channel of those that run the other way. */
function joinLink(
  chip: DebuggedChip,
  link: number,
  far: (opposite: number) => RemoteChannel,
): void {
  chip.farEnds.set(LINK_OUTPUTS + 4 * link, far(LINK_INPUTS));
  chip.farEnds.set(LINK_INPUTS + 4 * link, far(LINK_OUTPUTS));
}

function wire(plan: Plan, chips: ReadonlyMap<number, DebuggedChip>): void {
  for (const [device, chip] of chips) {
    if (plan.host?.device === device) joinLink(chip, plan.host.link, () => "host");
    const processor = plan.devices[device] as PlannedProcessor;
    nameChannels(chip, processor);
    processor.virtualLinks.forEach(({ peer }, number) => {
      const [near, far] = [number, peer.virtualLink].map((end) => MIN_VIRTUAL_CHANNEL + 8 * end);
      const other = chips.get(peer.device);
      if (!other) return;
      chip.farEnds.set(near, { chip: other, channel: far + 4 });
      chip.farEnds.set(near + 4, { chip: other, channel: far });
    });
  }
  for (const [near, far] of bothWays(plan)) {
    const [chip, other] = [chips.get(near.device), chips.get(far.device)];
    if (!chip || !other) continue;
    joinLink(chip, near.link, (opposite) => ({ chip: other, channel: opposite + 4 * far.link }));
  }
}

function bothWays({ cables }: Plan) {
  return cables.flatMap(({ ends }) => [ends, [ends[1], ends[0]]]);
}

function nameChannels(chip: DebuggedChip, processor: PlannedProcessor): void {
  for (const argument of processor.arguments) {
    const { kind, name } = argument;
    const channels =
      kind === "channel" ? [argument.channel] : kind === "channels" ? argument.channels : [];
    channels.forEach((channel, index) => {
      if (channel.kind === "internal") return;
      chip.channelNames.set(channel.address, kind === "channel" ? name : `${name}[${index}]`);
    });
  }
}
