/** The run loop: runs a system against a server until one of them ends the run. */

import { OutputError, retryFlush, type Console } from "../base/console.js";
import { ENDING, failure, ExitStatus, isSignal, type Ending } from "../base/ending.js";
import type { Clock, Platform } from "../base/platform.js";
import { setting } from "../base/setting.js";
import { MEGABYTE } from "../base/size.js";
import { section, type Description } from "../base/state.js";
import { BYTES, COUNT, FLAG, optional, PART } from "../base/state-kinds.js";
import type { StopReason } from "../machine/machine.js";
import type { FinalAnswer, HostServer, Wait } from "../servers/host-server.js";
import type { Environment } from "../servers/iserver/environment.js";
import { MALFORMED_PACKET, NOT_A_PACKET, ProtocolError } from "../servers/iserver/protocol.js";
import type { Pacer } from "../servers/pacer.js";
import { ReplyLog } from "../servers/reply-log.js";
import { checkOddBootFile, explainIdleness, isLoadingOddFile } from "./idleness.js";
import type { System } from "./system.js";
import { endingAtTimeLimit, limitInSeconds } from "./time-limit.js";

/** A few milliseconds of the host's time. */
const SLICE_CYCLES = 2_000_000;
/** How often output is flushed, and signals and keys are let in. */
const YIELD_MILLISECONDS = 20;
/** How long each wait for input lasts. */
const WAIT_MILLISECONDS = 30;
/** How long a pipe may be silent before the user is told why nothing is happening. */
const SILENT_PIPE_MILLISECONDS = 5000;
/** A guest that sends requests and never reads the replies must not fill the host's memory. */
const MAX_BACKLOG_BYTES = 1 << 20;
/** Nor may one that is being recorded, and never ends. */
const MAX_RECORDING_BYTES = 256 * MEGABYTE;

/** The host's side of a session. */
export interface Host {
  readonly server: HostServer;
  readonly pacer: Pacer;
  readonly environment: Environment;
}

export class Session {
  readonly description: Description = SESSION;
  readonly server: HostServer;
  readonly environment: Environment;
  readonly clock: Clock;
  /** A machine that is slow to run can be made to pause more often. That changes no result. */
  pauseCycles = SLICE_CYCLES;
  /** Called whenever output is flushed. */
  onFlush: () => void = () => {};
  /** Called by `run` when the guest has stopped, and its files are still open. */
  onEnding: (ending: Ending) => void = () => {};
  /** A file can hold a state that no machine could reach, and only running it will show that. */
  wrapError: (error: unknown) => unknown = (error) => error;
  /** Replies that it holds are taken from it, and new ones are added. */
  log: ReplyLog | undefined;
  /** How many requests have been answered. */
  replies = 0;
  ending: Ending | undefined = undefined;
  /** When the wait for the console's input began, by the wall clock. */
  waitingSince: number | undefined;
  private readonly console: Console;
  private readonly pacer: Pacer;
  private readonly maxUnread: number;
  private readonly lastCycle: number;
  private limit: number;
  private maxLogBytes = Infinity;
  /** The request that is to be answered. */
  private request: Uint8Array | undefined = undefined;
  /** The cycle until which a reply is being held back. */
  private heldUntil: number | undefined = undefined;
  private hasServed = false;
  private hasGivenHint = false;
  private yieldAt = 0;
  /** While `loop` runs. A wait for a slow reader ends when the loop does. */
  private isLoopDone: (() => boolean) | undefined;

  constructor(
    readonly system: System,
    { server, pacer, environment }: Host,
    { console, clock }: Pick<Platform, "console" | "clock">,
  ) {
    this.server = server;
    this.pacer = pacer;
    this.environment = environment;
    this.console = console;
    this.clock = clock;
    this.lastCycle = system.cycleAt(limitInSeconds(system.spec.plan));
    this.limit = Math.min(system.spec.settings.maxCycles ?? Infinity, this.lastCycle);
    this.maxUnread = system.link.unread + MAX_BACKLOG_BYTES;
  }

  get maxCycles(): number {
    return Math.min(this.limit, this.log?.limitBefore(this.replies) ?? Infinity);
  }

