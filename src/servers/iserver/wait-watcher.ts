/**
 * Judges whether a guest is only waiting for input, or is working and glancing at the keyboard now
 * and then. It goes by virtual time alone, so its verdicts are the same on every run.
 */
import { section, type Description } from "../../base/state.js";
import { converted, COUNT, list, NUMBER, optional, TEXT, TIME } from "../../base/state-kinds.js";
import { LONGEST_INSTRUCTION, readInstruction } from "../../cpu/encoding.js";
import { DIRECT_FUNCTIONS } from "../../cpu/table.js";
import type { Guest } from "../guest.js";

/** A loop that runs no longer than this between two polls is only asking. */
const ASKING_LOOP_CYCLES = 2000;
/** A processor that is busier than this between them, for longer, is working. */
const WORKING_SHARE = 0.5;
/** This many such polls in a row make a busy wait. */
const BUSY_WAIT_POLLS = 1000;

/** After the input's end, a guest is stopped when it has made this many blocking reads... */
const MAX_VAIN_READS = 1000;
/** ...or only a few, if they have taken this long... */
const FEW_VAIN_READS = 10;
const MAX_VAIN_READING_SECONDS = 5;
/** ...or has polled for this long: long enough for a shell to finish a short `sleep`. */
const MAX_VAIN_POLLING_SECONDS = 20;
const MAX_REMEMBERED_REQUESTS = 256;

/** Like a person, a pipe types its next line once the guest has been quiet for this long... */
const TYPING_PAUSE_SECONDS = 0.25;
/** ...but does not wait for ever on a guest that never is. */
const MAX_TYPING_PAUSE_SECONDS = 10;

export class WaitWatcher {
  readonly description: Description = WAIT_WATCHER;
  private lastPoll = { cycles: 0, idleCycles: 0 };
  /** When the guest last worked, or made a request other than for a key. */
  private quietSince = 0;
  private quickPolls = 0;
  /** Until the guest has been quiet since. */
  private enterTypedAt: number | undefined = undefined;

  /** Since the input ended: the requests seen, and the asking since the guest did anything new. */
  private seen: Set<string> | undefined = undefined;
  private vainSince = 0;
  private vainReads = 0;

  constructor(private readonly guest: Guest) {}

  get isBusyWaiting(): boolean {
    return this.quickPolls > BUSY_WAIT_POLLS;
  }

  /** Notes a poll for a key, and says whether the guest has worked since the last. */
  notePoll(): boolean {
    const { cycles, idleCycles } = this.guest;
    const elapsed = cycles - this.lastPoll.cycles;
    const busy = elapsed - (idleCycles - this.lastPoll.idleCycles);
    this.lastPoll = { cycles, idleCycles };
    this.quickPolls = busy > ASKING_LOOP_CYCLES ? 0 : this.quickPolls + 1;
    const hasWorked =
      this.guest.isWorkingElsewhere ||
      (busy > ASKING_LOOP_CYCLES && busy > elapsed * WORKING_SHARE && !this.isSpinning());
    if (hasWorked) {
      this.quietSince = this.guest.seconds;
      this.vainSince = this.guest.seconds;
    }
    return hasWorked;
  }

  /** Notes any other request. */
  noteRequest(body: Uint8Array): void {
    this.quietSince = this.guest.seconds;
    this.quickPolls = 0;
    if (!this.seen) return;
    // Printing the same prompt again is part of asking again.
    const request = String.fromCharCode(...body);
    if (this.seen.has(request)) return;
    if (this.seen.size >= MAX_REMEMBERED_REQUESTS) this.seen.clear();
    this.seen.add(request);
    this.vainSince = this.guest.seconds;
    this.vainReads = 0;
  }

  noteEnterTyped(): void {
    this.enterTypedAt = this.guest.seconds;
    this.quietSince = this.guest.seconds;
  }

  /** Whether a poll should find no piped key yet. Systems such as Minix discard keys typed early. */
  get isTypingPaused(): boolean {
    const { guest, enterTypedAt = -Infinity } = this;
    return !this.isQuiet && guest.seconds - enterTypedAt < MAX_TYPING_PAUSE_SECONDS;
  }

  /** A poll is being answered. A pause that the guest's quiet has ended does not come back. */
  noteQuiet(): void {
    if (this.isQuiet) this.enterTypedAt = undefined;
  }

  private get isQuiet(): boolean {
    return this.guest.seconds - this.quietSince >= TYPING_PAUSE_SECONDS;
  }

  /** Notes that the guest was told of the input's end, and says whether it should be stopped. */
  noteEndReported(isPoll: boolean): boolean {
    if (!this.seen) {
      this.seen = new Set();
      this.vainSince = this.guest.seconds;
    }
    const seconds = this.guest.seconds - this.vainSince;
    if (isPoll) return seconds > MAX_VAIN_POLLING_SECONDS;
    this.vainReads++;
    return this.vainReads > (seconds > MAX_VAIN_READING_SECONDS ? FEW_VAIN_READS : MAX_VAIN_READS);
  }

  /** An operating system's idle process, as in Minix, keeps the processor busy with a jump to itself. */
  private isSpinning(): boolean {
    const { cpu } = this.guest.rootMachine;
    const { memory, model } = cpu;
    // A T9000's Iptr may be translated or unmapped, so it cannot simply be read.
    if (model.isT9000) return false;
    const byteAt = (index: number) => memory.read((cpu.iptr + index) | 0, 1)[0];
    const { fn, operand, length } = readInstruction(byteAt, LONGEST_INSTRUCTION);
    return DIRECT_FUNCTIONS[fn].mnemonic === "j" && operand === -length;
  }
}

const REQUESTS = converted(
  list(TEXT, MAX_REMEMBERED_REQUESTS),
  (seen: Set<string>) => [...seen],
  (requests) => new Set(requests),
);

const WAIT_WATCHER = section(WaitWatcher, "keyboard", 1, {
  lastPoll: { cycles: ["lastPollCycle", COUNT], idleCycles: ["lastPollIdleCycles", NUMBER] },
  quietSince: ["quietSince", TIME],
  quickPolls: ["quickPolls", COUNT],
  enterTypedAt: ["enterTypedAt", optional(TIME)],
  seen: ["requestsSinceEnd", optional(REQUESTS)],
  vainSince: ["vainSince", TIME],
  vainReads: ["vainReads", COUNT],
});
