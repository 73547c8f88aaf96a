/** The commands that configure a T9000 of a plan, load it and start it (§8.6.1, §8.7). */

import { concatBytes } from "../../base/bytes.js";
import { InputError } from "../../base/input-error.js";
import { BOOT_ROMS } from "../../formats/boot-roms.js";
import { addressOf } from "../../chip/configuration.js";
import { bootOrders, pokeOrders, type Order } from "../../control/controller.js";
import { Command } from "../../control/protocol.js";
import { words } from "./boot.js";
import type { Segment } from "./loader.js";
import { VcpLinkMode } from "../../links/vcp/vcp.js";
import { VLCB_BASE } from "../../links/vcp/vlcb.js";
import { builtInBoard, memorySettings, type RegisterSetting } from "../../machine/board.js";
import type { Plan, PlannedProcessor } from "../../network/plan.js";
import { layOutNode, reservedPlaces } from "./node-layout.js";

const LINKS = [0, 1, 2, 3] as const;

export interface T9000Orders {
  readonly setUp: readonly Order[];
  readonly run?: Order;
}

export function ordersFor(plan: Plan, device: number): T9000Orders {
  const node = plan.devices[device] as PlannedProcessor;
  const links = node.virtualLinks.flatMap(({ link, header }) => [link, header.length, ...header]);
  const places = reservedPlaces(node);
  const settings: RegisterSetting[] = [
    ...memorySettings(node.board ?? builtInBoard(node.memoryBytes)),
    ["MemStart", places.memStart],
    ["MinInvalidChannel", VLCB_BASE + 8 * node.virtualLinks.length],
    ["ExternalRCBase", places.resources],
    ["HdrAreaBase", places.headers],
    ...linkSettings(node, plan.localizeErrors),
  ];
  const writes = settings.map(([name, value]) => [addressOf(name), value] as const);
  const configure = pokeOrders([...writes, ...node.writes]);
  if (node.program === undefined) return { setUp: configure };
  const layout = layOutNode({ plan, isNetwork: true }, device);
  if (!layout) {
    throw new InputError(
      `${plan.programs[node.program].path}, on ${node.name}: this file boots in its own way, and ` +
        `cannot be sent down the control chain. Give the node a linked unit or assembly.`,
    );
  }

  const table = words(layout.wptr, layout.iptr, node.virtualLinks.length, places.buffers);
  const bytes = concatBytes([BOOT_ROMS.network, table, Uint8Array.from(links)]);
  const segments = [{ address: places.code, bytes }, ...layout.segments];
  return {
    setUp: configure.concat(...segments.map(load)),
    run: [Command.Run, places.wptr, places.code],
  };
}

/** Nodes that run one program share its BootData commands. */
const bootData = new WeakMap<Uint8Array, Order[]>();

function load({ address, bytes }: Segment): Order[] {
  const orders = bootData.get(bytes) ?? bootOrders(address, bytes);
  bootData.set(bytes, orders);
  return orders.with(0, [Command.Boot, orders[0][1], address]);
}

function linkSettings(node: PlannedProcessor, localizes: boolean): RegisterSetting[] {
  const count = node.virtualLinks.length;
  const localize = localizes ? VcpLinkMode.LocalizeError : 0;
  return LINKS.flatMap((link): RegisterSetting[] => {
    const mode = `VCPLink${link}Mode` as const;
    if (node.linkModes[link] === "unused") return [];
    if (node.linkModes[link] === "bytes") return [[mode, VcpLinkMode.ByteMode | localize]];
    return [
      [mode, (node.headerBytes === 2 ? VcpLinkMode.TwoByteHeader : 0) | localize],
      // Both limits begin at 0. With no virtual links, no header may be within them.
      count > 0 ? [`VCPLink${link}MaxHeader`, count - 1] : [`VCPLink${link}MinHeader`, 1],
    ];
  });
}
