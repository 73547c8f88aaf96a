/**
 * Answers one SP request at a time, as INMOS's iserver 1.50 does. It keeps to 1.42h where
 * programs written for that would otherwise fail.
 *
 * It knows nothing of links or processors, and all that a guest learns of the outside passes
 * through `serve`. Its answers are therefore all that a recording of a run needs.
 */
import type { Console } from "../../base/console.js";
import { isSystemError } from "../../base/file-system.js";
import type { Platform } from "../../base/platform.js";
import { setting } from "../../base/setting.js";
import type { Answer, HostState } from "../host-server.js";
import { answer, AWAITED, MAX_READ_BYTES, success, verdict } from "./answers.js";
import { describeEnvironment } from "./environment-requests.js";
import type { Environment } from "./environment.js";
import { Files } from "./files.js";
import { Refusal, reply, Request, Result, Tag, wordBytes } from "./protocol.js";
import type { Sandbox } from "./sandbox.js";
import { StandardInput } from "./standard-input.js";
import { StreamRequests } from "./stream-requests.js";
import { NOT_YET } from "./stream.js";

export const SUCCESS_STATUS = 999_999_999;
const FAILURE_STATUS = -999_999_999;
/** A guest that tries thousands of forbidden names must not bury its own output. */
const MAX_REFUSAL_NOTICES = 10;
const NOTHING = new Uint8Array(0);

/** The requests that only some servers have, by INMOS's names for them. */
const OTHER_REQUESTS: Partial<Record<number, string>> = {
  50: "MSDOS, a call to the PC's hardware or to DOS",
  51: "HELIOS",
  52: "VMS",
  53: "SUNOS",
  65: "PARMACS",
  100: "ALSYS",
  101: "KPAR",
  102: "BEAM",
};

export interface HandlerOptions {
  readonly console: Console;
  readonly sandbox: Sandbox;
  readonly environment: Environment;
  readonly allowSystem?: boolean;
  readonly runCommand?: Platform["runCommand"];
  /** The memory that was peeked before an analysed processor was booted, for CORE. */
  readonly core?: Uint8Array;
}

export class RequestHandler {
  readonly files: Files;
  readonly stdin: StandardInput;
  /** Whether the guest has asked for the date. */
  hasToldTime = false;
  private readonly streams: StreamRequests;
  private readonly notices = new Set<string>();
  /** The tags of the requests that the user has been told are not served. */
  private readonly unserved = new Set<number>();

  constructor(protected readonly options: HandlerOptions) {
    const { console, sandbox } = options;
    this.files = new Files(sandbox);
    this.stdin = new StandardInput(console, sandbox.identity.convertsText === "always");
    this.streams = new StreamRequests(this.files, this.stdin, console);
  }

  /** `seconds` is the virtual time since the run began. Throws ProtocolError for a bad request. */
  serve(body: Uint8Array, seconds: number): Answer {
    try {
      return this.carryOut(body[0], new Request(body), seconds);
    } catch (error) {
      if (isSystemError(error)) return verdict(false);
      if (!(error instanceof Refusal)) throw error;
      this.notifyOnce(error.notice);
      // Only two requests tell a name that leads nowhere from other failures.
      const tellsNoFile = body[0] === Tag.Remove || body[0] === Tag.OpenRec;
      return error.result === Result.NoFile && !tellsNoFile ? verdict(false) : answer(error.result);
    }
  }

  get hostState(): HostState {
    const { atEnd, afterCr } = this.stdin;
    return { files: this.files.state, atEnd, afterCr };
  }

  resume({ files, atEnd, afterCr, input = NOTHING }: HostState): void {
    Object.assign(this.stdin, { atEnd, afterCr, unread: input });
    for (const name of this.files.reopen(files)) {
      this.notifyOnce(
        `the guest had ${JSON.stringify(name)} open, and it cannot be opened again ` +
          `(${setting("root", "DIR")} and ${setting("allow", "DIR")} say where files are)`,
      );
    }
  }

  /** For a replay: carries out a request only if it writes to the console, or earns a warning. */
  echo(body: Uint8Array): void {
    const [tag] = body;
    const isWrite = tag === Tag.Write || tag === Tag.PutBlock || tag === Tag.Puts;
    const isShown = isWrite ? this.streams.isStandard(new Request(body).word()) : !(tag in Tag);
    if (isShown) this.serve(body, 0);
  }

  flush(): void {
    this.files.flush();
  }

  close(): string[] {
    return this.files.closeAll();
  }

  private carryOut(tag: Tag, request: Request, seconds: number): Answer {
    const { environment, sandbox } = this.options;
    switch (tag) {
      case Tag.GetKey:
      case Tag.PollKey:
        return this.readKey();
      case Tag.Time: {
        this.hasToldTime = true;
        const utc = Math.floor(environment.date.utcMilliseconds / 1000 + seconds);
        return success([...wordBytes(utc + environment.date.zoneMinutes * 60), ...wordBytes(utc)]);
      }
      case Tag.System:
        return this.runCommand(request.text());
      case Tag.Exit:
        return { kind: "exit", status: exitStatus(request.word()) };
      case Tag.Core:
        return this.readCore(request.word(), request.count());
      default:
        return (
          this.streams.carryOut(tag, request) ??
          describeEnvironment(tag, request, environment, sandbox.identity) ??
          this.refuseUnknown(tag)
        );
    }
  }

  private readKey(): Answer {
    const key = this.stdin.readKey();
    if (key === NOT_YET) return AWAITED;
    if (key !== undefined) return success([key]);
    return { kind: "input ended", packet: reply(Result.Failure) };
  }

  private runCommand(command: string): Answer {
    const { allowSystem, console, runCommand, sandbox } = this.options;
    if (!allowSystem || !runCommand) {
      const reason = allowSystem ? "there is no shell" : `${setting("allowSystem")} permits it`;
      this.warnOfUnserved(Tag.System, `the guest may not run host commands by SYSTEM (${reason})`);
      return verdict(false);
    }
    const { identity, root } = sandbox;
    if (command === "") return success(wordBytes(identity.emptyCommandStatus));
    this.files.forget();
    console.flush();
    console.setInputMode("lines");
    return success(wordBytes(identity.commandStatus(runCommand(command, root))));
  }

  private readCore(offset: number, count: number): Answer {
    const { core = NOTHING } = this.options;
    if (offset < 0 || offset >= core.length) return verdict(false);
    return success([], core.subarray(offset, offset + Math.min(count, MAX_READ_BYTES)));
  }

  private refuseUnknown(tag: number): Answer {
    const name = OTHER_REQUESTS[tag];
    const warning = name
      ? `warning: iserver request ${tag} (${name}) is not served`
      : `warning: iserver request ${tag} is not served: the program may need a server of its ` +
        `own, or ${setting("server", "raw")}`;
    this.warnOfUnserved(tag, warning);
    return answer(Result.NotImplemented);
  }

  private warnOfUnserved(tag: number, warning: string): void {
    if (this.unserved.has(tag)) return;
    this.unserved.add(tag);
    this.options.console.notify(warning);
  }

  private notifyOnce(notice: string | undefined): void {
    const { notices } = this;
    if (notice === undefined || notices.has(notice) || notices.size >= MAX_REFUSAL_NOTICES) return;
    notices.add(notice);
    this.options.console.notify(notice);
  }
}

/** A process's status is one byte. */
function exitStatus(value: number): number {
  if (value === SUCCESS_STATUS) return 0;
  return value === FAILURE_STATUS ? 1 : value & 0xff;
}
