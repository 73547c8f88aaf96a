/** Runs a machine against a server until one of them ends the run. */
import type { LinkEnd, StopReason } from "../machine/machine.js";
import { type Console, OutputError } from "../base/console.js";
import { type Ending, failure, Status } from "../base/ending.js";
import type { Guest } from "../servers/guest.js";
import { Pacer, wallMilliseconds } from "../servers/pacer.js";
import {
  MALFORMED_PACKET,
  PacketReader,
  ProtocolError,
  reply,
  Result,
} from "../servers/iserver/protocol.js";
import { Tag, unpadded } from "../servers/iserver/protocol.js";
import type { ReplyLog } from "../servers/reply-log.js";
import type { Answer, Server } from "../servers/iserver/server.js";
import { CR } from "../servers/iserver/stream.js";
import { WaitWatcher } from "../servers/iserver/wait-watcher.js";

/** A few milliseconds of the host's time. */
const SLICE_CYCLES = 2_000_000;
/** How often output is flushed, and signals and keys are let in. */
const BREATH_MILLISECONDS = 20;
/** Shorter sleeps would cost the host more than they save. */
const SLEEP_MILLISECONDS = 30;
/** A guest that polls flat out is answered this slowly, to spare the host. iserver waits longer. */
const BUSY_WAIT_REPLY_SECONDS = 0.001;
/** How long a poll waits on a silent pipe before the user is told why nothing is happening. */
const SILENT_PIPE_MILLISECONDS = 5000;
/** A guest that sends requests and never reads the replies must not fill the host's memory. */
const MAX_BACKLOG_BYTES = 1 << 20;
/** An odd boot file is given up on if its code has neither taken all of it nor spoken by now. */
const ODD_BOOT_SECONDS = 5;
const NO_KEY: Answer = { kind: "reply", packet: reply(Result.Failure) };
/** Where the key is in GETKEY's reply: after the length and the result. */
const KEY_OFFSET = 3;

export interface SessionOptions {
  readonly machine: Guest;
  readonly link: LinkEnd;
  readonly server: Server;
  readonly console: Console;
  /** The file whose bytes are queued on the link, if the machine is booting from it. */
  readonly bootFile?: string;
  /** It does not begin as INMOS's bootstraps do, so it may be no program at all. */
  readonly isBootFileOdd?: boolean;
  readonly maxCycles?: number;
  /** As iserver's `-se`: look at the Error flag now and then, and stop if it is set. */
  readonly stopOnError?: boolean;
}

export class Session {
  /** A machine that is slow to run can be made to pause more often. That changes no result. */
  pauseCycles = SLICE_CYCLES;
  /** Called whenever output is flushed. */
  onBreath: () => void = () => {};
  /** Called by `run` when the guest has stopped, and its files are still open. */
  onEnding: (ending: Ending) => void = () => {};
  /** Replies that it holds are taken from it, and new ones are added. */
  log: ReplyLog | undefined;
  /** How many requests have been answered. */
  replies = 0;
  ending: Ending | undefined;
  /** When the wait for the console's input began, by the wall clock. */
  waitingSince: number | undefined;
  readonly server: Server;
  private readonly machine: Guest;
  private readonly link: LinkEnd;
  private readonly console: Console;
  readonly maxCycles: number;
  private readonly maxUnread: number;
  private readonly packets = new PacketReader();
  private readonly watcher: WaitWatcher;
  private readonly pacer = new Pacer();
  /** The request that is to be answered. */
  private request: Uint8Array | undefined;
  /** The cycle until which a reply is being held back. */
  private heldUntil: number | undefined;
  private hasServed = false;
  private hasExplainedWait = false;

  constructor(private readonly options: SessionOptions) {
    ({ machine: this.machine, link: this.link, console: this.console } = options);
    this.server = options.server;
    this.maxCycles = options.maxCycles ?? Infinity;
    this.maxUnread = this.link.unread + MAX_BACKLOG_BYTES;
    this.watcher = new WaitWatcher(this.machine);
  }

  /** Ends the run within a few milliseconds. The first reason given is the one reported. */
  stop(ending: Ending): void {
    this.ending ??= ending;
  }

  /** However the run ends, the guest's files are complete and closed when this returns. */
  async run(): Promise<Ending> {
    let ending: Ending;
    let losses: string[];
    try {
      ending = await this.serveGuest();
    } finally {
      losses = this.server.files.closeAll();
    }
    // After a signal there is one try at flushing. Otherwise it goes on until a signal comes.
    if (ending.status <= Status.Signal || ending.outcome === "exit") this.ending = undefined;
    ending = await this.drainOutput().then(() => this.ending ?? ending, explain);
    return losses.length > 0 ? failure(Status.BadInput, losses.join("\n")) : ending;
  }

  /**
   * Does a little of the run. If it must wait, it returns a promise. Between turns all of its
   * state is in fields, so that a snapshot can be taken or restored.
   */
  turn(): Promise<void> | undefined {
    try {
      if (this.heldUntil !== undefined) this.hold(this.heldUntil);
      else if (this.request) return this.answer(this.request)?.catch(this.fail);
      else if ((this.request = this.packets.next())) this.noteRequest(this.request);
      else this.runSlice();
    } catch (error) {
      this.fail(error);
    }
    return undefined;
  }

