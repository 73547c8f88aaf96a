/**
 * Conservative synchronisation between threads, in rounds. At the end of each, a thread posts the
 * time of its next event and meets the others. It may then run until the earliest that any of them
 * could reach it. So quiet stretches are skipped at once, a thread that alone has work runs on
 * until it sends something, and slices that start on the same grid run side by side.
 */

import { MIN_DELAY, NEVER, Signal } from "../../chip/part.js";
import { Barrier, BARRIER_BYTES } from "./barrier.js";
import { Mailbox, MAILBOX_BYTES, MAILBOX_ENOUGH } from "./mailbox.js";
import type { Receiver } from "../events/simulator.js";
import { SLICE_GRID } from "../parts/slice-lengths.js";
import { emptyWorkLog, LOGGED_PERIODS } from "./work-log.js";

/** The main thread's word to the workers. If the run is stuck, they are to say what waits. */
export enum Phase {
  Running,
  Over,
  Stuck,
  /** The run goes on in the main thread alone, so they are to give their parts back. */
  Gathering,
}

/** What a thread tells the others. */
export interface Standing {
  /** Its next event, and its last. */
  next: number;
  last: number;
  /** From this time the host may act. */
  limit: number;
  /** When the run is to end. */
  end: number;
  phase: Phase;
  workLog: readonly number[];
}

/** A notice is these doubles, and then for each thread a count of signals and their earliest time. */
enum Notice {
  Next,
  Last,
  Limit,
  End,
  Phase,
  WorkLog,
}
const MAIL = Notice.WorkLog + LOGGED_PERIODS;

const PORT_BITS = 16;

/** In doubles, and whole cache lines. */
const noticeLength = (threads: number): number => Math.ceil((MAIL + 2 * threads) / 8) * 8;
const mailboxesAt = (threads: number): number =>
  BARRIER_BYTES + 2 * threads * noticeLength(threads) * 8;

/** Everything is kept twice, so that one round's can be read while the next is written. */
export function shareMemory(threads: number): SharedArrayBuffer {
  return new SharedArrayBuffer(mailboxesAt(threads) + 2 * threads * threads * MAILBOX_BYTES);
}

const inbound = new Signal();

export class Exchange {
  /** This thread may run events before this time. */
  horizon = 0;
  rounds = 0;
  /** The whole network's, as of the last meeting. */
  readonly whole = { next: 0, last: 0, limit: NEVER, end: NEVER, phase: Phase.Running };
  readonly workLogs: number[][];
  private readonly barrier: Barrier;
  private readonly notices: Float64Array;
  private readonly length: number;
  private readonly mailboxes: Mailbox[];
  /** For each thread, what has been sent to it in this round. */
  private readonly counts: Int32Array;
  private readonly earliest: Float64Array;

  constructor(
    readonly buffer: SharedArrayBuffer,
    readonly threads: number,
    private readonly thread: number,
  ) {
    this.barrier = new Barrier(buffer, threads);
    this.length = noticeLength(threads);
    this.notices = new Float64Array(buffer, BARRIER_BYTES, 2 * threads * this.length);
    this.mailboxes = Array.from(
      { length: 2 * threads * threads },
      (_, index) => new Mailbox(buffer, mailboxesAt(threads) + index * MAILBOX_BYTES),
    );
    this.counts = new Int32Array(threads);
    this.earliest = new Float64Array(threads).fill(NEVER);
    this.workLogs = Array.from({ length: threads }, emptyWorkLog);
  }

  /** The way to a part that another thread runs. */
  receiverAt(thread: number, slot: number): Receiver {
    return {
      accept: (port, signal) => this.send(thread, (slot << PORT_BITS) | port, signal),
    };
  }

  /** Ends this thread's round. */
  post(standing: Standing): void {
    const { notices, counts, earliest } = this;
    const at = this.noticeOf(this.thread);
    notices[at + Notice.Next] = standing.next;
    notices[at + Notice.Last] = standing.last;
    notices[at + Notice.Limit] = standing.limit;
    notices[at + Notice.End] = standing.end;
    notices[at + Notice.Phase] = standing.phase;
    notices.set(standing.workLog, at + Notice.WorkLog);
    for (let other = 0; other < this.threads; other++) {
      notices[at + MAIL + 2 * other] = counts[other];
      notices[at + MAIL + 2 * other + 1] = earliest[other];
      counts[other] = 0;
      earliest[other] = NEVER;
    }
    this.barrier.arrive();
  }

  /** Waits for the others' posts, and delivers their signals. False if that has taken too long. */
  meet(receivers: readonly (Receiver | undefined)[], milliseconds: number): boolean {
    if (!this.barrier.await(milliseconds)) return false;
    const { notices, whole } = this;
    const ourNext = this.nextOf(this.thread);
    this.horizon = NEVER;
    whole.next = NEVER;
    whole.last = 0;
    whole.limit = notices[this.noticeOf(0) + Notice.Limit];
    for (let other = 0; other < this.threads; other++) {
      const at = this.noticeOf(other);
      const next = this.nextOf(other);
      whole.next = Math.min(whole.next, next);
      whole.last = Math.max(whole.last, notices[at + Notice.Last]);
      whole.end = Math.min(whole.end, notices[at + Notice.End]);
      whole.phase ||= notices[at + Notice.Phase];
      for (let age = 0; age < LOGGED_PERIODS; age++) {
        this.workLogs[other][age] = notices[at + Notice.WorkLog + age];
      }
      if (other === this.thread) continue;
      this.horizon = Math.min(this.horizon, Math.min(next, notices[at + Notice.Limit]) + MIN_DELAY);
      // Slices start there. To run ours now, alone, would leave the threads taking turns for ever.
      if (next % SLICE_GRID === 0 && ourNext < next) this.horizon = Math.min(this.horizon, next);
      this.deliver(other, notices[at + MAIL + 2 * this.thread], receivers);
    }
    this.rounds++;
    return true;
  }

  private send(thread: number, address: number, signal: Signal): void {
    const { time } = signal;
    const index = this.counts[thread]++;
    this.mailbox(this.thread, thread).write(index, address, signal, time);
    this.earliest[thread] = Math.min(this.earliest[thread], time);
    // It could be answered.
    this.horizon = index < MAILBOX_ENOUGH ? Math.min(this.horizon, time + MIN_DELAY) : 0;
  }

  private deliver(from: number, count: number, receivers: readonly (Receiver | undefined)[]): void {
    const mailbox = this.mailbox(from, this.thread);
    for (let index = 0; index < count; index++) {
      const address = mailbox.read(index, inbound);
      receivers[address >> PORT_BITS]?.accept(address & ((1 << PORT_BITS) - 1), inbound);
    }
  }

  /** A thread's next event, counting the signals on their way to it. */
  private nextOf(thread: number): number {
    const { notices } = this;
    let next = notices[this.noticeOf(thread) + Notice.Next];
    for (let from = 0; from < this.threads; from++) {
      next = Math.min(next, notices[this.noticeOf(from) + MAIL + 2 * thread + 1]);
    }
    return next;
  }

  private noticeOf(thread: number): number {
    return (2 * thread + (this.rounds % 2)) * this.length;
  }

  private mailbox(from: number, to: number): Mailbox {
    return this.mailboxes[2 * (from * this.threads + to) + (this.rounds % 2)];
  }
}