  /** Ends the run within a few milliseconds. The first reason given is the one reported. */
  stop(ending: Ending): void {
    this.ending ??= ending;
  }

  /** However the run ends, the guest's files are closed and the workers gone when this returns. */
  async run(): Promise<Ending> {
    try {
      await this.system.pool?.start();
      const ending = await this.system.finish(await this.serveGuest());
      const warning = this.system.describeMissedFaults();
      if (warning !== undefined && ending.status < ExitStatus.Signal) {
        this.console.notify(warning);
        this.console.flush();
      }
      return ending;
    } catch (error) {
      throw this.wrapError(error);
    } finally {
      await this.system.pool?.destroy();
    }
  }

  /** Calls `step`, which takes a turn, until it is done. Signals and keys are let in meanwhile. */
  async loop(step: () => Promise<void> | undefined, isDone: () => boolean): Promise<void> {
    const { clock } = this;
    this.yieldAt ||= clock.milliseconds() + YIELD_MILLISECONDS;
    this.isLoopDone = isDone;
    try {
      while (!isDone()) {
        const wait = step();
        if (wait) await wait;
        if (!isDone() && clock.milliseconds() >= this.yieldAt) await this.yieldToEventLoop();
      }
    } finally {
      this.isLoopDone = undefined;
    }
  }

  /**
   * Does a little of the run. If it must wait, it returns a promise. Between turns all of its
   * state is in fields, so that a snapshot can be taken or restored.
   */
  turn(): Promise<void> | undefined {
    try {
      if (this.heldUntil !== undefined) this.hold(this.heldUntil);
      else if (this.request) return this.answer(this.request)?.catch(this.fail);
      else if (!this.takeRequest()) this.runSlice();
    } catch (error) {
      this.fail(error);
    }
    return undefined;
  }

  /** Passes output on, and lets signals and keys in. */
  async yieldToEventLoop(): Promise<void> {
    await this.flush().catch(this.fail);
    await this.clock.yieldToEventLoop();
    this.yieldAt = this.clock.milliseconds() + YIELD_MILLISECONDS;
  }

  /** From now on the host's replies are kept, for a recording or for running a stretch again. */
  keepLog(): ReplyLog {
    this.log ??= new ReplyLog(this.server, this.replies);
    return this.log;
  }

  /** Keeps the replies for a recording alone. When they take too much memory, the run stops. */
  record(mostBytes = MAX_RECORDING_BYTES): void {
    this.keepLog().keepsStates = false;
    this.maxLogBytes = mostBytes;
  }

  /** Whether the next turn would ask the host for something new. */
  get isAtHost(): boolean {
    const { request, heldUntil, log, replies } = this;
    if (!request || heldUntil !== undefined) return false;
    return !log || (replies === log.end && this.system.cycles >= log.holdOn(replies));
  }

  /** Lets a run go on that was stopped from outside, though it may have been wound down. */
  reopen(): void {
    this.ending = undefined;
    if (this.system.reopen()) this.server.receive(this.system.link.take());
  }

  /** Forgets the replies that come after now, and the end of a recording. */
  cutLog(): void {
    const { log, ending } = this;
    if (log?.isClosed && ending?.outcome === "limit") this.reopen();
    log?.cut(this.replies, this.heldUntil ?? (this.request ? this.system.cycles : 0));
  }

  private readonly fail = (error: unknown): void => {
    const isFirstPacket = error instanceof ProtocolError && this.replies === 0;
    this.stop(isFirstPacket ? notSpeakingSp(error) : endingFor(error));
  };

  private async serveGuest(): Promise<Ending> {
    let ending: Ending;
    let losses: string[];
    try {
      await this.loop(
        () => this.system.balancer?.adjust() ?? this.turn(),
        () => this.ending !== undefined,
      );
      ending = this.ending as Ending;
      if (this.log && isSignal(ending)) ending = this.runToReplayableStop(ending);
      this.onEnding(ending);
    } finally {
      losses = this.server.close();
    }
    // After a signal there is one try at flushing. Otherwise it goes on until a signal comes.
    if (!isSignal(ending)) this.ending = undefined;
    ending = await this.drainOutput().then(() => this.ending ?? ending, endingFor);
    return losses.length > 0 ? failure(ExitStatus.BadInput, losses.join("\n")) : ending;
  }

