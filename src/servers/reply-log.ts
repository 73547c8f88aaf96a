/** The host's replies in order, so that a stretch of a run can be repeated without the host. */
import { concatBytes, equalBytes } from "../base/bytes.js";
import type { FinalAnswer, HostServer, HostState } from "./host-server.js";

/** About what an entry takes besides its packet. */
const ENTRY_BYTES = 400;
/** A guest that polls more often than this, where its recording did not, has gone another way. */
const MAX_EXTRA_POLLS = 1000;
/** Likewise one that takes this many times as long to come to the end. */
const MAX_SLOWDOWN = 4;

/** One reply, or a run of them that are alike. */
export interface Reply {
  /** The request's. */
  readonly tag: number;
  readonly answer: FinalAnswer;
  /** The cycle until which it was held back for a person, or 0. */
  readonly heldUntil: number;
  count: number;
}

interface LoggedReply extends Reply {
  /** How many replies came before. */
  readonly first: number;
  /** The server as it was, with the input that it then took. A recording has neither. */
  readonly before?: HostState;
  /** The memory that it takes, unless it is a recording's. */
  readonly bytes?: number;
}

export class ReplyLog {
  /** The number of the next reply to be made. */
  end: number;
  /** Whether it is a recording, past which the run is not to go. */
  isClosed = false;
  /** Where a recording's run was stopped from outside, after its last reply. */
  lastCycle: number | undefined;
  /** For a recording from another timing model: why a replay might go differently. */
  caveat = "";
  /** The number of the reply from which a recording has only polls that may be skipped. */
  private neededEnd = 0;
  /** Whether it keeps the server's state at each reply, which only going back needs. */
  keepsStates = true;
  /** The memory that new entries take. */
  bytes = 0;
  private entries: LoggedReply[] = [];
  private heldUntil = 0;
  /** How many polls in a row the recording has lacked, and before which reply. */
  private extraPolls = { count: 0, before: 0 };
  /** The number of the first reply whose output has not reached the console. */
  private unshown: number;
  private state: HostState;
  private input: Uint8Array[] = [];

  constructor(
    private readonly server: HostServer,
    first: number,
  ) {
    this.end = first;
    this.unshown = first;
    this.state = server.hostState;
    server.stdin.onTake = (bytes) => this.input.push(bytes);
  }

  /** Takes the replies of a recording. */
  load(replies: readonly Reply[], lastCycle: number | undefined, caveat: string): void {
    this.caveat = caveat;
    for (const reply of replies) {
      this.entries.push({ ...reply, first: this.end });
      this.end += reply.count;
      if (!this.canSkip(this.end - 1)) this.neededEnd = this.end;
    }
    this.isClosed = true;
    this.lastCycle = lastCycle;
    this.heldUntil = lastCycle ?? 0;
  }

  /** A recording's limit waits for its last reply, which another timing model may put later. */
  limitBefore(number: number): number {
    const { lastCycle = Infinity } = this;
    return number >= this.neededEnd ? lastCycle : MAX_SLOWDOWN * lastCycle;
  }

  repliesBetween(from: number, to: number): Reply[] {
    return this.entries.flatMap(({ tag, answer, heldUntil, first, count }) => {
      const within = Math.min(first + count, to) - Math.max(first, from);
      return within > 0 ? { tag, answer, heldUntil, count: within } : [];
    });
  }

  at(number: number): Reply | undefined {
    return this.entries.at(this.placeOf(number));
  }

  /**
   * Under another timing model, a guest's polls that find nothing fall differently among its other
   * requests. Says whether a reply is such a poll, which the guest has not made this time.
   */
  canSkip(number: number): boolean {
    const { emptyPoll } = this.server;
    const logged = this.at(number);
    if (this.caveat === "" || !emptyPoll || logged?.tag !== emptyPoll.tag) return false;
    return logged.answer.kind === "input ended" || isSameAnswer(logged.answer, emptyPoll.answer);
  }

  /** Likewise, the answer to a poll that the recording lacks. */
  extraAnswer(number: number, tag: number): FinalAnswer | undefined {
    const { emptyPoll } = this.server;
    if (this.caveat === "" || tag !== emptyPoll?.tag) return undefined;
    if (this.extraPolls.before !== number) this.extraPolls = { count: 0, before: number };
    return this.extraPolls.count++ < MAX_EXTRA_POLLS ? emptyPoll.answer : undefined;
  }

