/** Moves a system through its run: forward by running, and backward by running from a checkpoint. */

import type { ReplyLog } from "../../servers/reply-log.js";
import type { Session } from "../../system/session.js";
import { ForwardExecutor, type NodeGoal, type TurnResult } from "./forward-executor.js";
import { History, type Checkpoint, type Limits } from "./history.js";
import { compare, type Moment } from "./moment.js";
import type { CandidateHit, Goal } from "./probe.js";
import { ARRIVED, INTERRUPTED, type TargetPause, type StopCondition } from "./target.js";

/** A checkpoint is due after this much running, and after this many times what the last cost. */
const CHECKPOINT_MILLISECONDS = 25;
const CHECKPOINT_COSTS = 4;
/** A step back leaves a checkpoint this far before its goal, for the steps that will follow it. */
const LEAD_INSTRUCTIONS = 100;

/** The hits at one moment. */
interface HitsAt {
  readonly moment: Moment;
  readonly hits: readonly CandidateHit[];
}

export class ReverseExecutor {
  readonly forwardExecutor: ForwardExecutor;
  readonly history: History;
  isInterrupted = false;
  private readonly log: ReplyLog;
  /** The milliseconds of running until the next checkpoint, and where they began. */
  private credit = 0;
  private creditFrom: Moment;
  private interval = CHECKPOINT_MILLISECONDS;

  constructor(
    private readonly session: Session,
    private readonly limits: Limits,
  ) {
    this.forwardExecutor = new ForwardExecutor(session);
    this.history = new History(limits);
    this.log = session.keepLog();
    this.creditFrom = this.mark().moment;
  }

  /** Takes a checkpoint of the present. */
  mark(notes?: Pick<Checkpoint, "isEdit" | "stepsOf">): Checkpoint {
    const { history, log, limits } = this;
    const started = this.session.clock.milliseconds();
    const checkpoint = { ...this.forwardExecutor.capture(), ...notes };
    history.add(checkpoint);
    while (log.bytes > limits.logBytes && history.forgetFirst(checkpoint.moment)) {
      log.forgetBefore(history.first.replies);
    }
    const cost = this.session.clock.milliseconds() - started;
    // One slow checkpoint is more likely the host's doing than a sign of the next.
    const wanted = Math.min(CHECKPOINT_COSTS * cost, 2 * this.interval);
    this.interval = Math.max(CHECKPOINT_MILLISECONDS, wanted);
    this.renewCredit();
    return checkpoint;
  }

  restore(checkpoint: Checkpoint): void {
    this.forwardExecutor.restore(checkpoint);
    this.renewCredit();
  }

  /** Runs on until a hit, the goal or the end. */
  forward(stops: readonly StopCondition[], goal?: NodeGoal): Promise<TargetPause> {
    const { forwardExecutor } = this;
    const from = forwardExecutor.moment;
    return this.drive(stops, goal, ({ candidates, hasArrived }) => {
      const isNew = compare(forwardExecutor.moment, from) > 0;
      const hits = candidates.filter((hit) => (isNew || hit.isEffect) && isWanted(hit));
      return hits.length > 0 ? { reason: "hit", hits } : hasArrived ? ARRIVED : undefined;
    });
  }

  /** Goes either way to a goal, or as near as history reaches. */
  seek(goal: NodeGoal): Promise<TargetPause> {
    const { forwardExecutor, history } = this;
    const { system } = this.session;
    const isShort = ({ instructions, cycles }: Goal): boolean =>
      instructions < goal.instructions || cycles < goal.cycles;
    const from = history.checkpoints.findLast(({ counts }) => isShort(counts[goal.node]));
    const isOnTheWay =
      isShort(system.nodes[goal.node].machine) &&
      compare(forwardExecutor.moment, (from ?? history.first).moment) >= 0;
    if (!isOnTheWay) this.restore(from ?? history.first);
    return this.forward([], goal);
  }

  async seekBack(node: number, instructions: number): Promise<TargetPause> {
    const goal = { node, instructions, cycles: 0 };
    const isNear = this.history.checkpoints.some(({ counts }) => {
      const lead = instructions - counts[node].instructions;
      return lead > 0 && lead <= LEAD_INSTRUCTIONS;
    });
    const earlier = instructions - LEAD_INSTRUCTIONS;
    if (!isNear && earlier > this.history.first.counts[node].instructions) {
      const pause = await this.seek({ ...goal, instructions: earlier });
      if (pause !== ARRIVED) return pause;
      this.mark();
    }
    return this.seek(goal);
  }

