/**
 * Answers one SP request at a time, as INMOS's iserver 1.42h does.
 *
 * It knows nothing of links or processors, and all that a guest learns of the outside passes
 * through `serve`. Its answers are therefore all that a recording of a run needs.
 */
import { utf8Bytes } from "../../base/bytes.js";
import type { Console, OutputName } from "../../base/console.js";
import { isSystemError } from "../../base/file-system.js";
import type { Platform } from "../../base/platform.js";
import { setting } from "../../base/setting.js";
import type { Answer, HostState } from "../host-server.js";
import type { Environment } from "./environment.js";
import { Files } from "./files.js";
import {
  countBytes,
  MAX_STRING_BYTES,
  Refusal,
  reply,
  Request,
  Result,
  Tag,
  wordBytes,
} from "./protocol.js";
import type { Sandbox } from "./sandbox.js";
import { StandardInput } from "./standard-input.js";
import { LF, NOT_YET, type Stream } from "./stream.js";

/** Release 1.4 on a Sun386i under SunOS with a B008. SunOS makes the tools take `-` options. */
const SERVER_IDENTITY = [14, 7, 4, 2];
export const SUCCESS_STATUS = 999_999_999;
const FAILURE_STATUS = -999_999_999;
/** A reply's length, result and count must all fit, once padded, in 16 bits. */
const MAX_READ_BYTES = 0xfffe - 3;
/** A guest that tries thousands of forbidden names must not bury its own output. */
const MAX_NOTICES = 10;
const NEWLINE = Uint8Array.of(LF);
const NOTHING = new Uint8Array(0);

