/** The requests that concern files and streams. */
import { utf8Bytes } from "../../base/bytes.js";
import type { Console, OutputName } from "../../base/console.js";
import type { Answer } from "../host-server.js";
import { answer, AWAITED, MAX_ITEM_BYTES, MAX_READ_BYTES } from "./answers.js";
import { success, truncated, verdict } from "./answers.js";
import type { Files } from "./files.js";
import { countBytes, Refusal, reply, type Request, Result, Tag } from "./protocol.js";
import { untilZero, wordBytes } from "./protocol.js";
import type { RecordFile } from "./record-file.js";
import type { StandardInput } from "./standard-input.js";
import { LF, NOT_YET, type Stream } from "./stream.js";

const NEWLINE = Uint8Array.of(LF);
const NOTHING = new Uint8Array(0);

/** OPEN takes the first two, and OPENREC the others. */
enum Organisation {
  Binary = 1,
  Text,
  Variable,
  Fixed,
}

/** OPENREC's types of file, which matter only to VMS. */
const ANY_TYPE = 0;
const RECORD_TYPE = 2;
const FORMATS = ["formatted", "unformatted"] as const;

export class StreamRequests {
  private readonly standardStreams: readonly Stream[];

  constructor(
    private readonly files: Files,
    private readonly stdin: StandardInput,
    console: Console,
  ) {
    this.standardStreams = [stdin, output(console, "stdout"), output(console, "stderr")];
  }

  isStandard(id: number): boolean {
    return id in this.standardStreams;
  }

  /** Undefined for a request of another kind. */
  carryOut(tag: Tag, request: Request): Answer | undefined {
    const { files } = this;
    switch (tag) {
      case Tag.Open:
        return this.open(request);
      case Tag.Close: {
        const id = request.word();
        return verdict(this.isStandard(id) || files.close(id));
      }
      case Tag.Read:
      case Tag.GetBlock:
        return this.read(this.stream(request.word()), request.count(), tag === Tag.GetBlock);
      case Tag.Write:
      case Tag.PutBlock:
        return write(this.stream(request.word()), request.bytes(), tag === Tag.PutBlock);
      case Tag.Gets:
        return this.readLine(this.stream(request.word()), request.count());
      case Tag.Puts: {
        const stream = this.stream(request.word());
        return verdict(stream.write?.(request.cString()) && stream.write(NEWLINE));
      }
      case Tag.Flush:
        return verdict(this.stream(request.word()).flush?.() ?? true);
      case Tag.Seek:
        return verdict(this.seekable(request.word()).seek?.(request.word(), request.word()));
      case Tag.Tell: {
        const position = this.seekable(request.word()).tell?.();
        return position === undefined ? verdict(false) : success(wordBytes(position));
      }
      case Tag.Eof:
        return verdict(this.stream(request.word()).atEnd);
      case Tag.Ferror:
        return describeError(this.stream(request.word()), MAX_ITEM_BYTES);
      case Tag.FerrStat:
        return describeError(this.stream(request.word()), request.count());
      case Tag.IsATty:
        return this.stream(request.word()).isTerminal ? success([1]) : verdict(false);
      case Tag.FileExists:
        return success([Number(files.exists(request.text()))]);
      case Tag.Remove:
        files.remove(request.text());
        return success();
      case Tag.Rename:
        files.rename(request.text(), request.text());
        return success();
      case Tag.OpenRec:
        return this.openRecordFile(request);
      case Tag.GetRec:
        return getChunk(this.records(request.word()), request);
      case Tag.PutRec:
        return putChunk(this.records(request.word()), request);
      case Tag.PutEof:
        return this.truncate(request.word());
      default:
        return undefined;
    }
  }

  private stream(id: number): Stream {
    return this.standardStreams[id] ?? this.files.stream(id);
  }

  private seekable(id: number): Pick<Stream, "seek" | "tell"> {
    const stream = this.stream(id);
    return this.files.records(id) ?? stream;
  }

  private records(id: number): RecordFile {
    this.stream(id);
    const records = this.files.records(id);
    if (!records) throw new Refusal();
    return records;
  }

  private open(request: Request): Answer {
    const name = request.text();
    const organisation: Organisation = request.byte();
    const mode = request.byte();
    const isText = organisation === Organisation.Text;
    if (!isText && organisation !== Organisation.Binary) return verdict(false);
    return success(wordBytes(this.files.openFile(name, mode, isText)));
  }

  private openRecordFile(request: Request): Answer {
    const name = request.text();
    const organisation: Organisation = request.byte();
    const mode = request.byte();
    const type = request.byte();
    const format = FORMATS.at(request.byte());
    const maxRecordBytes = request.word();
    const isFixed = organisation === Organisation.Fixed;
    if (!isFixed && organisation !== Organisation.Variable) return verdict(false);
    if (type > RECORD_TYPE || !format) return verdict(false);
    const id = this.files.openRecordFile(name, mode, isFixed ? "fixed" : format, maxRecordBytes);
    const words = [maxRecordBytes, id, type === ANY_TYPE ? RECORD_TYPE : type];
    return success(words.flatMap(wordBytes));
  }

  private read(stream: Stream, count: number, failIfNone: boolean): Answer {
    const data = stream.read?.(Math.min(count, MAX_READ_BYTES)) ?? NOTHING;
    if (data === NOT_YET) return AWAITED;
    const result = failIfNone && data.length === 0 ? Result.Failure : Result.Success;
    const hasEnded = stream === this.stdin && count > 0 && data.length === 0;
    return { kind: hasEnded ? "input ended" : "reply", packet: reply(result, [], data) };
  }

  private readLine(stream: Stream, limit: number): Answer {
    // As in 1.42h, the limit counts a terminator. 1.50's extra byte would overrun older programs.
    const line = limit > 0 ? stream.readLine?.(Math.min(limit - 1, MAX_READ_BYTES)) : undefined;
    if (line === NOT_YET) return AWAITED;
    if (!line) {
      const kind = stream === this.stdin ? "input ended" : "reply";
      return { kind, packet: reply(Result.Failure) };
    }
    // iserver measures the line with strlen.
    return success([], untilZero(line));
  }

  private truncate(id: number): Answer {
    if (this.isStandard(id) || !this.files.stream(id).truncate()) return verdict(false);
    this.files.records(id)?.noteEnd();
    return success();
  }
}

function output(console: Console, name: OutputName): Stream {
  return {
    atEnd: false,
    get isTerminal() {
      return console.isTerminal?.(name) ?? console.isInteractive;
    },
    write(bytes) {
      console.write(name, bytes);
      return true;
    },
  };
}

function write(stream: Stream, data: Uint8Array, failIfNone: boolean): Answer {
  const written = stream.write?.(data) ? data.length : 0;
  return answer(failIfNone && written === 0 ? Result.Failure : Result.Success, countBytes(written));
}

function describeError({ error }: Stream, most: number): Answer {
  return error ? truncated(wordBytes(error.errno), utf8Bytes(error.text), most) : verdict(false);
}

function getChunk(records: RecordFile, request: Request): Answer {
  const count = Math.min(request.count(), MAX_READ_BYTES - 4);
  const { recordBytes, chunk } = records.getChunk(request.word(), count, request.byte() !== 0);
  return success(wordBytes(recordBytes), chunk);
}

function putChunk(records: RecordFile, request: Request): Answer {
  const recordBytes = request.word();
  // The chunk's size, which its own count repeats.
  request.count();
  const offset = request.word();
  const isLast = request.byte() !== 0;
  records.putChunk(recordBytes, offset, request.bytes(), isLast);
  return success();
}
