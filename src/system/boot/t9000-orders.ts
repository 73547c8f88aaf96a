/** The commands that configure a T9000 of a plan, load it and start it (§8.6.1, §8.7). */

import { addressOf } from "../../chip/configuration.js";
import { bootOrders, pokeOrders, type Order } from "../../control/controller.js";
import { ControlCommand } from "../../control/protocol.js";
import { words } from "./boot.js";
import type { Segment } from "./loader.js";
import { VcpLinkMode } from "../../links/vcp/vcp.js";
import { MAX_SHORT_HEADER, PACKET_BYTES, VLCB_BASE, VLCB_BYTES } from "../../links/vcp/vlcb.js";
import { builtInBoard, memorySettings, type RegisterSetting } from "../../machine/board.js";
import type { Plan, PlannedProcessor } from "../../network/plan.js";
import { layOutNode } from "./node-layout.js";

const EVENT_COUNT = 4;
const LINKS = [0, 1, 2, 3] as const;
/** The bootstrap's workspace: a call and the scheduler's slots, and then what Run leaves there. */
const WORDS_BELOW = 10;
const WORDS_ABOVE = 7;
const TABLE_WORDS = 4;

export interface T9000Orders {
  readonly setUp: readonly Order[];
  readonly run?: Order;
}

/** `bootstrap` is the code of roms/network.tasm. */
export function ordersFor(plan: Plan, device: number, bootstrap: Uint8Array): T9000Orders {
  const node = plan.devices[device] as PlannedProcessor;
  const links = node.virtualLinks.flatMap(({ link, header }) => [link, header.length, ...header]);
  const places = placesFor(node, bootstrap.length + 4 * TABLE_WORDS + links.length);
  const settings: RegisterSetting[] = [
    ...memorySettings(builtInBoard(node.memoryBytes)),
    ["MemStart", places.memStart],
    ["MinInvalidChannel", VLCB_BASE + 8 * node.virtualLinks.length],
    ["ExternalRCBase", places.resources],
    ["HdrAreaBase", places.headers],
    ...linkSettings(node, plan.localizeErrors),
  ];
  const writes = settings.map(([name, value]) => [addressOf(name), value] as const);
  const configure = pokeOrders([...writes, ...node.writes]);
  const layout = layOutNode(plan, device, places.memStart);
  if (!layout) return { setUp: configure };

  const table = words(layout.wptr, layout.iptr, node.virtualLinks.length, places.buffers);
  const bytes = Buffer.concat([bootstrap, table, Uint8Array.from(links)]);
  const segments = [{ address: places.code, bytes }, ...layout.segments];
  return {
    setUp: [...configure, ...segments.flatMap(load)],
    run: [ControlCommand.Run, places.wptr, places.code],
  };
}

/** Nodes that run one program share its BootData commands. */
const bootData = new WeakMap<Uint8Array, Order[]>();

function load({ address, bytes }: Segment): Order[] {
  const orders = bootData.get(bytes) ?? bootOrders(address, bytes);
  bootData.set(bytes, orders);
  return orders.with(0, [ControlCommand.Boot, orders[0][1], address]);
}

/** What lies below MemStart (§11.6.2): the VLCBs first, and the bootstrap last. */
function placesFor({ virtualLinks }: PlannedProcessor, bootstrapBytes: number) {
  const count = virtualLinks.length;
  const hasLongHeaders = virtualLinks.some(({ header }) => header.length > MAX_SHORT_HEADER);
  const buffers = VLCB_BASE + VLCB_BYTES * count;
  const resources = buffers + PACKET_BYTES * count;
  const headers = resources + 8 * (EVENT_COUNT + count);
  const wptr = headers + 4 * ((hasLongHeaders ? count : 0) + WORDS_BELOW);
  const code = wptr + 4 * WORDS_ABOVE;
  return { buffers, resources, headers, wptr, code, memStart: (code + bootstrapBytes + 3) & ~3 };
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
