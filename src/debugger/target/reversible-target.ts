/** A target made of a system and its history. */

import { Reg } from "../../chip/registers.js";
import type { Ending } from "../../base/ending.js";
import { joinHashes } from "../../system/network-session.js";
import { checkReplaceable } from "../../system/snapshot/saved-run.js";
import type { System } from "../../system/snapshot/system.js";
import type { Driver } from "./driver.js";
import type { Limits } from "./history.js";
import { compare, type Moment } from "./moment.js";
import type { Finding } from "./probe.js";
import type { Direction, Hit, Pause, Stop, Target, TargetNetwork, TargetNode } from "./target.js";
import { ARRIVED, INTERRUPTED } from "./target.js";
import { isDeed, Traveller } from "./traveller.js";

export class ReversibleTarget implements Target {
  readonly nodes: readonly TargetNode[];
  readonly network: TargetNetwork | undefined;
  readonly traveller: Traveller;
  private readonly driver: Driver;
  private lastStep: { readonly node: number; readonly moment: Moment } | undefined;

  constructor(
    readonly system: System,
    limits: Limits,
  ) {
    const { nodes, network } = system;
    this.nodes = nodes.map((node, index) => ({ ...node, index }));
    this.network = network && { plan: network.plan, shard: network.network.shard };
    this.traveller = new Traveller(system, limits);
    this.driver = this.traveller.driver;
  }

  get ending(): Ending | undefined {
    return this.driver.ending;
  }

  get awaitsInput(): boolean {
    return this.system.session.waitingSince !== undefined;
  }

  /** Runs to the first instruction of any node, before which history is of no interest. */
  async begin(): Promise<void> {
    const { traveller } = this;
    await this.run("forward", [{ kind: "instruction" }]);
    if (this.ending) return;
    const { moment } = traveller.mark();
    while (traveller.history.forgetFirst(moment));
  }

  run(direction: Direction, stops: readonly Stop[]): Promise<Pause> {
    const { traveller } = this;
    if (direction === "forward") return this.move(() => traveller.forward(stops));
    return this.moveBack(async (origin) => {
      const found = stops.length > 0 && (await traveller.findLast(stops, origin, isBehind));
      return found ? traveller.land(found) : this.rewind();
    });
  }

  step(node: number, count: number, stops: readonly Stop[] = []): Promise<Pause> {
    const { traveller, driver } = this;
    const instructions = this.nodes[node].machine.instructions + count;
    if (count === 0) return Promise.resolve(ARRIVED);
    if (count > 0) return this.move(() => this.stepOnTo(node, instructions, stops));
    return this.move(async () => {
      const from = driver.moment;
      const pause = await this.stepBackTo(node, instructions);
      return stops.length === 0 || traveller.isInterrupted ? pause : this.heed(stops, from, pause);
    });
  }

  goToCycle(node: number, cycle: number): Promise<Pause> {
    const { traveller } = this;
    const cycles = Math.ceil(cycle);
    const isTooEarly = cycles < traveller.history.first.counts[node].cycles;
    return this.move(async () =>
      isTooEarly ? this.rewind() : traveller.seek({ node, instructions: 0, cycles }),
    );
  }

  async lastWrite(node: number, address: number, bytes: number): Promise<Hit | undefined> {
    let hit: Hit | undefined;
    await this.moveBack(async (origin) => {
      const stop = { kind: "write", node, address, bytes } as const;
      hit = (await this.traveller.findLast([stop], origin, isDeed))?.hits[0];
      return undefined;
    });
    return hit;
  }

  interrupt(): void {
    this.traveller.isInterrupted = true;
  }

  edit(change: () => void): void {
    const { traveller, driver, system } = this;
    try {
      change();
    } finally {
      for (const { machine } of this.nodes) machine.cpu.setStatus(machine.cpu.reg[Reg.Status]);
      system.session.cutLog();
      traveller.history.forgetAfter(driver.moment);
      traveller.mark({ isEdit: true });
    }
  }

  stateHash(): string {
    const hashes = this.nodes.map(({ machine }) => machine.stateHash());
    return this.network ? joinHashes(hashes) : hashes[0];
  }

  save(path: string): void {
    checkReplaceable(path);
    this.system.saveSnapshot(path);
  }

  close(): string[] {
    return this.system.session.server.files.closeAll();
  }

  /** A count may be reached at many moments, so where steps begin is kept, to come back to. */
  private async stepOnTo(
    node: number,
    instructions: number,
    stops: readonly Stop[],
  ): Promise<Pause> {
    const { traveller, driver, lastStep } = this;
    const isInStride = lastStep?.node === node && compare(lastStep.moment, driver.moment) === 0;
    if (!isInStride && !this.ending) traveller.mark({ stepsOf: node });
    const pause = await traveller.forward(stops, { node, instructions, cycles: 0 });
    this.lastStep = pause === ARRIVED ? { node, moment: driver.moment } : undefined;
    return pause;
  }

  private async stepBackTo(node: number, instructions: number): Promise<Pause> {
    const { traveller } = this;
    const { checkpoints, first } = traveller.history;
    if (instructions < first.counts[node].instructions) return this.rewind();
    const start = checkpoints.findLast(
      ({ stepsOf, counts }) => stepsOf === node && counts[node].instructions === instructions,
    );
    if (!start) return traveller.seekBack(node, instructions);
    traveller.restore(start);
    return ARRIVED;
  }

  /** Having stepped back from a moment, goes instead to the last hit on the way, if there was one. */
  private async heed(stops: readonly Stop[], from: Moment, pause: Pause): Promise<Pause> {
    const { traveller } = this;
    const arrival = traveller.mark();
    const found = await traveller.findLast(stops, from, isBehind, arrival.moment);
    const isEarlier = found?.hits[0].isDeed && compare(found.moment, arrival.moment) === 0;
    if (found && !isEarlier) return traveller.land(found);
    traveller.restore(arrival);
    return pause;
  }

  private rewind(): Pause {
    this.traveller.restore(this.traveller.history.first);
    return { reason: "start" };
  }

  /** Between motions nothing is watched, so that looking at memory finds nothing. */
  private async move(motion: () => Promise<Pause>): Promise<Pause> {
    const { traveller, driver, system } = this;
    traveller.isInterrupted = false;
    try {
      return await motion();
    } finally {
      driver.disarm();
      await system.session.breathe();
    }
  }

  /** If the motion is interrupted, throws or gives no pause, the target ends where it was. */
  private moveBack(motion: (origin: Moment) => Promise<Pause | undefined>): Promise<Pause> {
    const { traveller, driver } = this;
    return this.move(async () => {
      const { ending } = driver;
      const origin = traveller.mark();
      let pause: Pause | undefined;
      try {
        pause = await motion(origin.moment);
      } finally {
        if (!pause || traveller.isInterrupted) {
          traveller.restore(origin);
          driver.ending = ending;
          pause = undefined;
        }
      }
      return pause ?? INTERRUPTED;
    });
  }
}

/** Whether going to a hit at the present moment would be going back. */
function isBehind({ isDeed, by }: Finding): boolean {
  return isDeed && by !== undefined;
}
