/** Gives each node of a target its symbols, and joins the ends of its channels. */

import { readCollectorMap } from "../analysis/collector-map.js";
import { symbolsOfNode } from "../analysis/symbols.js";
import type { FileSystem } from "../base/file-system.js";
import { LINK_INPUTS, LINK_OUTPUTS, MIN_VIRTUAL_CHANNEL } from "../cpu/channels.js";
import type { Plan, PlannedProcessor } from "../network/plan.js";
import { DebuggedChip, type RemoteChannel } from "./chip.js";
import type { DebugTarget } from "./target/target.js";

export function chipsOf(files: FileSystem, { nodes, system }: DebugTarget): DebuggedChip[] {
  const { spec } = system;
  const mapped = spec.bootable && readCollectorMap(files, spec.bootable.path);
  const chips = nodes.map(
    (node) => new DebuggedChip(node, mapped?.get(node.index) ?? symbolsOfNode(spec, node)),
  );
  wire(spec.plan, new Map(chips.map((chip) => [chip.device, chip])));
  return chips;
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
