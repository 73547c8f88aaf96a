/** `t9000 net check`: plans a network, and traces every route through it. */
import type { Command } from "commander";
import { InputError } from "../base/input-error.js";
import { plural } from "../base/text.js";
import type { Plan } from "../network/plan.js";
import { NETWORK_ARGUMENT, readPlan } from "./net-plan.js";
import { tell } from "./tell.js";

const MOST_SHOWN = 10;

export function register(net: Command): void {
  net
    .command("check")
    .description("prove that every route arrives, and warn of routing cycles")
    .argument("<file>", NETWORK_ARGUMENT)
    .addHelpText("after", "\nExample:\n  t9000 net check farm.yaml")
    .action(check);
}

async function check(path: string): Promise<void> {
  const plan = await readPlan(path);
  const { checkRoutes, linkName, strandedProcessors } = await import("../network/check.js");
  const { routes, longest, failures, cycle } = checkRoutes(plan);
  if (failures.length > 0) {
    throw new InputError(`${path}: some routes do not arrive. Mend the labels.\n${list(failures)}`);
  }
  const lines = [`${path}: ${inventory(plan)}.`];
  if (routes > 0) {
    lines.push(`All ${routes} routes arrive, none passing more than ${plural(longest, "C104")}.`);
    if (!cycle) lines.push("There is no routing cycle, so the switches cannot deadlock.");
  }
  // A reader that has gone is no fault.
  process.stdout.once("error", () => {}).write(`${lines.join("\n")}\n`);
  if (cycle) {
    const links = list(cycle.map((port) => linkName(plan, port)));
    tell(
      `t9000: warning: the routes can deadlock. A packet that holds one of these links may want ` +
        `the next, and the last leads to the first:\n${links}`,
    );
  }
  const stranded = strandedProcessors(plan).map(({ name }) => name);
  if (stranded.length > 0) {
    tell(`t9000: warning: no cables lead from the host to:\n${list(stranded)}`);
  }
}

function inventory({ devices, cables }: Plan): string {
  const parts = new Map<string, number>();
  let linkEnds = 0;
  for (const device of devices) {
    const part = device.kind === "processor" ? device.model : device.kind;
    const name = part === "classic" ? "classic chip" : part.toUpperCase();
    parts.set(name, (parts.get(name) ?? 0) + 1);
    if (device.kind === "processor") linkEnds += device.virtualLinks.length;
  }
  parts.set("cable", cables.length);
  if (linkEnds > 0) parts.set("virtual link", linkEnds / 2);
  return [...parts].map(([name, number]) => plural(number, name)).join(", ");
}

function list(items: readonly string[]): string {
  const more = items.length > MOST_SHOWN ? [`and ${items.length - MOST_SHOWN} more`] : [];
  return [...items.slice(0, MOST_SHOWN), ...more].map((item) => `  ${item}`).join("\n");
}