const AWAITED: Answer = { kind: "input awaited" };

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
  private readonly standardStreams: readonly Stream[];
  private readonly notices = new Set<string>();

  constructor(protected readonly options: HandlerOptions) {
    const { console, sandbox } = options;
    this.files = new Files(sandbox);
    this.stdin = new StandardInput(console);
    this.standardStreams = [this.stdin, output(console, "stdout"), output(console, "stderr")];
  }

  /** `seconds` is the virtual time since the run began. Throws ProtocolError for a bad request. */
  serve(body: Uint8Array, seconds: number): Answer {
    try {
      return this.carryOut(body[0], new Request(body), seconds);
    } catch (error) {
      if (error instanceof Refusal) this.notifyOnce(error.notice);
      else if (!isSystemError(error)) throw error;
      return verdict(false);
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

  /** For a replay: carries out a request only if it writes to the console. */
  echo(body: Uint8Array): void {
    const isWrite = body[0] === Tag.Write || body[0] === Tag.PutBlock || body[0] === Tag.Puts;
    if (isWrite && new Request(body).word() in this.standardStreams) this.serve(body, 0);
  }

  flush(): void {
    this.files.flush();
  }

  close(): string[] {
    return this.files.closeAll();
  }

  private carryOut(tag: Tag, request: Request, seconds: number): Answer {
    const { environment } = this.options;
    switch (tag) {
      case Tag.Open:
        return success(
          wordBytes(this.files.openFile(request.text(), request.byte(), request.byte())),
        );
      case Tag.Close: {
        const id = request.word();
        return verdict(id in this.standardStreams || this.files.close(id));
      }
      case Tag.Read:
      case Tag.GetBlock:
        return this.read(this.stream(request), request.count(), tag === Tag.GetBlock);
      case Tag.Write:
      case Tag.PutBlock:
        return write(this.stream(request), request.bytes(), tag === Tag.PutBlock);
      case Tag.Gets:
        return this.readLine(this.stream(request), request.count());
      case Tag.Puts: {
        const stream = this.stream(request);
        return verdict(stream.write?.(request.bytes()) && stream.write(NEWLINE));
      }
      case Tag.Flush:
        return verdict(this.stream(request).flush?.() ?? true);
      case Tag.Seek:
        return verdict(this.stream(request).seek?.(request.word(), request.word()));
      case Tag.Tell: {
        const position = this.stream(request).tell?.();
        return position === undefined ? verdict(false) : success(wordBytes(position));
      }
      case Tag.Eof:
        return verdict(this.stream(request).atEnd);
      case Tag.Ferror: {
        const { error } = this.stream(request);
        return error ? success(wordBytes(error.errno), utf8Bytes(error.text)) : verdict(false);
      }
      case Tag.Remove:
        this.files.remove(request.text());
        return success();
      case Tag.Rename:
        this.files.rename(request.text(), request.text());
        return success();
      case Tag.GetKey:
      case Tag.PollKey:
        return this.readKey();
      case Tag.GetEnv:
        return this.variable(request.text());
      case Tag.Time: {
        this.hasToldTime = true;
        const utc = Math.floor(environment.date.utcMilliseconds / 1000 + seconds);
        return success([...wordBytes(utc + environment.date.zoneMinutes * 60), ...wordBytes(utc)]);
      }
      case Tag.System:
        return success(wordBytes(this.runCommand(request.text())));
      case Tag.Exit:
        return { kind: "exit", status: exitStatus(request.word()) };
      case Tag.Command: {
        const line = request.byte() ? environment.wholeCommand : environment.guestCommand;
        return success([], utf8Bytes(line));
      }
      case Tag.Core:
        return this.readCore(request.word(), request.count());
      case Tag.Version:
        return success(SERVER_IDENTITY);
      default:
        return { kind: "reply", packet: reply(Result.NotImplemented) };
    }
  }

  private stream(request: Request): Stream {
    const id = request.word();
    return this.standardStreams[id] ?? this.files.stream(id);
  }

  private read(stream: Stream, count: number, failIfNone: boolean): Answer {
    const data = stream.read?.(Math.min(count, MAX_READ_BYTES)) ?? NOTHING;
    if (data === NOT_YET) return AWAITED;
    const result = failIfNone && data.length === 0 ? Result.Failure : Result.Success;
    const hasEnded = stream === this.stdin && count > 0 && data.length === 0;
    return { kind: hasEnded ? "input ended" : "reply", packet: reply(result, [], data) };
  }

  private readLine(stream: Stream, limit: number): Answer {
    // The limit is that of C's fgets, which counts a terminator.
    const line = limit > 0 ? stream.readLine?.(Math.min(limit - 1, MAX_READ_BYTES)) : undefined;
    if (line === NOT_YET) return AWAITED;
    if (line) return success([], line);
    return { kind: stream === this.stdin ? "input ended" : "reply", packet: reply(Result.Failure) };
  }

  private readKey(): Answer {
    const key = this.stdin.readKey();
    if (key === NOT_YET) return AWAITED;
    if (key !== undefined) return success([key]);
    return { kind: "input ended", packet: reply(Result.Failure) };
  }

  private variable(name: string): Answer {
    const value = this.options.environment.variables.get(name);
    if (value === undefined) return verdict(false);
    const bytes = utf8Bytes(value);
    if (bytes.length <= MAX_STRING_BYTES) return success([], bytes);
    throw new Refusal(
      `${name} is too long for the guest, which can take ${MAX_STRING_BYTES} bytes`,
    );
  }

  private runCommand(command: string): number {
    const { allowSystem, console, runCommand, sandbox } = this.options;
    if (!allowSystem) {
      throw new Refusal(
        `the guest may not run host commands (${setting("allowSystem")} permits it)`,
      );
    }
    if (!runCommand) throw new Refusal("the guest cannot run host commands: there is no shell");
    if (command.includes("\0")) throw new Refusal();
    // As in C, an empty command asks whether there is a shell.
    if (command === "") return 1;
    this.files.forget();
    console.flush();
    console.setInputMode("lines");
    return runCommand(command, sandbox.root);
  }

  private readCore(offset: number, count: number): Answer {
    const { core = NOTHING } = this.options;
    if (offset < 0 || offset >= core.length) return verdict(false);
    return success([], core.subarray(offset, offset + Math.min(count, MAX_READ_BYTES)));
  }

  private notifyOnce(notice: string | undefined): void {
    const { notices } = this;
    if (notice === undefined || notices.has(notice) || notices.size >= MAX_NOTICES) return;
    notices.add(notice);
    this.options.console.notify(notice);
  }
}

function output(console: Console, name: OutputName): Stream {
  return {
    atEnd: false,
    write(bytes) {
      console.write(name, bytes);
      return true;
    },
  };
}

function write(stream: Stream, data: Uint8Array, failIfNone: boolean): Answer {
  const written = stream.write?.(data) ? data.length : 0;
  const result = failIfNone && written === 0 ? Result.Failure : Result.Success;
  return { kind: "reply", packet: reply(result, countBytes(written)) };
}

function success(fields?: readonly number[], data?: Uint8Array): Answer {
  return { kind: "reply", packet: reply(Result.Success, fields, data) };
}

function verdict(succeeded: boolean | undefined): Answer {
  return { kind: "reply", packet: reply(succeeded ? Result.Success : Result.Failure) };
}

/** A process's status is one byte. */
function exitStatus(value: number): number {
  if (value === SUCCESS_STATUS) return 0;
  return value === FAILURE_STATUS ? 1 : value & 0xff;
}