  /** Passes output on, and lets signals and keys in. */
  async breathe(): Promise<void> {
    await this.flush().catch(this.fail);
    await new Promise(setImmediate);
  }

  /** For one who takes the turns, once there is an ending: call until it gives the full account. */
  conclude(ending: Ending): Ending | undefined {
    return ending;
  }

  /** Whether the next turn would ask the host for something new. */
  get isAtHost(): boolean {
    const { request, heldUntil, log, replies } = this;
    if (!request || heldUntil !== undefined) return false;
    return !log || (replies === log.end && this.machine.cycles >= log.holdOn(replies));
  }

  /** Forgets the replies that come after now. */
  cutLog(): void {
    this.log?.cut(this.replies, this.heldUntil ?? (this.request ? this.machine.cycles : 0));
  }

  private readonly fail = (error: unknown): void => this.stop(explain(error));

  private async serveGuest(): Promise<Ending> {
    let nextBreath = wallMilliseconds() + BREATH_MILLISECONDS;
    while (!this.ending) {
      const wait = this.turn();
      if (wait) await wait;
      if (!this.ending && wallMilliseconds() >= nextBreath) {
        await this.breathe();
        nextBreath = wallMilliseconds() + BREATH_MILLISECONDS;
      }
    }
    const { ending } = this;
    this.onEnding(ending);
    return ending;
  }

  private runSlice(): void {
    const { machine } = this;
    // Slices end at fixed cycles, so that the Error flag is looked at alike in every run.
    const end = (Math.floor(machine.cycles / SLICE_CYCLES) + 1) * SLICE_CYCLES;
    const stop = this.runUntil(Math.min(end, machine.cycles + this.pauseCycles));
    if (stop === "output" || stop === "paused") return;
    if (stop === "limit" && machine.cycles < end) return;
    if (this.options.stopOnError && machine.errorFlag) {
      this.stop(failure(Status.ErrorHalt, "The transputer's Error flag is set."));
    }
    if (stop === "idle") this.stop(this.explainIdleness());
    else if (this.options.isBootFileOdd && !this.hasServed) this.doubtBootFile();
  }

  private doubtBootFile(): void {
    const { unread } = this.link;
    if (unread === 0 || this.watcher.seconds < ODD_BOOT_SECONDS) return;
    const message =
      `${this.options.bootFile}: this does not seem to be a link bootable: after ` +
      `${ODD_BOOT_SECONDS} emulated seconds, ${unread} of its bytes are not loaded. Is it the right file?`;
    this.stop(failure(Status.BadInput, message));
  }

  private runUntil(cycle: number): StopReason {
    const { machine, maxCycles } = this;
    const stop = machine.run(Math.min(cycle, maxCycles));
    if (stop === "output") this.packets.push(this.link.take());
    else if (stop === "halted") this.stop(failure(Status.ErrorHalt, machine.describeHalt()));
    else if (stop !== "paused" && machine.cycles >= maxCycles) {
      this.stop(failure(Status.Limit, `Stopped at the limit of ${maxCycles} cycles.`));
    }
    return stop;
  }

  private noteRequest(request: Uint8Array): void {
    const { watcher } = this;
    this.hasServed = true;
    if (request[0] !== Tag.PollKey) return;
    if (watcher.notePoll()) this.pacer.level(watcher.seconds);
    if (watcher.isBusyWaiting)
      this.heldUntil = this.cycleAt(watcher.seconds + BUSY_WAIT_REPLY_SECONDS);
  }

  private answer(request: Uint8Array): Promise<void> | undefined {
    const { log, watcher, console } = this;
    const isPoll = request[0] === Tag.PollKey;
    const isTypingPaused = isPoll && !console.isInteractive && watcher.isTypingPaused();
    if (log && (log.isClosed || !this.isAtHost)) return void this.replay(request, log);
    if (isTypingPaused) return void this.deliver(request, NO_KEY);
    const isEarly =
      isPoll && console.isInteractive && this.pacer.lead(watcher.seconds) >= SLEEP_MILLISECONDS;
    return isEarly || !this.tryToServe(request) ? this.wait(request) : undefined;
  }

  private replay(request: Uint8Array, log: ReplyLog): void {
    const heldUntil = log.holdOn(this.replies);
    const logged = log.at(this.replies);
    this.waitingSince = undefined;
    if (this.machine.cycles < heldUntil) this.heldUntil = heldUntil;
    else if (!logged) this.stop(failure(Status.Limit, "The recording ends here."));
    else if (logged.tag !== request[0]) {
      this.stop(failure(Status.BadInput, "The guest has strayed from the recording."));
    } else {
      log.show(this.replies, request);
      this.pacer.level(this.watcher.seconds);
      this.deliver(request, logged.answer);
    }
  }

  private tryToServe(request: Uint8Array): boolean {
    const answer = this.server.serve(request, this.watcher.seconds);
    const findsNoKey =
      answer.kind === "input awaited" && request[0] === Tag.PollKey && this.console.isInteractive;
    return this.deliver(request, findsNoKey ? NO_KEY : answer);
  }

