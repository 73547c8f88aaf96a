/** Where a node's program and its arguments lie in its memory. */

import { InputError } from "../../base/input-error.js";
import { LINK_OUTPUTS } from "../../cpu/channels.js";
import { MODELS } from "../../cpu/models.js";
import { layOutAssembly, layOutUnit, type Call, type Layout } from "./loader.js";
import { frameOf } from "../../network/frame.js";
import type { Plan, PlannedProcessor } from "../../network/plan.js";

/** Undefined if it has no program. Only on the host's node does returning end the run. */
export function layOutNode(plan: Plan, device: number, memStart?: number): Layout | undefined {
  const node = plan.devices[device] as PlannedProcessor;
  if (node.program === undefined) return undefined;
  const program = plan.programs[node.program];
  const board = { model: MODELS[node.model], memoryBytes: node.memoryBytes, memStart };
  const call: Call = {
    frame: (places) => frameOf(node, places),
    toHost: plan.host?.device === device ? LINK_OUTPUTS + 4 * plan.host.link : undefined,
  };
  const name = `${program.path}, on ${node.name}`;
  if (program.kind === "assembly") return layOutAssembly(board, name, program.assembly, call);
  if (program.kind === "unit") return layOutUnit(board, name, program.unit, call);
  throw new InputError(
    `${name}: this file boots in its own way, and cannot be sent down the control chain. ` +
      `Give the node a linked unit or assembly.`,
  );
}