  /** A signal may come at any event, but a replay can stop only at a request or at a cycle. */
  private runToReplayableStop(signal: Ending): Ending {
    this.limit = Math.min(this.limit, this.system.firstCycleNotBegun);
    this.ending = undefined;
    while (!this.ending && !this.isAtHost) void this.turn();
    const own = this.ending as Ending | undefined;
    this.ending = own && own.outcome !== "limit" ? own : signal;
    return this.ending;
  }

  private takeRequest(): boolean {
    const request = this.server.poll();
    if (!request) return false;
    this.request = request.body;
    this.heldUntil = request.notBefore;
    this.hasServed = true;
    this.testErrorFlag();
    return true;
  }

  private runSlice(): void {
    const { system, server } = this;
    // Slices end at fixed cycles, so that the Error flag is looked at alike in every run.
    const start = this.maySkipIdleTime ? system.nextEventCycle : system.cycles;
    const end = (Math.floor(start / SLICE_CYCLES) + 1) * SLICE_CYCLES;
    const stop = this.runUntil(Math.min(end, start + this.pauseCycles, server.due));
    if (stop === "output" || stop === "paused") return;
    if (stop === "limit" && system.cycles < end) return;
    this.testErrorFlag();
    if (stop !== "idle") this.ending ??= this.hasServed ? undefined : checkOddBootFile(system);
    else if (!this.takeRequest()) {
      this.ending ??= server.explainSilence() ?? explainIdleness(system, this.hasServed);
    }
  }

  /** Unless there is something to be noticed at the end of a slice. */
  private get maySkipIdleTime(): boolean {
    return !this.mustStopForError && (this.hasServed || !isLoadingOddFile(this.system));
  }

  private get mustStopForError(): boolean {
    const { system } = this;
    return system.spec.settings.stopOnError === true && system.rootMachine.errorFlag;
  }

  private testErrorFlag(): void {
    if (this.mustStopForError) {
      this.stop(failure(ExitStatus.ErrorHalt, "The transputer's Error flag is set."));
    }
  }

  private runUntil(cycle: number): StopReason {
    const { system, maxCycles } = this;
    const stop = system.run(Math.min(cycle, maxCycles));
    if (stop === "output") this.server.receive(system.link.take());
    else if (stop === "halted") this.stop(failure(ExitStatus.ErrorHalt, "A processor has halted."));
    else if (stop !== "paused" && system.cycles >= maxCycles) {
      if (maxCycles === this.lastCycle) this.stop(endingAtTimeLimit(system.spec.plan));
      else this.stop(failure(ExitStatus.Limit, `Stopped at the limit of ${maxCycles} cycles.`));
    }
    this.ending ??= system.pool?.loss;
    return stop;
  }

  /** Runs the system while a reply is held back. */
  private hold(until: number): void {
    const { system } = this;
    const stop = this.runUntil(Math.min(until, system.cycles + this.pauseCycles));
    if (stop === "idle") system.idleUntil(Math.min(until, this.maxCycles));
    if (stop !== "paused" && system.cycles >= until) this.heldUntil = undefined;
  }

  private answer(request: Uint8Array): Promise<void> | undefined {
    const { log } = this;
    if (log && (log.isClosed || !this.isAtHost)) {
      this.replay(request, log);
      return undefined;
    }
    if (log && log.bytes > this.maxLogBytes) {
      const most = `${Math.ceil(this.maxLogBytes / MEGABYTE)}M`;
      const message = `Stopped because the recording has reached its limit, ${most} of the host's replies. Record a shorter run.`;
      this.stop(failure(ExitStatus.Limit, message));
      return undefined;
    }
    const answer = this.server.serve(request);
    if (answer.kind === "input awaited" || answer.kind === "sleep") return this.wait(answer);
    this.deliver(request, answer);
    return undefined;
  }