  private deliver(request: Uint8Array, answer: Answer): boolean {
    if (answer.kind === "input awaited") return false;
    if (this.replies++ === this.log?.end) this.log.add(request[0], answer);
    this.request = this.waitingSince = undefined;
    if (answer.kind === "exit") {
      this.stop({ outcome: "exit", status: answer.status });
      return true;
    }
    const { watcher } = this;
    const isPoll = request[0] === Tag.PollKey;
    if (answer.kind === "input ended") {
      if (watcher.noteEndReported(isPoll)) {
        this.stop(
          failure(Status.Deadlock, "The input has ended, and the guest only asks for more."),
        );
      }
    } else if (!isPoll && request[0] !== Tag.GetKey) watcher.noteRequest(request);
    else if (answer.packet[KEY_OFFSET] === CR) watcher.noteEnterTyped();

    if (this.link.unread > this.maxUnread) {
      throw new ProtocolError("the guest keeps sending requests and reads none of the replies");
    }
    this.link.send(request[0] === Tag.Read ? unpadded(answer.packet) : answer.packet);
    return true;
  }

  /** For input, or for the wall clock. */
  private async wait(request: Uint8Array): Promise<void> {
    await this.flush();
    if (!this.console.isInteractive) return this.waitForPipe(request);
    if (request[0] !== Tag.PollKey) return this.waitForPerson();
    const lead = this.pacer.lead(this.watcher.seconds);
    // A poll after a long timer wait is held for as long, a second at a time for the sake of signals.
    await this.console.waitForInput(Math.min(lead, 1000));
    this.tryToServe(request);
  }

  /** Virtual time stands still, so that the guest cannot tell a slow pipe from a quick one. */
  private async waitForPipe(request: Uint8Array): Promise<void> {
    const waited = wallMilliseconds() - (this.waitingSince ??= wallMilliseconds());
    if (request[0] === Tag.PollKey && !this.hasExplainedWait && waited > SILENT_PIPE_MILLISECONDS) {
      this.hasExplainedWait = true;
      this.console.notify("waiting for a key on stdin; if there will be none, add < /dev/null");
      await this.flush();
    }
    await this.console.waitForInput(SLEEP_MILLISECONDS);
  }

  /** The guest's other processes and its timers carry on meanwhile, in real time. */
  private async waitForPerson(): Promise<void> {
    const { pacer, watcher } = this;
    if (this.waitingSince === undefined) pacer.level(watcher.seconds);
    this.waitingSince ??= wallMilliseconds();
    pacer.lead(watcher.seconds);
    await this.console.waitForInput(SLEEP_MILLISECONDS);
    pacer.lead(watcher.seconds);
    const cycle = this.cycleAt(pacer.dueSeconds);
    if (cycle <= this.machine.cycles) return;
    this.heldUntil = cycle;
    this.log?.hold(cycle);
  }

  private cycleAt(seconds: number): number {
    return Math.ceil(seconds * this.machine.clockMHz * 1e6);
  }

  /** Runs the machine while a reply is held back. */
  private hold(until: number): void {
    const { machine } = this;
    const cycle = Math.min(until, machine.cycles + this.pauseCycles);
    const stop = this.runUntil(cycle);
    if (stop === "idle") machine.idleUntil(Math.min(until, this.maxCycles));
    if (stop !== "paused" && machine.cycles >= until) this.heldUntil = undefined;
  }

  private async flush(): Promise<void> {
    this.onBreath();
    this.server.files.flush();
    await this.drainOutput();
  }

  private async drainOutput(): Promise<void> {
    while (!this.console.flush() && !this.ending) {
      await new Promise((resolve) => setTimeout(resolve, 1));
    }
  }

  private explainIdleness(): Ending {
    const { link, machine, packets } = this;
    const { bootFile } = this.options;
    if (packets.pending > 0) {
      return explain(new ProtocolError(`the guest stopped after ${packets.pending} bytes of it`));
    }
    const isBooting = bootFile !== undefined && !this.hasServed;
    if (isBooting && link.guestIsInputting) {
      return failure(
        Status.BadInput,
        `${bootFile}: the file seems truncated: all of it has been sent, and its loader waits for more.`,
      );
    }
    const lines = [
      "Deadlock: no process can run, and nothing can wake one.",
      machine.describeWaits(),
    ];
    if (isBooting && link.unread > 0) {
      lines.push(
        `${link.unread} bytes of ${bootFile} were never loaded. It may be built for another ` +
          `--network, for another --cpu or for more --memory.`,
      );
    }
    return failure(Status.Deadlock, lines.filter((line) => line !== "").join("\n"));
  }
}

function explain(error: unknown): Ending {
  if (error instanceof ProtocolError) {
    return failure(Status.BadInput, `${MALFORMED_PACKET}: ${error.message}.`);
  }
  if (!(error instanceof OutputError)) throw error;
  const status = error.isClosedPipe ? Status.ClosedPipe : Status.BadInput;
  return failure(status, `Stopped because ${error.message}.`);
}
