/**
 * The controller's work for a plan (§8.7). It labels the chain, configures and loads every device,
 * checks that the links are up, runs every T9000, and then listens for Errors.
 */

import { section, type Description } from "../../base/state.js";
import { COUNT, list, optional, pair, PART, TEXT, TIME } from "../../base/state-kinds.js";
import { hex } from "../../chip/words.js";
import { Controller, daisyChain, ORDER, pokeOrders } from "../../control/controller.js";
import type { Order, ControlReply } from "../../control/controller.js";
import { Command } from "../../control/protocol.js";
import { C101, type AdaptorDriver } from "../../links/c101.js";
import { FULL_SPEED_MODE, LINK0, LinkRegister, LinkStatus } from "../../links/ds/registers.js";
import type { Plan } from "../../network/plan.js";
import { describeErrorCode } from "./error-codes.js";
import { ordersFor } from "./t9000-orders.js";

/** A device's label is its place in the chain. */
type Labelled = readonly [label: number, order: Order];

const IS_UP = LinkStatus.LinkStarted | LinkStatus.TokenReceived;

/** The C101 at the top of the control chain. */
export class ControlEnd extends C101<Booter> {
  constructor(plan: Plan) {
    super(new Booter(plan), FULL_SPEED_MODE);
  }
}

class Booter implements AdaptorDriver {
  readonly description: Description = BOOTER;
  readonly takesEveryPacket = true;
  /** When the last T9000 had been started. */
  bootedAt: number | undefined = undefined;
  /** Why the run cannot go on: a device has reported an Error, or has failed to boot. */
  failure: string | undefined = undefined;
  /** Each is begun when all before it has been answered. */
  private stages: Labelled[][];
  private readonly controller: Controller;
  private readonly commandCount: number;

  constructor(private readonly plan: Plan) {
    const { controlChain, devices } = plan;
    const controller = new Controller(daisyChain([...controlChain.keys()], FULL_SPEED_MODE));
    const runs: Labelled[] = [];
    controlChain.forEach((device, label) => {
      const { kind, writes } = devices[device];
      if (kind !== "processor") {
        // Until it is told that its classic chip is booted, a C100 keeps OSLink0 to itself.
        const release: Order[] = kind === "c100" ? [[Command.Reboot]] : [];
        return controller.submit(label, [...pokeOrders(writes), ...release]);
      }
      const { setUp, run } = ordersFor(plan, device);
      controller.submit(label, setUp);
      if (run) runs.push([label, run]);
    });
    this.controller = controller;
    // The furthest is told first, so that all start at about the same time.
    this.stages = [linkChecks(plan), runs.reverse()];
    this.commandCount = this.commandsLeft;
  }

  /** The share of its commands that have been answered. */
  get progress(): number {
    return 1 - this.commandsLeft / this.commandCount;
  }

  get due(): number {
    return this.controller.due;
  }

  serve(adaptor: C101, now: number): void {
    const { controller } = this;
    controller.serve(adaptor, now);
    if (controller.replies.length + controller.errors.length > 0) this.takeNews();
    while (controller.isIdle && this.failure === undefined && this.bootedAt === undefined) {
      const stage = this.stages.shift();
      if (!stage) this.bootedAt = now;
      else for (const [label, order] of stage) controller.submit(label, [order]);
    }
  }

  private takeNews(): void {
    const { replies, errors } = this.controller;
    for (const reply of replies.splice(0)) this.failure ??= this.faultIn(reply);
    for (const { label, code } of errors.splice(0)) {
      const { name, kind } = this.deviceAt(label);
      this.failure ??= `${name} reported error ${hex(code, 2)}: ${describeErrorCode(kind, code)}.`;
    }
  }

  private get commandsLeft(): number {
    return this.stages.reduce((sum, { length }) => sum + length, this.controller.outstanding);
  }

  private deviceAt(label: number) {
    return this.plan.devices[this.plan.controlChain[label]];
  }

  private faultIn({ label, order: [command, address], value }: ControlReply): string | undefined {
    const { name } = this.deviceAt(label);
    if (value === undefined)
      return `${name} refused the command ${Command[command]} while booting.`;
    if (command !== Command.CPeek || (value & IS_UP) === IS_UP) return undefined;
    return `Link ${(address - LINK0) >> 8} of ${name} did not come up while booting.`;
  }
}

/** A running T9000 refuses CPeek, so now is the time. A link that localizes errors may be down. */
function linkChecks({ cables, controlChain, localizeErrors }: Plan): Labelled[] {
  const labels = new Map(controlChain.map((device, label) => [device, label]));
  const ends = localizeErrors
    ? []
    : cables.flatMap(({ kind, ends }) => (kind === "ds" ? ends : []));
  return ends.flatMap(({ device, link }): Labelled[] => {
    const label = labels.get(device);
    const status = LINK0 + (link << 8) + LinkRegister.Status;
    return label === undefined ? [] : [[label, [Command.CPeek, status]]];
  });
}

const BOOTER = section(Booter, "booter", 1, {
  controller: ["controller", PART],
  stages: ["stages", list(list(pair(COUNT, ORDER)))],
  bootedAt: ["bootedAt", optional(TIME)],
  failure: ["failure", optional(TEXT)],
});