  private replay(request: Uint8Array, log: ReplyLog): void {
    const heldUntil = log.holdOn(this.replies);
    const logged = log.at(this.replies);
    this.waitingSince = undefined;
    if (this.system.cycles < heldUntil) this.heldUntil = heldUntil;
    else if (!logged) {
      const caveat = log.lastCycle === undefined ? log.caveat : "";
      this.stop(failure(ExitStatus.Limit, `The recording ends here.${caveat}`));
    } else if (logged.tag === request[0]) {
      log.show(this.replies, request);
      this.pacer.level(this.system.seconds);
      this.deliver(request, logged.answer);
    } else if (log.canSkip(this.replies)) this.replies++;
    else {
      const answer = log.extraAnswer(this.replies, request[0]);
      const message = `The guest has strayed from the recording.${log.caveat}`;
      if (answer) this.complete(request, answer);
      else this.stop(failure(ExitStatus.BadInput, message));
    }
  }

  private deliver(request: Uint8Array, answer: FinalAnswer): void {
    if (this.replies === this.log?.end) this.log.add(request[0], answer);
    this.replies++;
    this.complete(request, answer);
  }

  private complete(request: Uint8Array, answer: FinalAnswer): void {
    this.request = undefined;
    this.waitingSince = undefined;
    if (answer.kind !== "exit" && this.system.link.unread > this.maxUnread) {
      throw new ProtocolError("the guest keeps sending requests and reads none of the replies");
    }
    const ending = this.server.complete(request, answer);
    if (ending) this.stop(ending);
  }

  private async wait(wait: Wait): Promise<void> {
    await this.flush();
    if (wait.kind === "sleep") return this.console.waitForInput(wait.milliseconds);
    return this.console.isInteractive ? this.waitForPerson() : this.waitForPipe(wait.hint);
  }

  /** Virtual time stands still, so that the guest cannot tell a slow pipe from a quick one. */
  private async waitForPipe(hint: string | undefined): Promise<void> {
    const now = this.clock.milliseconds();
    this.waitingSince ??= now;
    if (hint && !this.hasGivenHint && now - this.waitingSince > SILENT_PIPE_MILLISECONDS) {
      this.hasGivenHint = true;
      this.console.notify(hint);
      await this.flush();
    }
    await this.console.waitForInput(WAIT_MILLISECONDS);
  }

  /** The guest's other processes and its timers carry on meanwhile, in real time. */
  private async waitForPerson(): Promise<void> {
    const { pacer, system } = this;
    if (this.waitingSince === undefined) pacer.level(system.seconds);
    this.waitingSince ??= this.clock.milliseconds();
    pacer.lead(system.seconds);
    await this.console.waitForInput(WAIT_MILLISECONDS);
    pacer.lead(system.seconds);
    const cycle = system.cycleAt(pacer.dueSeconds);
    if (cycle <= system.cycles) return;
    this.heldUntil = cycle;
    this.log?.hold(cycle);
  }

  private async flush(): Promise<void> {
    this.onFlush();
    this.server.flush();
    await this.drainOutput();
  }

  private drainOutput(): Promise<void> {
    const isOver = () => this.ending !== undefined || this.isLoopDone?.() === true;
    return retryFlush(() => this.console.flush(), this.clock, isOver);
  }
}

function notSpeakingSp({ message }: ProtocolError): Ending {
  return failure(
    ExitStatus.BadInput,
    `${NOT_A_PACKET}: its first output is no request, since ${message}.\n` +
      `If it sends plain bytes, ${setting("server", "raw")} joins its link to stdin and stdout.`,
  );
}

function endingFor(error: unknown): Ending {
  if (error instanceof ProtocolError) {
    return failure(ExitStatus.BadInput, `${MALFORMED_PACKET}: ${error.message}.`);
  }
  if (!(error instanceof OutputError)) throw error;
  const status = error.isClosedPipe ? ExitStatus.ClosedPipe : ExitStatus.BadInput;
  return failure(status, `Stopped because ${error.message}`);
}

const SESSION = section(Session, "session", 1, {
  system: ["system", PART],
  server: ["server", PART],
  replies: ["replies", COUNT],
  request: ["request", optional(BYTES)],
  heldUntil: ["heldUntil", optional(COUNT)],
  hasServed: ["hasServed", FLAG],
  ending: ["ending", optional(ENDING)],
});