  /** The cycle before which a reply is not to be made. */
  holdOn(number: number): number {
    return this.at(number)?.heldUntil ?? this.heldUntil;
  }

  /** The next reply is being held back. */
  hold(cycle: number): void {
    this.heldUntil = Math.max(this.heldUntil, cycle);
  }

  /** Passes on a logged request's output, unless that has been done. */
  show(number: number, request: Uint8Array): void {
    if (number < this.unshown) return;
    this.unshown = number + 1;
    this.server.echo(request);
  }

  add(tag: number, answer: FinalAnswer): void {
    const { entries, heldUntil, state, keepsStates } = this;
    const input = keepsStates ? this.input : [];
    const last = entries.at(-1);
    this.end++;
    this.unshown = this.end;
    this.heldUntil = 0;
    this.input = [];
    const after = keepsStates ? this.server.hostState : state;
    if (!isSameData(after, state)) this.state = after;
    const isRepeat =
      last?.tag === tag &&
      heldUntil + last.heldUntil + input.length === 0 &&
      last.before === this.state &&
      isSameAnswer(last.answer, answer);
    if (isRepeat) {
      last.count++;
      return;
    }
    const before = input.length > 0 ? { ...state, input: concatBytes(input) } : state;
    // A packet is part of a larger buffer, all of which would be kept.
    const kept = "packet" in answer ? { ...answer, packet: new Uint8Array(answer.packet) } : answer;
    const bytes = sizeOf(kept, before, last?.before);
    entries.push({ tag, answer: kept, heldUntil, count: 1, first: this.end - 1, before, bytes });
    this.bytes += bytes;
  }

  /** The server as it was before a reply, with all the input that it has since been given. */
  serverBefore(number: number): HostState {
    const later = this.entries.slice(this.placeOf(number));
    const state = later.at(0)?.before ?? this.server.hostState;
    const inputs = later.flatMap(({ before }) => before?.input ?? []);
    return { ...state, input: concatBytes([...inputs, this.server.stdin.unread]) };
  }

  /** Forgets a reply and all after it, and puts the server back as it was. */
  cut(number: number, heldUntil: number): void {
    this.isClosed = false;
    this.lastCycle = undefined;
    this.heldUntil = heldUntil;
    if (number === this.end) return;
    this.server.resume(this.serverBefore(number));
    this.state = this.server.hostState;
    const place = this.placeOf(number);
    const straddling = this.entries[place];
    straddling.count = number - straddling.first;
    this.remove(straddling.count > 0 ? place + 1 : place, Infinity);
    this.end = number;
    this.unshown = number;
  }

  forgetBefore(number: number): void {
    this.remove(0, this.placeOf(number));
  }

  private remove(place: number, count: number): void {
    for (const entry of this.entries.splice(place, count)) this.bytes -= entry.bytes ?? 0;
  }

  /** The place of the entry that holds a reply, or the length if there is none. */
  private placeOf(number: number): number {
    const { entries } = this;
    if (number >= this.end) return entries.length;
    let [low, high] = [0, entries.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (entries[middle].first <= number) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** What it shares with the state before it is not counted again. */
function sizeOf(answer: FinalAnswer, state: HostState, earlier: HostState | undefined): number {
  let bytes = ENTRY_BYTES + ("packet" in answer ? answer.packet.length : 0);
  if (state.files === earlier?.files) return bytes;
  for (const [index, { records }] of state.files.entries()) {
    const isNewRecord = records && records.buffer !== earlier?.files[index]?.records?.buffer;
    bytes += ENTRY_BYTES + (isNewRecord ? records.buffer.length : 0);
  }
  return bytes;
}

/** The bytes in a state are never changed, so they are the same only if they are one array. */
function isSameData(one: unknown, other: unknown): boolean {
  if (one === other) return true;
  if (!(one instanceof Object && other instanceof Object) || one instanceof Uint8Array)
    return false;
  const values = Object.values(other);
  const own = Object.values(one);
  return own.length === values.length && own.every((value, at) => isSameData(value, values[at]));
}

function isSameAnswer(one: FinalAnswer, other: FinalAnswer): boolean {
  if (one.kind === "exit" || other.kind === "exit") return false;
  return one.kind === other.kind && equalBytes(one.packet, other.packet);
}
