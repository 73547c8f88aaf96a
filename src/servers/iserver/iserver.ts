/** The iserver on its link: finds the SP packets, and paces a guest that waits for keys. */

import { failure, ExitStatus, type Ending } from "../../base/ending.js";
import { section, type Description } from "../../base/state.js";
import { BYTES, PART } from "../../base/state-kinds.js";
import { plural } from "../../base/text.js";
import type { Guest } from "../guest.js";
import type { Answer, FinalAnswer, HostRequest, HostServer } from "../host-server.js";
import type { Pacer } from "../pacer.js";
import { PacketReader, ProtocolError, reply, Result, Tag, unpadded } from "./protocol.js";
import { RequestHandler, type HandlerOptions } from "./request-handler.js";
import { CR } from "./stream.js";
import { WaitWatcher } from "./wait-watcher.js";

/** A guest that polls flat out is answered this slowly, to spare the host. iserver waits longer. */
const BUSY_WAIT_REPLY_SECONDS = 0.001;
const NO_KEY: FinalAnswer = { kind: "reply", packet: reply(Result.Failure) };
const KEY_AWAITED: Answer = {
  kind: "input awaited",
  hint: "waiting for a key on stdin; if there will be none, add < /dev/null",
};
/** Where the key is in GETKEY's reply: after the length and the result. */
const KEY_OFFSET = 3;

export class Iserver extends RequestHandler implements HostServer {
  readonly description: Description = ISERVER;
  /** It speaks only when spoken to. */
  readonly due = Infinity;
  readonly emptyPoll = { tag: Tag.PollKey, answer: NO_KEY };
  private readonly packets = new PacketReader();
  private readonly watcher: WaitWatcher;

  constructor(
    private readonly guest: Guest,
    private readonly pacer: Pacer,
    options: HandlerOptions,
  ) {
    super(options);
    this.watcher = new WaitWatcher(guest);
  }

  receive(bytes: Uint8Array): void {
    this.packets.push(bytes);
  }

  poll(): HostRequest | undefined {
    const { guest, watcher } = this;
    const body = this.packets.next();
    if (body?.[0] !== Tag.PollKey) return body && { body };
    if (watcher.notePoll()) this.pacer.level(guest.seconds);
    if (!watcher.isBusyWaiting) return { body };
    return { body, notBefore: guest.cycleAt(guest.seconds + BUSY_WAIT_REPLY_SECONDS) };
  }

  complete(request: Uint8Array, answer: FinalAnswer): Ending | undefined {
    if (answer.kind === "exit") return { outcome: "exit", status: answer.status };
    const { watcher } = this;
    const [tag] = request;
    const isPoll = tag === Tag.PollKey;
    if (isPoll) watcher.noteQuiet();
    this.guest.link.send(tag === Tag.Read ? unpadded(answer.packet) : answer.packet);
    if (answer.kind === "input ended") {
      if (!watcher.noteEndReported(isPoll)) return undefined;
      return failure(ExitStatus.Deadlock, "The input has ended, and the guest only asks for more.");
    }
    if (!isPoll && tag !== Tag.GetKey) watcher.noteRequest(request);
    else if (answer.packet[KEY_OFFSET] === CR) watcher.noteEnterTyped();
    return undefined;
  }

  explainSilence(): undefined {
    const pending = this.packets.unfinished.length;
    if (pending > 0)
      throw new ProtocolError(`the guest stopped after ${plural(pending, "byte")} of it`);
  }

  override serve(request: Uint8Array): Answer {
    const { guest } = this;
    if (request[0] !== Tag.PollKey) return super.serve(request, guest.seconds);
    const { isInteractive } = this.options.console;
    if (!isInteractive && this.watcher.isTypingPaused) return NO_KEY;
    const sleep = isInteractive && this.pacer.sleepBeforePoll(guest.seconds);
    if (sleep) return sleep;
    const answer = super.serve(request, guest.seconds);
    if (answer.kind !== "input awaited") return answer;
    return isInteractive ? NO_KEY : KEY_AWAITED;
  }
}

const ISERVER = section(Iserver, "iserver", 1, {
  packets: { unfinished: ["unfinishedPacket", BYTES] },
  watcher: ["keyboard", PART],
});
