/** Keeps a board running, and gives its link to one client at a time. */
import { equalBytes } from "../../base/bytes.js";
import type { Clock } from "../../base/platform.js";
import { ProtocolError } from "../iserver/protocol.js";
import { LinkAdaptor, type LinkBoard, Timeout } from "./adaptor.js";
import type { Client, Task } from "./client.js";
import { GREETING, Linkops } from "./linkops.js";

/** How long a client has to greet a board that may speak first. */
const GREETING_SECONDS = 0.5;
/** A client whose bytes have lain unread for this long may have gone, with its end behind them. */
const STALL_MILLISECONDS = 5000;
/** The time that it waited for the link counts towards that, but it is given at least this. */
const LEAST_STALL_MILLISECONDS = 100;

interface Visit {
  readonly client: Client;
  readonly task: Task;
  readonly stallMilliseconds: number;
  readonly end: (fault?: Error) => void;
}

/** Undefined while there are too few bytes to tell. */
export function speaksLinkops({ pending, hasEnded }: Client): boolean | undefined {
  const start = pending.subarray(0, GREETING.length);
  if (!equalBytes(GREETING.subarray(0, start.length), start)) return false;
  if (start.length === GREETING.length) return true;
  return hasEnded ? false : undefined;
}

export class RawLink {
  private readonly adaptor: LinkAdaptor;
  private visit: Visit | undefined = undefined;
  private flowedAt = 0;
  private cancelTurn = (): void => {};

  constructor(
    board: LinkBoard,
    private readonly clock: Clock,
    private readonly notify: (notice: string) => void,
  ) {
    this.adaptor = new LinkAdaptor(board, clock);
  }

  get isFree(): boolean {
    return this.visit === undefined;
  }

  /** TCP does not tell a client that has gone from one that is only listening. */
  get mayBeAbandoned(): boolean {
    if (!this.visit) return false;
    const { client, stallMilliseconds } = this.visit;
    const isStalled = this.clock.milliseconds() - this.flowedAt > stallMilliseconds;
    return client.hasEnded || (client.isPaused && isStalled);
  }

  /** So much of the client's input is unread that only time will tell whether it has gone. */
  get isInDoubt(): boolean {
    return this.visit?.client.isPaused === true && !this.mayBeAbandoned;
  }

  /** Sends away any other client. Gives the fault in this one's stream or packets, if one ends it. */
  serve(client: Client, waitedMilliseconds = 0): Promise<Error | undefined> {
    this.dismiss();
    const stallMilliseconds = Math.max(
      STALL_MILLISECONDS - waitedMilliseconds,
      LEAST_STALL_MILLISECONDS,
    );
    return new Promise((end) => {
      this.visit = { client, task: this.converse(client), stallMilliseconds, end };
      this.flowedAt = this.clock.milliseconds();
      client.onChange = () => this.planTurn(0);
      this.planTurn(0);
    });
  }

  stop(): void {
    this.dismiss();
    this.cancelTurn();
  }

  private dismiss(fault?: Error): void {
    if (!this.visit) return;
    this.visit.client.onChange = () => {};
    this.visit.end(fault);
    this.visit = undefined;
  }

  private planTurn(milliseconds: number): void {
    this.cancelTurn();
    if (milliseconds === Infinity) return;
    this.cancelTurn = this.clock.schedule(milliseconds, () => this.takeTurn());
  }

  private takeTurn(): void {
    const { adaptor } = this;
    adaptor.advance(!this.isFree);
    const wait = this.resumeVisit();
    for (const notice of adaptor.board.takeNotices()) this.notify(notice);
    this.planTurn(Math.min(wait, adaptor.nap(!this.isFree)));
  }

  private resumeVisit(): number {
    if (!this.visit) return Infinity;
    const { client, task } = this.visit;
    const { pending } = client;
    try {
      const step = client.loss ? undefined : task.next();
      if (client.pending !== pending || !client.isPaused) this.flowedAt = this.clock.milliseconds();
      if (step && !step.done) return step.value;
      this.dismiss(client.loss);
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      this.dismiss(error);
    }
    return Infinity;
  }

  private *converse(client: Client): Task {
    const { adaptor } = this;
    const { bootsItself } = adaptor.board;
    const timeout = bootsItself ? new Timeout(adaptor, GREETING_SECONDS) : undefined;
    while (speaksLinkops(client) === undefined && !timeout?.hasPassed) {
      yield timeout?.nap ?? Infinity;
    }
    if (speaksLinkops(client)) yield* new Linkops(client, adaptor).serve();
    else if (client.pending.length > 0 || bootsItself) yield* this.passBytes(client);
  }

  private *passBytes(client: Client): Task {
    const { adaptor } = this;
    const { received } = adaptor;
    adaptor.reset();
    for (;;) {
      if (received.length > 0 && !client.isBehind) client.send(received.take());
      // Without a reset, a chip that has stopped with the buffer full will never take the rest.
      if (adaptor.isDormant && adaptor.room === 0) client.take(Infinity);
      else if (adaptor.room > 0) adaptor.write(client.take(adaptor.room));
      if (client.hasEnded && adaptor.isDormant && received.length === 0) return;
      yield Infinity;
    }
  }
}
