/** Joins the link to the console: what the guest outputs is printed, and what it inputs is read. */

import { appendBytes, concatBytes } from "../base/bytes.js";
import type { Console } from "../base/console.js";
import { section, type Description } from "../base/state.js";
import { BYTES, FLAG, TIME } from "../base/state-kinds.js";
import type { Guest } from "./guest.js";
import type { Answer, FinalAnswer, HostRequest, HostServer, HostState } from "./host-server.js";
import { StandardInput } from "./iserver/standard-input.js";
import { NOT_YET } from "./iserver/stream.js";
import type { Pacer } from "./pacer.js";

enum RawTag {
  Write,
  Read,
}

/** How often it looks to see whether a guest that is still busy wants input. */
const LOOK_SECONDS = 0.001;
const NOTHING = new Uint8Array(0);
const NO_REPLY: FinalAnswer = { kind: "reply", packet: NOTHING };

export class RawServer implements HostServer {
  readonly description: Description = RAW_SERVER;
  readonly stdin: StandardInput;
  readonly hasToldTime = false;
  due = 0;
  private heard: Uint8Array = NOTHING;
  private hasInputEnded = false;

  constructor(
    private readonly guest: Guest,
    private readonly pacer: Pacer,
    private readonly console: Console,
  ) {
    this.stdin = new StandardInput(console);
  }

  receive(bytes: Uint8Array): void {
    this.heard = appendBytes(this.heard, bytes);
  }

  poll(): HostRequest | undefined {
    const { guest, heard } = this;
    this.heard = NOTHING;
    if (heard.length > 0) return { body: concatBytes([Uint8Array.of(RawTag.Write), heard]) };
    if (this.hasInputEnded || !(guest.isQuiet || guest.cycles >= this.due)) return undefined;
    this.due = guest.cycleAt(guest.seconds + LOOK_SECONDS);
    return guest.link.guestIsInputting ? { body: Uint8Array.of(RawTag.Read) } : undefined;
  }

  complete(_request: Uint8Array, answer: FinalAnswer): undefined {
    if (answer.kind === "reply" && answer.packet.length > 0) this.guest.link.send(answer.packet);
    if (answer.kind !== "input ended") return;
    this.hasInputEnded = true;
    this.due = Infinity;
  }

  /** There is no request to exit, so a guest has finished when it can do no more. */
  explainSilence() {
    return { outcome: "exit", status: 0 } as const;
  }

  /** It reads a byte at a time, so that how a pipe is cut into pieces does not show. */
  serve(request: Uint8Array): Answer {
    if (request[0] === RawTag.Write) {
      this.echo(request);
      return NO_REPLY;
    }
    const packet = this.stdin.read(1);
    if (packet !== NOT_YET) return { kind: packet.length > 0 ? "reply" : "input ended", packet };
    if (this.guest.isQuiet || !this.console.isInteractive) return { kind: "input awaited" };
    // Its other processes go on, and what they print is seen, while nothing is typed.
    return this.pacer.sleepBeforePoll(this.guest.seconds) ?? NO_REPLY;
  }

  echo(request: Uint8Array): void {
    if (request[0] === RawTag.Write) this.console.write("stdout", request.subarray(1));
  }

  get hostState(): HostState {
    return { files: [], atEnd: this.stdin.atEnd, afterCr: false };
  }

  resume({ atEnd, input = NOTHING }: HostState): void {
    this.stdin.atEnd = atEnd;
    this.stdin.unread = input;
  }

  flush(): void {}

  close(): string[] {
    return [];
  }
}

const RAW_SERVER = section(RawServer, "raw server", 1, {
  due: ["due", TIME],
  heard: ["heard", BYTES],
  hasInputEnded: ["hasInputEnded", FLAG],
});
