import { InputError } from "../base/input-error.js";
import type { Plan } from "../network/plan.js";
import { nodeFiles } from "../platform/node-platform.js";
import { tell } from "./tell.js";

export const NETWORK_ARGUMENT = "a network file (.yaml), NDL, .map, spy.net or ispy listing";

/** The readers are loaded only now, to keep them out of other commands' start-up. */
export async function readPlan(path: string): Promise<Plan> {
  const { readDescription } = await import("../network/read.js");
  const { makePlan } = await import("../network/make-plan.js");
  const plan = makePlan(nodeFiles, readDescription(nodeFiles, path));
  for (const warning of plan.warnings) tell(`t9000: warning: ${warning}`);
  return plan;
}

/** This also keeps a slip from overwriting the description or a program. */
export function checkSvgName(path: string | undefined): void {
  if (path === undefined || /\.svg$/i.test(path)) return;
  throw new InputError(`${path}: the picture is SVG. Give it a name that ends in .svg.`);
}
