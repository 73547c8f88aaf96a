/** A target made of a system and its history. */

import { Reg } from "../../chip/registers.js";
import type { Ending } from "../../base/ending.js";
import type { FileSystem } from "../../base/file-system.js";
import type { Session } from "../../system/session.js";
import { checkReplaceable, saveSnapshot } from "../../system/snapshot/saved-session.js";
import type { System } from "../../system/system.js";
import type { ForwardExecutor } from "./forward-executor.js";
import type { Limits } from "./history.js";
import { compare, type Moment } from "./moment.js";
import type { CandidateHit } from "./probe.js";
import type {
  TimeDirection,
  Hit,
  TargetPause,
  StopCondition,
  DebugTarget,
  TargetNode,
} from "./target.js";
import { ARRIVED, INTERRUPTED } from "./target.js";
import { isEffect, ReverseExecutor } from "./reverse-executor.js";

export class ReversibleTarget implements DebugTarget {
  readonly nodes: readonly TargetNode[];
  readonly system: System;
  readonly executor: ReverseExecutor;
  private readonly driver: ForwardExecutor;
  private lastStep: { readonly node: number; readonly moment: Moment } | undefined;

  constructor(
    readonly session: Session,
    private readonly files: FileSystem,
    limits: Limits,
  ) {
    this.system = session.system;
    this.nodes = this.system.nodes.map((node, index) => ({ ...node, index }));
    this.executor = new ReverseExecutor(session, limits);
    this.driver = this.executor.driver;
  }

  get ending(): Ending | undefined {
    return this.driver.ending;
  }

  get awaitsInput(): boolean {
    return this.session.waitingSince !== undefined;
  }

  /** Runs to the first instruction of any node, before which history is of no interest. */
  async begin(): Promise<void> {
    const { executor } = this;
    await this.run("forward", [{ kind: "instruction" }]);
    if (this.ending) return;
    const { moment } = executor.mark();
    while (executor.history.forgetFirst(moment));
  }

  run(direction: TimeDirection, stops: readonly StopCondition[]): Promise<TargetPause> {
    const { executor } = this;
    if (direction === "forward") return this.move(() => executor.forward(stops));
    return this.moveBack(async (origin) => {
      const found = stops.length > 0 && (await executor.findLast(stops, origin, isBehind));
      return found ? executor.land(found) : this.rewind();
    });
  }

  step(node: number, count: number, stops: readonly StopCondition[] = []): Promise<TargetPause> {
    const { executor, driver } = this;
    const instructions = this.nodes[node].machine.instructions + count;
    if (count === 0) return Promise.resolve(ARRIVED);
    if (count > 0) return this.move(() => this.stepOnTo(node, instructions, stops));
    return this.move(async () => {
      const from = driver.moment;
      const pause = await this.stepBackTo(node, instructions);
      return stops.length === 0 || executor.isInterrupted
        ? pause
        : this.stopAtEarlierHit(stops, from, pause);
    });
  }

  goToCycle(node: number, cycle: number): Promise<TargetPause> {
    const { executor } = this;
    const cycles = Math.ceil(cycle);
    const isTooEarly = cycles < executor.history.first.counts[node].cycles;
    return this.move(async () =>
      isTooEarly ? this.rewind() : executor.seek({ node, instructions: 0, cycles }),
    );
  }

  async lastWrite(node: number, address: number, bytes: number): Promise<Hit | undefined> {
    let hit: Hit | undefined;
    await this.moveBack(async (origin) => {
      const stop = { kind: "write", node, address, bytes } as const;
      hit = (await this.executor.findLast([stop], origin, isEffect))?.hits[0];
      return undefined;
    });
    return hit;
  }

  interrupt(): void {
    this.executor.isInterrupted = true;
  }

  edit(change: () => void): void {
    const { executor, driver, system } = this;
    try {
      change();
    } finally {
      for (const { machine } of this.nodes) machine.cpu.setStatus(machine.cpu.reg[Reg.Status]);
      system.wake();
      this.session.cutLog();
      executor.history.forgetAfter(driver.moment);
      executor.mark({ isEdit: true });
    }
  }

  stateHash(): string {
    return this.system.stateHash();
  }

  save(path: string): void {
    checkReplaceable(this.files, path);
    saveSnapshot(this.files, path, this.session);
  }

  close(): string[] {
    return this.session.server.close();
  }

  /** A count may be reached at many moments, so where steps begin is kept, to come back to. */
  private async stepOnTo(
    node: number,
    instructions: number,
    stops: readonly StopCondition[],
  ): Promise<TargetPause> {
    const { executor, driver, lastStep } = this;
    const isInStride = lastStep?.node === node && compare(lastStep.moment, driver.moment) === 0;
    if (!isInStride && !this.ending) executor.mark({ stepsOf: node });
    const pause = await executor.forward(stops, { node, instructions, cycles: 0 });
    this.lastStep = pause === ARRIVED ? { node, moment: driver.moment } : undefined;
    return pause;
  }

  private async stepBackTo(node: number, instructions: number): Promise<TargetPause> {
    const { executor } = this;
    const { checkpoints, first } = executor.history;
    if (instructions < first.counts[node].instructions) return this.rewind();
    const start = checkpoints.findLast(
      ({ stepsOf, counts }) => stepsOf === node && counts[node].instructions === instructions,
    );
    if (!start) return executor.seekBack(node, instructions);
    executor.restore(start);
    return ARRIVED;
  }

  /** Having stepped back from a moment, goes instead to the last hit on the way, if there was one. */
  private async stopAtEarlierHit(
    stops: readonly StopCondition[],
    from: Moment,
    pause: TargetPause,
  ): Promise<TargetPause> {
    const { executor } = this;
    const arrival = executor.mark();
    const found = await executor.findLast(stops, from, isBehind, arrival.moment);
    const isEarlier = found?.hits[0].isEffect && compare(found.moment, arrival.moment) === 0;
    if (found && !isEarlier) return executor.land(found);
    executor.restore(arrival);
    return pause;
  }

  private rewind(): TargetPause {
    this.executor.restore(this.executor.history.first);
    return { reason: "start" };
  }

  /** Between motions nothing is watched, so that looking at memory finds nothing. */
  private async move(motion: () => Promise<TargetPause>): Promise<TargetPause> {
    const { executor, driver, session } = this;
    executor.isInterrupted = false;
    try {
      return await motion();
    } finally {
      driver.disarm();
      await session.yieldToEventLoop();
    }
  }

  /** If the motion is interrupted, throws or gives no pause, the target ends where it was. */
  private moveBack(
    motion: (origin: Moment) => Promise<TargetPause | undefined>,
  ): Promise<TargetPause> {
    const { executor, driver } = this;
    return this.move(async () => {
      const { ending } = driver;
      const origin = executor.mark();
      let pause: TargetPause | undefined;
      try {
        pause = await motion(origin.moment);
      } finally {
        if (!pause || executor.isInterrupted) {
          executor.restore(origin);
          driver.ending = ending;
          pause = undefined;
        }
      }
      return pause ?? INTERRUPTED;
    });
  }
}

/** Whether going to a hit at the present moment would be going back. */
function isBehind({ isEffect, by }: CandidateHit): boolean {
  return isEffect && by !== undefined;
}
