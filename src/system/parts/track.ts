/** Records when each process of one chip ran, and the messages that it sent, for a timeline. */

import {
  EntryKind,
  kindOfTag,
  ENTRY_WORDS,
  EntryField,
  type JournalReader,
} from "../../chip/journal.js";
import { MICROSECOND } from "../../chip/part.js";
import type { Machine } from "../../machine/machine.js";

/** A whole timeline has at most this many events, shared evenly among the chips. */
export const MAX_TIMELINE_EVENTS = 1_000_000;

/** Times are in nanoseconds. */
export interface Tracked {
  readonly runs: [wdesc: number, from: number, until: number][];
  readonly messages: [link: number, bytes: number, from: number, until: number][];
  /** When it filled up, if it did. */
  fullAt?: number;
}

export class Track implements JournalReader {
  private readonly tracked: Tracked = { runs: [], messages: [] };
  private wdesc: number | undefined;
  private cycles = 0;
  private idleCycles = 0;

  constructor(
    private readonly machine: Machine,
    private room: number,
  ) {
    machine.observe(this, { accesses: false });
  }

  /** The journal is read at every change of process, so a batch belongs to one. */
  read(entries: Int32Array, end: number, now: number): number {
    if (end === 0) return 0;
    for (let at = 0; at < end; at += ENTRY_WORDS) {
      if (kindOfTag(entries[at + EntryField.Tag]) === EntryKind.Switch)
        this.wdesc = entries[at + EntryField.Datum];
    }
    this.noteRun(now);
    return 0;
  }

  noteMessage(link: number, bytes: number, from: number, until: number): void {
    if (this.takeRoom(from)) this.tracked.messages.push([link, bytes, from, until]);
  }

  /** To be called after the state has been hashed, since it may charge stalls. */
  finish(): Tracked {
    this.machine.cpu.drainJournal();
    return this.tracked;
  }

  private noteRun(now: number): void {
    const { wdesc, machine, tracked } = this;
    const timeAt = (cycle: number) => Math.round((cycle * MICROSECOND) / machine.clockMHz);
    const from = timeAt(this.cycles + machine.idleCycles - this.idleCycles);
    this.cycles = now;
    this.idleCycles = machine.idleCycles;
    const last = tracked.runs.at(-1);
    if (last && last[0] === wdesc && last[2] === from) last[2] = timeAt(now);
    else if (wdesc !== undefined && this.takeRoom(from)) {
      tracked.runs.push([wdesc, from, timeAt(now)]);
    }
  }

  private takeRoom(time: number): boolean {
    if (this.room-- === 0) this.tracked.fullAt = time;
    return this.room >= 0;
  }
}