  /**
   * The last hits before a moment, and not before `floor`. It leaves the system anywhere.
   * `isNow` says which of the hits at that very moment count as before it.
   */
  async findLast(
    stops: readonly StopCondition[],
    origin: Moment,
    isNow: (hit: CandidateHit) => boolean,
    floor?: Moment,
  ): Promise<HitsAt | undefined> {
    let limit = origin;
    for (;;) {
      const from = this.history.before(limit);
      if (!from || (floor && compare(limit, floor) <= 0)) return undefined;
      const found = await this.scan(stops, from, limit, limit === origin ? isNow : isEffect);
      if (this.isInterrupted) return undefined;
      if (found) return floor && compare(found.moment, floor) < 0 ? undefined : found;
      limit = from.moment;
    }
  }

  /** Goes to just before the instruction that made a hit, or just after a link's effect. */
  async land({ moment, hits }: HitsAt): Promise<TargetPause> {
    const hit = hits.find(({ by }) => by) ?? hits[0];
    let pause: TargetPause;
    if (hit.by) pause = await this.seek({ node: hit.node, ...hit.start });
    else {
      this.restore(this.history.before(moment) ?? this.history.first);
      const isThere = () =>
        compare(this.forwardExecutor.moment, moment) >= 0 ? ARRIVED : undefined;
      pause = await this.drive([hit.stop], undefined, isThere);
    }
    return pause === ARRIVED ? { reason: "hit", hits } : pause;
  }

  private async scan(
    stops: readonly StopCondition[],
    from: Checkpoint,
    limit: Moment,
    countsAtLimit: (hit: CandidateHit) => boolean,
  ): Promise<HitsAt | undefined> {
    const { forwardExecutor, session } = this;
    let found: HitsAt | undefined;
    this.restore(from);
    await this.drive(stops, undefined, ({ candidates }) => {
      const { moment } = forwardExecutor;
      const order = compare(moment, limit);
      const inTime = candidates.filter((hit) => order < 0 || (order === 0 && countsAtLimit(hit)));
      const hits = inTime.filter(isWanted);
      if (hits.length > 0) found = { moment, hits };
      return order >= 0 || session.isAtHost ? ARRIVED : undefined;
    });
    return found;
  }

  /** Takes turns until `judge` gives a pause. */
  private async drive(
    stops: readonly StopCondition[],
    goal: NodeGoal | undefined,
    judge: (result: TurnResult) => TargetPause | undefined,
  ): Promise<TargetPause> {
    const { forwardExecutor, history, session } = this;
    let edit = history.editAfter(forwardExecutor.moment);
    let pause: TargetPause | undefined;
    forwardExecutor.arm(stops, goal);
    const step = (): Promise<void> | undefined => {
      const began = session.clock.milliseconds();
      let result = forwardExecutor.turn();
      if (result instanceof Promise) return result;
      // What lies past an edit is known only from its checkpoint.
      const order = edit ? compare(forwardExecutor.moment, edit.moment) : -1;
      if (edit && (order >= 0 || forwardExecutor.ending)) {
        const candidates = order === 0 ? result.candidates.filter(isEffect) : [];
        result = { candidates, hasArrived: order === 0 && result.hasArrived };
        this.restore(edit);
        edit = history.editAfter(edit.moment);
      }
      pause = judge(result);
      if (!pause) this.spend(session.clock.milliseconds() - began);
      return undefined;
    };
    await session.loop(step, () => this.isInterrupted || Boolean(pause ?? forwardExecutor.ending));
    if (pause) return pause;
    const { ending } = forwardExecutor;
    if (!ending || this.isInterrupted) return INTERRUPTED;
    const halted = session.system.nodes.findIndex(({ machine }) => machine.cpu.halt);
    return { reason: "ended", ending, node: halted < 0 ? undefined : halted };
  }

  private spend(milliseconds: number): void {
    const { forwardExecutor, history } = this;
    this.credit -= milliseconds;
    if (this.credit > 0 || this.session.ending) return;
    const last = history.before(forwardExecutor.moment);
    if (last && compare(last.moment, this.creditFrom) > 0) this.renewCredit(this.interval / 2);
    else this.mark();
  }

  private renewCredit(milliseconds = this.interval): void {
    this.credit = milliseconds;
    this.creditFrom = this.forwardExecutor.moment;
  }
}

export function isEffect(hit: CandidateHit): boolean {
  return hit.isEffect;
}

function isWanted(hit: CandidateHit): boolean {
  return hit.stop.when?.(hit) ?? true;
}
