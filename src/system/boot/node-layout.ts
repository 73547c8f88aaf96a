/** Where a node's program and its arguments lie in its memory. */

import { LINK_OUTPUTS } from "../../cpu/channels.js";
import { MODELS } from "../../cpu/models.js";
import { BOOT_ROMS } from "../../formats/boot-roms.js";
import { MAX_SHORT_HEADER, PACKET_BYTES, VLCB_BASE, VLCB_BYTES } from "../../links/vcp/vlcb.js";
import { frameOf } from "../../network/frame.js";
import type { PlannedProcessor } from "../../network/plan.js";
import type { SystemSpec } from "../spec.js";
import { layOutProgram, type Call, type ProgramLayout } from "./loader.js";

const EVENT_COUNT = 4;
/** The bootstrap's workspace: a call and the scheduler's slots, and then what Run leaves there. */
const WORDS_BELOW = 10;
const WORDS_ABOVE = 7;
/** What follows the bootstrap: these words, and then two bytes and a header for each virtual link. */
const TABLE_WORDS = 4;

/** Undefined unless it has a unit or assembly. Only on the host's node does returning end the run. */
export function layOutNode(
  { plan, isNetwork }: Pick<SystemSpec, "plan" | "isNetwork">,
  device: number,
): ProgramLayout | undefined {
  const node = plan.devices[device] as PlannedProcessor;
  if (node.program === undefined) return undefined;
  const program = plan.programs[node.program];
  const chip = { model: MODELS[node.model], memoryBytes: node.memoryBytes };
  if (!isNetwork) return layOutProgram(chip, program);
  const memStart = plan.controlChain.includes(device) ? reservedPlaces(node).memStart : undefined;
  const call: Call = {
    frame: (places) => frameOf(node, places),
    toHost: plan.host?.device === device ? LINK_OUTPUTS + 4 * plan.host.link : undefined,
  };
  const path = `${program.path}, on ${node.name}`;
  return layOutProgram({ ...chip, memStart }, { ...program, path }, call);
}

/** What lies below MemStart on a T9000 of a control chain (§11.6.2): VLCBs first, the bootstrap last. */
export function reservedPlaces({ virtualLinks }: PlannedProcessor) {
  const count = virtualLinks.length;
  const hasLongHeaders = virtualLinks.some(({ header }) => header.length > MAX_SHORT_HEADER);
  const linkBytes = virtualLinks.reduce((sum, { header }) => sum + 2 + header.length, 0);
  const buffers = VLCB_BASE + VLCB_BYTES * count;
  const resources = buffers + PACKET_BYTES * count;
  const headers = resources + 8 * (EVENT_COUNT + count);
  const wptr = headers + 4 * ((hasLongHeaders ? count : 0) + WORDS_BELOW);
  const code = wptr + 4 * WORDS_ABOVE;
  const end = code + BOOT_ROMS.network.length + 4 * TABLE_WORDS + linkBytes;
  return { buffers, resources, headers, wptr, code, memStart: (end + 3) & ~3 };
}
