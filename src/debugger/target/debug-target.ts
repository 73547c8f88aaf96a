/** What a debugger controls: one chip or a network, which runs forward and backward. */

import type { Platform } from "../../base/platform.js";
import { MEGABYTE } from "../../base/size.js";
import { Reg } from "../../chip/registers.js";
import type { Ending } from "../../base/ending.js";
import type { FileSystem } from "../../base/file-system.js";
import { resolve, type ResolveOptions, type RunSource } from "../../project/resolve.js";
import { startSession, type StartOptions } from "../../project/start.js";
import type { Session } from "../../system/session.js";
import { checkReplaceable, saveSnapshot } from "../../system/snapshot/saved-session.js";
import type { System, SystemNode } from "../../system/system.js";
import type { ForwardExecutor } from "./forward-executor.js";
import type { Limits } from "./history.js";
import { compare, type Moment } from "./moment.js";
import type { CandidateHit } from "./probe.js";
import type { Hit, StopCondition, TargetPause, TimeDirection } from "./target.js";
import { ARRIVED, INTERRUPTED } from "./target.js";
import { isEffect, ReverseExecutor } from "./reverse-executor.js";

const LIMITS: Limits = { checkpoints: 160, imageBytes: 256 * MEGABYTE, logBytes: 64 * MEGABYTE };

/**
 * Opens whatever `run` takes. A program stands before its first instruction, and a snapshot where
 * it was saved. Throws InputError for a bad file or option.
 */
export async function openTarget(
  source: RunSource,
  options: ResolveOptions,
  platform: Platform,
  { addDevices, limits = LIMITS }: Pick<StartOptions, "addDevices"> & { limits?: Limits } = {},
): Promise<DebugTarget> {
  const resolved = await resolve(source, options, platform);
  const session = startSession(resolved, platform, { addDevices, oneThread: true, hashes: false });
  const target = new DebugTarget(session, platform.files, limits);
  if (!resolved.saved?.hasSnapshot) await target.begin();
  return target;
}

/**
 * The methods that return promises move the target, and only one may be in progress. They work
 * for some milliseconds at a time, so that timers and keys are served meanwhile. The guest's
 * console is given its output once, however often a stretch is run again.
 */
export class DebugTarget {
  /** Everything here names a node by its place in this list. Change a machine only within `edit`. */
  readonly nodes: readonly SystemNode[];
  readonly system: System;
  readonly executor: ReverseExecutor;
  private readonly forwardExecutor: ForwardExecutor;
  private lastStep: { readonly node: number; readonly moment: Moment } | undefined;

  constructor(
    readonly session: Session,
    private readonly files: FileSystem,
    limits: Limits,
  ) {
    this.system = session.system;
    this.nodes = this.system.nodes;
    this.executor = new ReverseExecutor(session, limits);
    this.forwardExecutor = this.executor.forwardExecutor;
  }

  /** Present while the target stands at the end of the run. */
  get ending(): Ending | undefined {
    return this.forwardExecutor.ending;
  }

  get awaitsInput(): boolean {
    return this.session.waitingSince !== undefined;
  }

  /** Runs to the first instruction of any node, before which history is of no interest. */
  async begin(): Promise<void> {
    await this.run("forward", [{ kind: "instruction" }]);
    if (this.ending) return;
    const { moment } = this.executor.mark();
    while (this.executor.history.forgetFirst(moment));
  }

  run(direction: TimeDirection, stops: readonly StopCondition[]): Promise<TargetPause> {
    const { executor } = this;
    if (direction === "forward") return this.move(() => executor.forward(stops));
    return this.moveBack(async (origin) => {
      const found = stops.length > 0 && (await executor.findLast(stops, origin, isBehind));
      return found ? executor.land(found) : this.rewind();
    });
  }

  /**
   * Runs so many instructions of a node, backward if negative, while the others keep pace. It
   * arrives just before an instruction. Stops are heeded on the way.
   */
  step(node: number, count: number, stops: readonly StopCondition[] = []): Promise<TargetPause> {
    const instructions = this.nodes[node].machine.instructions + count;
    if (count === 0) return Promise.resolve(ARRIVED);
    if (count > 0) return this.move(() => this.stepOnTo(node, instructions, stops));
    return this.move(() => this.stepBackTo(node, instructions, stops));
  }

  /** Goes either way, to the first instruction that a node starts at or after a cycle. */
  goToCycle(node: number, cycle: number): Promise<TargetPause> {
    const { executor } = this;
    const cycles = Math.ceil(cycle);
    const isTooEarly = cycles < executor.history.first.counts[node].cycles;
    return this.move(async () =>
      isTooEarly ? this.rewind() : executor.seek({ node, instructions: 0, cycles }),
    );
  }

  /** The last write to a range before now, if history holds one. The target ends where it was. */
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

  /** Calls `change`, which may alter memory and registers. Later history is discarded. */
  edit(change: () => void): void {
    const { executor, forwardExecutor, system } = this;
    try {
      change();
    } finally {
      for (const { machine } of this.nodes) machine.cpu.setStatus(machine.cpu.reg[Reg.Status]);
      system.wake();
      this.session.cutLog();
      if (!this.session.ending) forwardExecutor.ending = undefined;
      executor.history.forgetAfter(forwardExecutor.moment);
      executor.mark({ isEdit: true });
    }
  }

  /** Writes a snapshot. Throws InputError if it cannot, or would replace a file of another kind. */
  save(path: string): void {
    checkReplaceable(this.files, path);
    saveSnapshot(this.files, path, this.session);
  }

  /** Closes the guest's files. Returns a message for each that is incomplete. */
  close(): string[] {
    return this.session.server.close();
  }

  /** A count may be reached at many moments, so where steps begin is kept, to come back to. */
  private async stepOnTo(
    node: number,
    instructions: number,
    stops: readonly StopCondition[],
  ): Promise<TargetPause> {
    const { executor, forwardExecutor, lastStep } = this;
    const isInStride =
      lastStep?.node === node && compare(lastStep.moment, forwardExecutor.moment) === 0;
    if (!isInStride && !this.ending) executor.mark({ stepsOf: node });
    const pause = await executor.forward(stops, { node, instructions, cycles: 0 });
    this.lastStep = pause === ARRIVED ? { node, moment: forwardExecutor.moment } : undefined;
    return pause;
  }

  private async returnTo(node: number, instructions: number): Promise<TargetPause> {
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

  /** Stops short at the last hit on the way, if there is one. */
  private async stepBackTo(
    node: number,
    instructions: number,
    stops: readonly StopCondition[],
  ): Promise<TargetPause> {
    const { executor } = this;
    const from = this.forwardExecutor.moment;
    const pause = await this.returnTo(node, instructions);
    if (stops.length === 0 || executor.isInterrupted) return pause;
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
    this.executor.isInterrupted = false;
    try {
      return await motion();
    } finally {
      this.forwardExecutor.disarm();
      await this.session.yieldToEventLoop();
    }
  }

  /** If the motion is interrupted, throws or gives no pause, the target ends where it was. */
  private moveBack(
    motion: (origin: Moment) => Promise<TargetPause | undefined>,
  ): Promise<TargetPause> {
    const { executor, forwardExecutor } = this;
    return this.move(async () => {
      const { ending } = forwardExecutor;
      const origin = executor.mark();
      let pause: TargetPause | undefined;
      try {
        pause = await motion(origin.moment);
      } finally {
        if (executor.isInterrupted) pause = undefined;
        if (!pause) {
          executor.restore(origin);
          forwardExecutor.ending = ending;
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
